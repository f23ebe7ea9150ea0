//! A worker process, from its start to how it ended.

use std::fs;
use std::io::{self, PipeReader};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};

use super::family::{BRAND, Family};

/// A copy of this binary. Until it has been waited for, its id cannot go to another process, so
/// signalling it is safe.
pub(crate) struct Twin {
    child: Child,
    family: Family,
    is_waited_for: bool,
    /// Its standard input, at first.
    pub(crate) control: UnixStream,
    /// Its standard output and standard error.
    pub(crate) output: PipeReader,
}

impl Twin {
    /// Starts it with this process's arguments, and `marker` set in its environment.
    pub(crate) fn start(marker: &str) -> io::Result<Self> {
        let (control, their_control) = UnixStream::pair()?;
        let (output, their_output) = io::pipe()?;
        // If cargo has replaced the file meanwhile, Linux still has the one that is running.
        let executable = std::env::current_exe()?;
        let executable = if executable.exists() {
            executable
        } else {
            PathBuf::from("/proc/self/exe")
        };
        let brand = Family::new_brand();
        let mut arguments = std::env::args_os();
        let child = Command::new(executable)
            .arg0(arguments.next().unwrap_or_default())
            .args(arguments)
            .env(marker, "1")
            .env(BRAND, &brand)
            .stdin(OwnedFd::from(their_control))
            .stdout(their_output.try_clone()?)
            .stderr(their_output)
            .spawn()?;
        Ok(Self {
            family: Family::of_worker(child.id(), brand),
            child,
            is_waited_for: false,
            control,
            output,
        })
    }

    /// Whether it has ended. It is not waited for.
    pub(crate) fn has_ended(&self) -> bool {
        has_ended(libc::P_PID, self.child.id()).unwrap_or(true)
    }

    /// Kills it and all that it started, and says how it ended.
    pub(crate) fn kill(&mut self) -> io::Result<ExitStatus> {
        self.family.kill();
        // It may not have made its group yet.
        self.child.kill()?;
        self.wait()
    }

    pub(crate) fn wait(&mut self) -> io::Result<ExitStatus> {
        self.is_waited_for = true;
        self.child.wait()
    }
}

impl Drop for Twin {
    /// A spare that was never needed has started nothing, so it alone is killed.
    fn drop(&mut self) {
        if !self.is_waited_for && self.child.kill().is_ok() {
            let _ = self.wait();
        }
    }
}

/// How a process ended, as the end of a sentence about it.
pub(crate) fn describe_end(status: &io::Result<ExitStatus>) -> String {
    match status
        .as_ref()
        .map(|status| (status.code(), status.signal()))
    {
        Ok((Some(code), _)) => format!("called exit({code})"),
        Ok((_, Some(libc::SIGABRT))) => "aborted (SIGABRT)".to_owned(),
        Ok((_, Some(libc::SIGSEGV))) => "hit a segmentation fault (SIGSEGV)".to_owned(),
        _ => match status {
            Ok(status) => format!("was ended by {status}"),
            Err(error) => format!("ended, and how is unknown ({error})"),
        },
    }
}

/// Whether such a child has ended, without waiting for it. Nothing if there is no such child.
pub(super) fn has_ended(kind: libc::idtype_t, id: u32) -> Option<bool> {
    // SAFETY: All zeros is a valid `siginfo_t`, which `waitid` fills in.
    unsafe {
        let mut info: libc::siginfo_t = std::mem::zeroed();
        let options = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
        (libc::waitid(kind, id as libc::id_t, &mut info, options) == 0)
            .then_some(info.si_signo != 0)
    }
}

/// Whether gdb, lldb or rr traces this process. Known on Linux only.
pub(crate) fn is_under_debugger() -> bool {
    let tracer = || {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let id = status
            .lines()
            .find_map(|line| line.strip_prefix("TracerPid:"))?
            .trim();
        fs::read_to_string(format!("/proc/{id}/comm")).ok()
    };
    tracer()
        .is_some_and(|name| name.contains("gdb") || name.contains("lldb") || name.trim() == "rr")
}
