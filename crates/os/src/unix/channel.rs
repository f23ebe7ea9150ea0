//! File descriptors: a worker's two channels, and what its standard streams lead to.

use std::fs::File;
use std::io::{self, ErrorKind, IoSlice, Write};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, RawFd};
use std::time::Duration;

use procession_base::frames::Pipe;

use super::{Family, catch_interrupts};
use crate::{CAPTURED, Channels};

/// The worker's end of the pipe for its frames.
pub struct Outlet(File);

impl Pipe for Outlet {
    fn largest_write(&self) -> usize {
        libc::PIPE_BUF
    }

    /// A pipe takes a write of up to that size whole, or not at all.
    fn write(&self, header: &[u8], content: &[u8]) -> io::Result<()> {
        let parts = [IoSlice::new(header), IoSlice::new(content)];
        while let Err(error) = (&self.0).write_vectored(&parts) {
            match error.kind() {
                ErrorKind::Interrupted => {}
                // A test shares this pipe as its standard output, and may have made it non-blocking.
                ErrorKind::WouldBlock => _ = is_writable(self.0.as_fd(), Duration::from_secs(1)),
                _ => return Err(error),
            }
        }
        Ok(())
    }
}

/// Returns the number of columns, if standard output is a terminal.
pub fn terminal_width() -> Option<usize> {
    // SAFETY: All zeros is a valid `winsize`, which this request fills in or leaves alone.
    let size = unsafe {
        let mut size: libc::winsize = std::mem::zeroed();
        libc::ioctl(libc::STDOUT_FILENO, libc::TIOCGWINSZ, &mut size);
        size
    };
    Some(size.ws_col.into()).filter(|&columns| columns > 0)
}

/// Takes a worker's channels, where `value`, from the variable that marks it, says that they are.
/// No child of the worker inherits them.
pub(crate) fn take_channels(value: &str) -> io::Result<Channels> {
    let is_captured = value == CAPTURED;
    let family = Family::of_this_worker(is_captured);
    let (commands, messages) = if is_captured {
        let commands = io::stdin().as_fd().try_clone_to_owned()?;
        let messages = io::stdout().as_fd().try_clone_to_owned()?;
        redirect(libc::STDIN_FILENO, File::open("/dev/null")?.as_fd());
        unbuffer_c_output();
        (commands.into(), messages.into())
    } else {
        // The terminal's Ctrl-C reaches this worker too, and is for the supervisor to act on.
        catch_interrupts();
        let numbers = value.split_once(' ');
        let files = numbers.and_then(|(first, second)| take_file(first).zip(take_file(second)));
        files.ok_or_else(|| io::Error::other("its channels are not open"))?
    };
    Ok(Channels {
        commands,
        messages: Outlet(messages),
        family,
    })
}

fn take_file(number: &str) -> Option<File> {
    let number = number.parse().ok().filter(|&it| it > libc::STDERR_FILENO)?;
    // SAFETY: The supervisor left this descriptor open for this purpose alone.
    set_inherited(number, false).then(|| unsafe { File::from_raw_fd(number) })
}

/// Sends what this process prints nowhere. Once the supervisor is gone, printing would panic.
pub fn discard_output() {
    if let Ok(nowhere) = File::options().write(true).open("/dev/null") {
        redirect(libc::STDOUT_FILENO, nowhere.as_fd());
        redirect(libc::STDERR_FILENO, nowhere.as_fd());
    }
}

/// Says whether the descriptor is open.
pub(super) fn set_inherited(number: RawFd, is_inherited: bool) -> bool {
    let flags = if is_inherited { 0 } else { libc::FD_CLOEXEC };
    // SAFETY: This request touches no memory.
    unsafe { libc::fcntl(number, libc::F_SETFD, flags) == 0 }
}

pub(super) fn redirect(standard_stream: libc::c_int, to: BorrowedFd<'_>) {
    // SAFETY: Both descriptors are open, and the standard stream stays so.
    unsafe { libc::dup2(to.as_raw_fd(), standard_stream) };
}

/// C buffers `printf` to a pipe, which would charge it to a later test or lose it in a crash.
fn unbuffer_c_output() {
    #[cfg(any(target_os = "linux", target_vendor = "apple", target_os = "freebsd"))]
    {
        unsafe extern "C" {
            #[cfg_attr(not(target_os = "linux"), link_name = "__stdoutp")]
            static stdout: *mut libc::FILE;
        }
        // SAFETY: The C library sets `stdout` before `main`, and no other thread is using it.
        unsafe { libc::setvbuf(stdout, std::ptr::null_mut(), libc::_IONBF, 0) };
    }
}

/// Waits until one of these can be read or is closed, a signal comes, or time is up. Says which
/// can be read.
pub(super) fn readable(sources: &[BorrowedFd<'_>], patience: Duration) -> Vec<bool> {
    poll(sources, libc::POLLIN, patience)
}

/// Waits until this has room or is closed, a signal comes, or time is up. Says whether a short write
/// would return at once.
pub(super) fn is_writable(target: BorrowedFd<'_>, patience: Duration) -> bool {
    poll(&[target], libc::POLLOUT, patience)[0]
}

fn poll(sources: &[BorrowedFd<'_>], events: libc::c_short, patience: Duration) -> Vec<bool> {
    let entry = |source: &BorrowedFd<'_>| libc::pollfd {
        fd: source.as_raw_fd(),
        events,
        revents: 0,
    };
    let mut entries: Vec<_> = sources.iter().map(entry).collect();
    let milliseconds = patience
        .as_micros()
        .div_ceil(1000)
        .try_into()
        .unwrap_or(libc::c_int::MAX);
    // SAFETY: The pointer and the length are those of `entries`.
    unsafe {
        libc::poll(
            entries.as_mut_ptr(),
            entries.len() as libc::nfds_t,
            milliseconds,
        )
    };
    entries.iter().map(|entry| entry.revents != 0).collect()
}
