//! What the other modules need of the system.

use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command};

use windows_sys::Win32::System::Threading::{
    CREATE_NO_WINDOW, DETACHED_PROCESS, OpenProcess, PROCESS_SYNCHRONIZE, TerminateProcess,
    WaitForSingleObject,
};

use super::Cmd;

/// A command line, read as PowerShell reads one that sets variables and then runs a program. Wine
/// has no PowerShell.
pub fn shell(line: &str) -> Cmd {
    let (mut words, mut is_quoted) = (vec![String::new()], false);
    let mut characters = line.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '\'' if !is_quoted || characters.next_if_eq(&'\'').is_none() => is_quoted ^= true,
            ' ' if !is_quoted => words.push(String::new()),
            ';' if !is_quoted => {}
            _ => words.last_mut().unwrap().push(character),
        }
    }
    let start = words
        .iter()
        .position(|word| !word.starts_with("$env:") && word != "&");
    let (before, command) = words.split_at(start.unwrap());
    let variables = before
        .iter()
        .filter_map(|word| word.strip_prefix("$env:")?.split_once('='));
    let started = command[1..].iter().fold(Cmd::new(&command[0]), Cmd::arg);
    variables.fold(started, |command, (name, value)| command.env(name, value))
}

pub fn is_alive(id: &str) -> bool {
    // SAFETY: The handle is new, and neither call touches memory.
    unsafe {
        let process = OpenProcess(PROCESS_SYNCHRONIZE, 0, id.parse().unwrap());
        !process.is_null()
            && WaitForSingleObject(OwnedHandle::from_raw_handle(process).as_raw_handle(), 0) != 0
    }
}

/// Ctrl-C goes to all on a console, so the command gets one to itself.
pub fn prepare_for_signals(command: &mut Command) {
    command.creation_flags(CREATE_NO_WINDOW);
}

/// Presses Ctrl-C. Ctrl-Break would do for SIGTERM, but Wine 8 cannot send it.
pub fn signal(child: &Child, signal: i32) {
    assert_eq!(signal, libc::SIGINT);
    let pressed = Command::new(env!("CARGO_BIN_EXE_errand"))
        .args(["interrupt", &child.id().to_string()])
        .creation_flags(DETACHED_PROCESS)
        .output()
        .unwrap();
    assert!(pressed.status.success(), "{pressed:?}");
}

pub fn kill(child: &Child) {
    // SAFETY: The handle is open.
    assert_ne!(unsafe { TerminateProcess(child.as_raw_handle(), 1) }, 0);
}
