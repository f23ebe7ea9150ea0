//! A program that serves tests: it is started apart from the terminal, and ended with all that it starts.

use std::io::{self, PipeReader};
use std::os::windows::io::AsRawHandle;
use std::os::windows::process::CommandExt;
use std::process::{Child, Command};
use std::ptr::null_mut;
use std::time::{Duration, Instant};

use windows_sys::Win32::System::Pipes::PeekNamedPipe;
use windows_sys::Win32::System::Threading::CREATE_NEW_PROCESS_GROUP;

use super::family::Family;
use super::process::spawn_without_our_streams;

/// A child in a job of its own, which the system ends if this process ends.
pub struct Daemon {
    child: Child,
    family: Family,
}

impl Daemon {
    /// Starts the program in a process group of its own, which the console's Ctrl-C does not reach.
    pub fn start(command: &mut Command) -> io::Result<Self> {
        let child = spawn_without_our_streams(command.creation_flags(CREATE_NEW_PROCESS_GROUP))?;
        let family = Family::of_child(child.as_raw_handle());
        Ok(Self { child, family })
    }

    /// Returns its process id.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Returns how it has ended, in the system's words, or `None` if it is running.
    pub fn status(&mut self) -> Option<String> {
        match self.child.try_wait() {
            Ok(status) => status.map(|status| status.to_string()),
            Err(error) => Some(error.to_string()),
        }
    }

    /// Returns false, since Windows has no request to end that is sure to reach this program alone.
    pub fn ask_to_end(&self) -> bool {
        false
    }
}

impl Drop for Daemon {
    /// Kills it and all that it started.
    fn drop(&mut self) {
        self.family.kill();
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Waits so long at most until a read of the pipe would return at once, and returns whether it would.
pub fn can_read(pipe: &PipeReader, patience: Duration) -> bool {
    let start = Instant::now();
    loop {
        let (handle, mut count) = (pipe.as_raw_handle(), 0);
        // SAFETY: The handle is open, and the call writes only to `count`.
        let is_open = unsafe {
            PeekNamedPipe(handle, null_mut(), 0, null_mut(), &mut count, null_mut()) != 0
        };
        if !is_open || count > 0 {
            return true;
        } else if start.elapsed() >= patience {
            return false;
        }
        // An anonymous pipe cannot be waited for.
        std::thread::sleep(Duration::from_millis(1));
    }
}
