//! Standard output and standard error, whose reader must not keep a signal from ending the run.
//!
//! A blocked write could not heed a signal. So each write waits for room first, and is then no
//! longer than a pipe with any room takes at once.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::mem::ManuallyDrop;
use std::os::fd::{AsFd, FromRawFd};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::channel::{is_writable, redirect};
use super::interrupts;

/// How often a wait for the reader looks for signals.
const TICK: Duration = Duration::from_millis(50);
/// How long a run that has to end still waits for its reader.
const GRACE: Duration = Duration::from_secs(2);
/// How many bytes an interrupted run holds back before it waits for its reader after all.
const LONGEST_BACKLOG: usize = 16 << 20;

/// Standard output, without the lock that a hung test may hold. If it is for the report alone,
/// whatever else this process prints goes to standard error from now on.
pub fn standard_output(is_for_report_alone: bool) -> Box<dyn Write + Send> {
    let Ok(own) = io::stdout().as_fd().try_clone_to_owned() else {
        return Box::new(io::stdout());
    };
    if is_for_report_alone {
        redirect(libc::STDOUT_FILENO, io::stderr().as_fd());
    }
    let file = File::from(own);
    if file.metadata().is_ok_and(|it| it.is_file()) {
        return Box::new(file);
    }
    Box::new(Output {
        file,
        backlog: VecDeque::new(),
        hurried_since: None,
    })
}

/// Writes to standard error, without the lock that a hung test may hold. An interrupted run drops
/// what its reader does not take in time.
pub fn write_error(mut bytes: &[u8]) -> io::Result<()> {
    /// The reader has let the time run out once, so later messages do not wait for it.
    static IS_STUCK: AtomicBool = AtomicBool::new(false);

    // SAFETY: Rust keeps descriptor 2 open from the start, and this file is never closed.
    let file = ManuallyDrop::new(unsafe { File::from_raw_fd(libc::STDERR_FILENO) });
    let mut interrupted_since = None;
    while !bytes.is_empty() {
        let is_stuck = IS_STUCK.load(Ordering::Relaxed);
        let written = write_some(&file, bytes, if is_stuck { Duration::ZERO } else { TICK })?;
        bytes = &bytes[written..];
        if written == 0
            && interrupts().is_some()
            && (is_stuck || interrupted_since.get_or_insert_with(Instant::now).elapsed() > GRACE)
        {
            IS_STUCK.store(true, Ordering::Relaxed);
            return Err(ErrorKind::TimedOut.into());
        }
    }
    Ok(())
}

/// After an interrupt it holds back what the reader has no room for, so that the run gets to its
/// teardown and its files. Dropping it delivers the rest.
struct Output {
    file: File,
    backlog: VecDeque<u8>,
    /// When it began to wait for the reader although the run has to end.
    hurried_since: Option<Instant>,
}

impl Output {
    /// Writes what there is room for, and waits for more room for as long as the backlog is longer
    /// than `allowed` says. A reader that is too slow for a run that has to end counts as gone.
    fn deliver(&mut self, allowed: fn() -> usize) -> io::Result<()> {
        while !self.backlog.is_empty() {
            let must_wait = self.backlog.len() > allowed();
            if must_wait
                && interrupts().is_some_and(|it| it.are_pressing())
                && self
                    .hurried_since
                    .get_or_insert_with(Instant::now)
                    .elapsed()
                    > GRACE
            {
                return Err(ErrorKind::BrokenPipe.into());
            }
            let patience = if must_wait { TICK } else { Duration::ZERO };
            match write_some(&self.file, self.backlog.as_slices().0, patience)? {
                0 if !must_wait => break,
                written => drop(self.backlog.drain(..written)),
            }
        }
        Ok(())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.backlog.extend(bytes);
        let delivered = self.deliver(|| interrupts().map_or(0, |_| LONGEST_BACKLOG));
        delivered.inspect_err(|_| self.backlog.clear())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        let _ = self.deliver(|| 0);
    }
}

/// Returns how many bytes were written, which is 0 if there was no room in time.
fn write_some(mut file: &File, bytes: &[u8], patience: Duration) -> io::Result<usize> {
    if !is_writable(file.as_fd(), patience) {
        return Ok(0);
    }
    match file.write(&bytes[..bytes.len().min(libc::PIPE_BUF)]) {
        Ok(0) => Err(ErrorKind::WriteZero.into()),
        // Someone who shares the stream may have made it non-blocking.
        Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
            // On macOS, `poll` does not support a terminal, and returns at once.
            std::thread::sleep(Duration::from_millis(1));
            Ok(0)
        }
        result => result,
    }
}
