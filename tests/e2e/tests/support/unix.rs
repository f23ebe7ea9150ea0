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

/// A shell starts a job in the background with Ctrl-C ignored, and children inherit that. They do
/// not inherit a handler.
pub fn prepare_for_signals(_: &mut Command) {
    extern "C" fn nothing(_: i32) {}
    // SAFETY: All zeros is a valid `sigaction`, and the handler does nothing.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGINT, std::ptr::null(), &mut action);
        if action.sa_sigaction == libc::SIG_IGN {
            libc::signal(libc::SIGINT, nothing as extern "C" fn(i32) as usize);
        }
    }
}

pub fn signal(child: &Child, signal: i32) {
    // SAFETY: `kill` touches no memory, and the child has not been waited for.
    let result = unsafe { libc::kill(child.id().cast_signed(), signal) };
    assert_eq!(result, 0);
}

pub fn kill(child: &Child) {
    signal(child, libc::SIGKILL);
}
