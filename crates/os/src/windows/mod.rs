//! Windows 10 and later.

mod ancestors;
mod closing;
mod crt;
mod daemon;
mod ending;
mod exit_hook;
mod family;
mod interrupts;
mod pipe;
mod process;
mod streams;

use std::io;
use std::os::windows::io::{FromRawHandle, OwnedHandle};

use windows_sys::Win32::Foundation::{HANDLE, INVALID_HANDLE_VALUE};
use windows_sys::Win32::System::Diagnostics::Debug::IsDebuggerPresent;

pub use ancestors::ancestor;
pub use daemon::{Daemon, can_read};
pub use ending::{blame_fatal_signals_on, exit_now, name_fatal_signals};
pub use exit_hook::at_exit;
pub use family::Family;
pub use interrupts::{catch_interrupts, interrupts};
pub use pipe::Outlet;
pub(crate) use process::take_channels;
pub use process::{Process, wait_for_news};
pub use streams::{standard_output, terminal_width, write_error};

/// Returns the stack size that Microsoft's linker gives a main thread.
pub fn main_stack() -> usize {
    1 << 20
}

/// Returns whether a debugger is attached.
pub fn is_under_debugger() -> bool {
    // SAFETY: It has no precondition.
    unsafe { IsDebuggerPresent() != 0 }
}

/// A tool that traces a process does it as its debugger.
pub fn is_traced() -> bool {
    is_under_debugger()
}

/// An emulator here runs the processes that this one starts too.
pub fn runner() -> Option<String> {
    None
}

/// Only a snapshot of all the system's threads would tell.
pub fn thread_count() -> Option<usize> {
    None
}

/// Does nothing, since a worker's job ends it together with its supervisor.
pub fn discard_output() {}

/// The result of a call that makes a handle.
///
/// # Safety
///
/// Unless it stands for a failure, the handle must be open and have no other owner.
unsafe fn own(handle: HANDLE) -> io::Result<OwnedHandle> {
    if handle.is_null() || handle == INVALID_HANDLE_VALUE {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: The caller has promised it.
    Ok(unsafe { OwnedHandle::from_raw_handle(handle) })
}

/// Returns `None`, since Windows has no documented way to ask for another process's folder.
pub fn parent_invocation() -> Option<crate::ProcessStart> {
    None
}
