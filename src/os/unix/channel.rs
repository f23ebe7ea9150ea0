//! File descriptors: the standard streams, and a worker's two channels.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, RawFd};
use std::os::unix::process::parent_id;
use std::time::Duration;

use super::family::{MARK, OWN_MARK};

/// A write of at most this many bytes to a pipe is never interleaved with another.
pub(crate) const ATOMIC_WRITE: usize = libc::PIPE_BUF;

/// A file that waits when it is full, even if someone who shares it has made it non-blocking.
pub(crate) struct Outlet(File);

impl Write for &Outlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match (&self.0).write(bytes) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    poll(&[self.0.as_fd()], libc::POLLOUT, Duration::from_secs(1));
                    if cfg!(target_os = "macos") {
                        // There `poll` does not support a terminal, and returns at once.
                        std::thread::sleep(Duration::from_millis(1));
                    }
                }
                result => return result,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Write for Outlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (&*self).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Standard output, without the lock that a hung test may hold. If it is for the report alone,
/// whatever else this process prints goes to standard error from now on.
pub(crate) fn standard_output(is_for_report_alone: bool) -> Box<dyn Write + Send> {
    let Ok(own) = io::stdout().as_fd().try_clone_to_owned() else {
        return Box::new(io::stdout());
    };
    if is_for_report_alone {
        redirect(libc::STDOUT_FILENO, io::stderr().as_fd());
    }
    Box::new(Outlet(own.into()))
}

/// Writes to standard error, without the lock that a hung test may hold.
pub(crate) fn write_error(bytes: &[u8]) -> io::Result<()> {
    // SAFETY: Rust keeps descriptor 2 open from the start, and this file is never closed.
    let outlet = ManuallyDrop::new(Outlet(unsafe { File::from_raw_fd(libc::STDERR_FILENO) }));
    (&*outlet).write_all(bytes)
}

pub(crate) fn terminal_width() -> Option<usize> {
    // SAFETY: All zeros is a valid `winsize`, which this request fills in or leaves alone.
    let size = unsafe {
        let mut size: libc::winsize = std::mem::zeroed();
        libc::ioctl(libc::STDOUT_FILENO, libc::TIOCGWINSZ, &mut size);
        size
    };
    Some(size.ws_col.into()).filter(|&columns| columns > 0)
}

/// In a worker: moves its channels off the standard streams, to descriptors that no child
/// inherits. Standard input is then empty.
pub(crate) fn take_channels() -> io::Result<(File, Outlet)> {
    let control = io::stdin().as_fd().try_clone_to_owned()?;
    let output = io::stdout().as_fd().try_clone_to_owned()?;
    redirect(libc::STDIN_FILENO, File::open("/dev/null")?.as_fd());
    unbuffer_c_output();
    Ok((control.into(), Outlet(output.into())))
}

/// In a process with a guardian: the guardian's id, what it sends, and the way to it. `value` is
/// that of the variable which marks such a process.
pub(crate) fn take_guardian_channels(value: &OsStr) -> Option<(u32, File, Outlet)> {
    let mut numbers = value.to_str()?.split(' ').map(str::parse);
    let mut take = || {
        let number = numbers
            .next()?
            .ok()
            .filter(|&number| number > libc::STDERR_FILENO)?;
        // SAFETY: The guardian left this descriptor open for this purpose alone.
        set_inherited(number, false).then(|| unsafe { File::from_raw_fd(number) })
    };
    let channels = (parent_id(), take()?, Outlet(take()?));
    let _ = OWN_MARK.set(std::env::var(MARK).ok()?);
    Some(channels)
}

/// Says whether the descriptor is open.
pub(super) fn set_inherited(number: RawFd, is_inherited: bool) -> bool {
    let flags = if is_inherited { 0 } else { libc::FD_CLOEXEC };
    // SAFETY: This request touches no memory.
    unsafe { libc::fcntl(number, libc::F_SETFD, flags) == 0 }
}

fn redirect(standard_stream: libc::c_int, to: BorrowedFd<'_>) {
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

/// The first place of `byte`. The C library's search is optimised even when this crate is not.
pub(crate) fn find_byte(bytes: &[u8], byte: u8) -> Option<usize> {
    // SAFETY: The pointer and the length are those of `bytes`.
    let found = unsafe { libc::memchr(bytes.as_ptr().cast(), byte.into(), bytes.len()) };
    (!found.is_null()).then(|| found.addr() - bytes.as_ptr().addr())
}
