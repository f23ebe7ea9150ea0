//! The life of the template, and the first steps of each worker that it forks.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsFd, IntoRawFd, OwnedFd};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::net::UnixStream;

use super::mail::{self, ForkRequest};
use super::sibling::Original;
use crate::unix::channel::{discard_output, redirect};
use crate::unix::signals::exit_now;
use crate::{CAPTURED, WORKER};

/// Forks a worker for each request, and returns only in those workers. The template ends with the
/// supervisor, and runs no exit handler then.
pub(super) fn serve(socket: UnixStream) {
    // A signal to the whole group, such as Ctrl-C, is for the supervisor to act on.
    let mask = set_mask(None);
    // What a static constructor has left in a buffer would else be printed by each worker.
    discard_output();
    let _ = io::stdout().flush();
    // SAFETY: With a null pointer, this flushes every stream of the C library.
    unsafe { libc::fflush(std::ptr::null_mut()) };
    let Some(original) = Original::of_this_process() else {
        exit_now(0)
    };
    while let Some((request, files)) = mail::receive(&socket) {
        if original.fork_sibling() {
            drop(socket);
            if become_worker(&original, request, files).is_err() {
                exit_now(0);
            }
            set_mask(Some(mask));
            return;
        }
    }
    exit_now(0)
}

/// Gives this fork the descriptors and variables that a worker has when it has loaded the binary.
fn become_worker(original: &Original, request: ForkRequest, files: [OwnedFd; 5]) -> io::Result<()> {
    let [control, output, standard_streams @ ..] = files;
    let mut control = File::from(control);
    control.write_all(&std::process::id().to_ne_bytes())?;
    original.replace_environment(request.environment.into_vec())?;
    if let Some(directory) = request.directory {
        std::env::set_current_dir(directory)?;
    }
    control.write_all(&procession_base::seed::random().to_ne_bytes())?;
    let streams = match request.is_captured {
        true => [control.as_fd(), output.as_fd(), output.as_fd()],
        false => standard_streams.each_ref().map(AsFd::as_fd),
    };
    for (number, stream) in (0..).zip(streams) {
        redirect(number, stream);
    }
    let channels = match request.is_captured {
        true => CAPTURED.to_owned(),
        false => format!("{} {}", control.into_raw_fd(), output.into_raw_fd()),
    };
    crate::set_variable(WORKER, Some(channels.as_ref()));
    Ok(())
}

/// Blocks these signals, or else all. Returns those that were blocked before.
fn set_mask(mask: Option<libc::sigset_t>) -> libc::sigset_t {
    // SAFETY: All zeros is a valid `sigset_t`, and the calls touch only the sets that they are given.
    unsafe {
        let (mut all, mut earlier) = std::mem::zeroed();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_SETMASK, &mask.unwrap_or(all), &mut earlier);
        earlier
    }
}
