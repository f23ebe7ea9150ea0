//! Processes: starting a worker, and ending it with all that it started.

use std::fs;
use std::io::{self, PipeReader};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};

static IS_WORKER: AtomicBool = AtomicBool::new(false);

/// A copy of this binary. Until it has been waited for, its id cannot go to another process, so
/// signalling it is safe.
pub(crate) struct Twin {
    child: Child,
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
        let mut arguments = std::env::args_os();
        let child = Command::new(executable)
            .arg0(arguments.next().unwrap_or_default())
            .args(arguments)
            .env(marker, "1")
            .stdin(OwnedFd::from(their_control))
            .stdout(their_output.try_clone()?)
            .stderr(their_output)
            .spawn()?;
        Ok(Self {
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
        kill_descendants(self.child.id(), &[]);
        signal(-self.child.id().cast_signed());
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

/// Makes this process the leader of a session. The terminal's Ctrl-C then reaches the parent
/// alone, and all that tests start can be found again.
pub(crate) fn lead_own_session() {
    // SAFETY: `setsid` has no precondition.
    unsafe { libc::setsid() };
    IS_WORKER.store(true, Ordering::Relaxed);
}

/// Kills this process, which leads a session, and all that it started.
pub(crate) fn kill_own_session() -> ! {
    kill_descendants(std::process::id(), &[]);
    signal(-std::process::id().cast_signed());
    super::exit_now(crate::exit::FAILED)
}

/// Kills the descendants of `root`, and the orphans in a session that it leads. Without Linux's
/// `/proc` it finds none, and only a process group can be killed.
pub(crate) fn kill_descendants(root: u32, spared: &[u32]) {
    // A process that leads the user's own session did not start all that is in it.
    let owns_session = root != std::process::id() || IS_WORKER.load(Ordering::Relaxed);
    let mut others = processes();
    others.retain(|other| !spared.contains(&other.id));
    let mut doomed = vec![root];
    while let Some(at) = others
        .iter()
        .position(|other| doomed.contains(&other.parent) || (owns_session && other.session == root))
    {
        doomed.push(others.swap_remove(at).id);
    }
    for id in doomed.into_iter().filter(|&id| id != root) {
        signal(id.cast_signed());
    }
}

/// This process's children.
pub(crate) fn children() -> Vec<u32> {
    // Most often there is none, which is known without reading about every process.
    if has_ended(libc::P_ALL, 0).is_none() {
        return Vec::new();
    }
    let children = processes()
        .into_iter()
        .filter(|other| other.parent == std::process::id());
    children.map(|child| child.id).collect()
}

/// Whether such a child has ended, without waiting for it. Nothing if there is no such child.
fn has_ended(kind: libc::idtype_t, id: u32) -> Option<bool> {
    // SAFETY: All zeros is a valid `siginfo_t`, which `waitid` fills in.
    unsafe {
        let mut info: libc::siginfo_t = std::mem::zeroed();
        let options = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
        (libc::waitid(kind, id as libc::id_t, &mut info, options) == 0)
            .then_some(info.si_signo != 0)
    }
}

struct Process {
    id: u32,
    parent: u32,
    session: u32,
}

fn processes() -> Vec<Process> {
    let read = |entry: io::Result<fs::DirEntry>| {
        let entry = entry.ok()?;
        let id = entry.file_name().to_str()?.parse().ok()?;
        let stat = fs::read(entry.path().join("stat")).ok()?;
        // The fields follow the command's name, which may hold anything.
        let stat = String::from_utf8_lossy(&stat);
        let mut fields = stat.rsplit_once(')')?.1.split_whitespace();
        let (parent, session) = (fields.nth(1)?.parse().ok()?, fields.nth(1)?.parse().ok()?);
        Some(Process {
            id,
            parent,
            session,
        })
    };
    fs::read_dir("/proc")
        .into_iter()
        .flatten()
        .filter_map(read)
        .collect()
}

/// Sends SIGKILL to a process, or to a group if the id is negative.
fn signal(id: i32) {
    // SAFETY: `kill` touches no memory.
    unsafe { libc::kill(id, libc::SIGKILL) };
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
