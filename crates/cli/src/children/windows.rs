//! On Windows the console delivers Ctrl-C to every process itself, and a job object ends all children
//! with the tool.

use std::io;
use std::os::windows::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command};

use procession_os::{Family, Interrupt};

/// A process in a new group does not get the console's Ctrl-C.
const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;

/// The job of each child, by its id.
pub(super) struct Guard(Vec<(u32, Family)>);

impl Guard {
    pub(super) fn new() -> io::Result<Self> {
        Ok(Self(Vec::new()))
    }

    pub(super) fn start(&mut self, command: &mut Command, is_shielded: bool) -> io::Result<Child> {
        let flags = if is_shielded {
            CREATE_NEW_PROCESS_GROUP
        } else {
            0
        };
        let child = command.creation_flags(flags).spawn()?;
        self.0
            .push((child.id(), Family::bound_to_this_process(&child)));
        Ok(child)
    }

    /// What the child has left running is killed with its job only after an interrupt.
    pub(super) fn forget(&mut self, child: &Child) {
        for (_, family) in self.0.extract_if(.., |(id, _)| *id == child.id()) {
            if procession_os::interrupts().is_none() {
                family.release();
            }
        }
    }

    /// No process is left here that could remove a folder after the tool.
    pub(super) fn add_folder(&mut self, _folder: &Path) {}
}

/// Returns `None`, since this system needs no watchdog.
pub(crate) fn watchdog() -> Option<anyhow::Result<u8>> {
    None
}

pub(super) fn interrupt(_child: &Child, _interrupt: Interrupt) {}

pub(super) fn kill(child: &mut Child) {
    let _ = child.kill();
}
