//! What the other modules need of the system.

use std::process::{Child, Command};

use super::Cmd;

/// A command line, as it runs when it is pasted.
pub fn shell(line: &str) -> Cmd {
    Cmd::new("sh").arg("-c").arg(line)
}

/// Whether the process runs; one that has ended and was not waited for does not.
pub fn is_alive(id: &str) -> bool {
    let state = Command::new("ps")
        .args(["-o", "stat=", "-p", id])
        .output()
        .unwrap()
        .stdout;
    !matches!(state.trim_ascii(), [] | [b'Z', ..])
}

pub fn prepare_for_signals(_: &mut Command) {}

pub fn signal(child: &Child, signal: i32) {
    // SAFETY: `kill` touches no memory, and the child has not been waited for.
    let result = unsafe { libc::kill(child.id().cast_signed(), signal) };
    assert_eq!(result, 0);
}

pub fn kill(child: &Child) {
    signal(child, libc::SIGKILL);
}
