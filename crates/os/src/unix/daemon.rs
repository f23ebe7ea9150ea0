//! A program that serves tests: it is started apart from the terminal, and ended with all that it starts.

use std::io::{self, PipeReader};
use std::os::fd::AsFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use super::channel::readable;
use super::family::{Family, MARK, SERVICE_MARK, end_of};

/// A child that leads a process group. It is waited for only when this value is dropped, so until then
/// its id cannot go to another process.
pub struct Daemon {
    child: Child,
    family: Family,
    watchdog: Option<Child>,
}

impl Daemon {
    /// Starts the program in a process group of its own, which the terminal's Ctrl-C does not reach.
    pub fn start(command: &mut Command) -> io::Result<Self> {
        let mark = Family::new_mark();
        // The command may have cleared its variables, and must still count as this worker's.
        command.envs(std::env::var_os(MARK).map(|ours| (MARK, ours)));
        let child = command.env(SERVICE_MARK, &mark).process_group(0).spawn()?;
        Ok(Self {
            family: Family::of_service(child.id(), mark),
            watchdog: watchdog(child.id()).ok(),
            child,
        })
    }

    /// Returns its process id.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Returns how it has ended, in the system's words, or `None` if it is running.
    pub fn status(&mut self) -> Option<String> {
        let Some(end) = end_of(libc::P_PID, self.child.id()) else {
            return Some("other code has taken its status".to_owned());
        };
        let end = end?;
        // SAFETY: `waitid` has filled in this field, since the child has ended.
        let number = unsafe { end.si_status() };
        let raw = match end.si_code {
            libc::CLD_EXITED => number << 8,
            _ => number,
        };
        Some(ExitStatus::from_raw(raw).to_string())
    }

    /// Sends SIGTERM to its group. Returns whether there is any point in waiting for its end.
    pub fn ask_to_end(&self) -> bool {
        let group = -self.child.id().cast_signed();
        // SAFETY: `kill` touches no memory.
        unsafe {
            let is_sent = libc::kill(group, libc::SIGTERM) == 0;
            // A process that a test has stopped could not act on it.
            libc::kill(group, libc::SIGCONT);
            is_sent
        }
    }
}

impl Drop for Daemon {
    /// Kills it and all that it started.
    fn drop(&mut self) {
        self.family.kill();
        for child in [&mut self.child].into_iter().chain(&mut self.watchdog) {
            // A program that has become another user cannot be killed, and might never end.
            if child.kill().is_ok() {
                let _ = child.wait();
            }
        }
    }
}

/// Starts a shell in the group, which kills the group when its input ends, and so when this process does.
///
/// The supervisor kills what a dead worker has left. But one SIGKILL may end both, and a service that is
/// never dropped outlives a worker that quits in peace.
fn watchdog(group: u32) -> io::Result<Child> {
    Command::new("/bin/sh")
        .args(["-c", "trap '' TERM HUP; read line; kill -s KILL 0"])
        .env_clear()
        .current_dir("/")
        .process_group(group.cast_signed())
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
}

/// Waits so long at most until a read of the pipe would return at once, and returns whether it would.
pub fn can_read(pipe: &PipeReader, patience: Duration) -> bool {
    readable(&[pipe.as_fd()], patience)[0]
}
