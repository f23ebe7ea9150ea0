//! Each child leads a process group. A *watchdog*, which is a second process of this program, ends
//! those groups if the tool is killed.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::io::{self, BufRead, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use procession_os::{Interrupt, exit};
use rustix::process::{Pid, Signal, kill_process_group, test_kill_process_group};

use super::GRACE;

/// The first argument of the watchdog.
const WATCHDOG: &str = "__watchdog";

/// The watchdog. It reads entries that each end in a zero byte: `+` or `-` and the id of a group, or
/// `f` and a folder to remove.
pub(super) struct Guard(Child);

impl Guard {
    pub(super) fn new() -> io::Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg(WATCHDOG).process_group(0);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        command.spawn().map(Self)
    }

    pub(super) fn start(&mut self, command: &mut Command, _is_shielded: bool) -> io::Result<Child> {
        let child = command.process_group(0).spawn()?;
        self.tell(b'+', child.id().to_string().as_bytes());
        Ok(child)
    }

    pub(super) fn forget(&mut self, child: &Child) {
        self.tell(b'-', child.id().to_string().as_bytes());
    }

    pub(super) fn add_folder(&mut self, folder: &Path) {
        self.tell(b'f', folder.as_os_str().as_bytes());
    }

    fn tell(&mut self, kind: u8, text: &[u8]) {
        if let Some(input) = &mut self.0.stdin {
            let _ = input.write_all(&[&[kind], text, b"\0"].concat());
        }
    }
}

impl Drop for Guard {
    /// If the tool gives up with children still running, this ends them.
    fn drop(&mut self) {
        let _ = self.0.wait();
    }
}

/// Lives the life of the watchdog and returns its exit code, if this process is one.
pub(crate) fn watchdog() -> Option<anyhow::Result<u8>> {
    std::env::args_os().nth(1).filter(|word| word == WATCHDOG)?;
    let (mut groups, mut folders) = (HashSet::new(), Vec::new());
    for entry in io::stdin().lock().split(0).map_while(Result::ok) {
        let group = |id: &[u8]| Pid::from_raw(str::from_utf8(id).ok()?.parse().ok()?);
        match entry.split_first() {
            Some((b'+', id)) => groups.extend(group(id)),
            Some((b'-', id)) => groups.retain(|&known| Some(known) != group(id)),
            Some((b'f', path)) => folders.push(PathBuf::from(OsStr::from_bytes(path))),
            _ => {}
        }
    }
    groups.retain(|&group| kill_process_group(group, Signal::TERM).is_ok());
    let start = Instant::now();
    while !groups.is_empty() && start.elapsed() < GRACE {
        std::thread::sleep(Duration::from_millis(20));
        groups.retain(|&group| test_kill_process_group(group).is_ok());
    }
    for group in groups {
        let _ = kill_process_group(group, Signal::KILL);
    }
    for folder in folders {
        let _ = std::fs::remove_dir_all(folder);
    }
    Some(Ok(exit::PASSED))
}

pub(super) fn interrupt(child: &Child, interrupt: Interrupt) {
    let signal = match interrupt {
        Interrupt::CtrlC => Signal::INT,
        Interrupt::Terminate => Signal::TERM,
        Interrupt::Hangup => Signal::HUP,
    };
    let _ = kill_process_group(Pid::from_child(child), signal);
}

pub(super) fn kill(child: &mut Child) {
    let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
}
