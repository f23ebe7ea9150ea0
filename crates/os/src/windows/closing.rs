//! Passes the news that the console is closing from a worker to its supervisor.
//!
//! Windows tells the processes of a console one at a time, the youngest first, and ends each within
//! five seconds. By itself the supervisor would hear only when no worker is left to tear down.

use std::os::windows::io::{AsRawHandle, OwnedHandle};
use std::ptr::null;
use std::sync::OnceLock;

use windows_sys::Win32::Foundation::WAIT_OBJECT_0;
use windows_sys::Win32::System::Threading::{CreateEventW, SetEvent, WaitForSingleObject};

use super::own;

/// A named event, which a supervisor and its workers all have open.
static EVENT: OnceLock<Option<OwnedHandle>> = OnceLock::new();

/// Opens the event of the supervisor that has this process id. Only the first call counts.
pub(super) fn join(supervisor: u32) {
    EVENT.get_or_init(|| {
        let name = format!("Local\\procession-closing-{supervisor}\0");
        let name: Vec<u16> = name.encode_utf16().collect();
        // SAFETY: The name ends in a zero, and the handle is new.
        unsafe { own(CreateEventW(null(), 1, 0, name.as_ptr())) }.ok()
    });
}

/// Tells the other processes of the run that the console is closing.
pub(super) fn announce() {
    if let Some(Some(event)) = EVENT.get() {
        // SAFETY: The handle is open.
        unsafe { SetEvent(event.as_raw_handle()) };
    }
}

/// Returns whether any process of the run has heard that the console is closing.
pub(super) fn is_announced() -> bool {
    let Some(Some(event)) = EVENT.get() else {
        return false;
    };
    // SAFETY: The handle is open.
    unsafe { WaitForSingleObject(event.as_raw_handle(), 0) == WAIT_OBJECT_0 }
}
