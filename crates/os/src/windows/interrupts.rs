//! Ctrl-C, Ctrl-Break, and the closing of the console. The last two count as SIGTERM does on Unix.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Once, OnceLock};
use std::time::Duration;

use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::core::BOOL;

use super::closing;
use crate::{Interrupt, Interrupts};

static FIRST: OnceLock<Interrupt> = OnceLock::new();
static IS_REPEATED: AtomicBool = AtomicBool::new(false);

/// From now on they are only counted.
pub fn catch_interrupts() {
    /// The system calls it on a new thread.
    extern "system" fn count(event: u32) -> BOOL {
        let interrupt = match event {
            CTRL_C_EVENT => Interrupt::CtrlC,
            _ => Interrupt::Terminate,
        };
        let is_closing = !matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT);
        // A worker may have told of the closing already, and that is no second request.
        if FIRST.set(interrupt).is_err() && !(is_closing && closing::is_announced()) {
            IS_REPEATED.store(true, SeqCst);
        }
        if is_closing {
            closing::announce();
            // The process is ended once this returns, or after some seconds if it does not.
            std::thread::sleep(Duration::from_secs(60));
        }
        1
    }
    static ONCE: Once = Once::new();
    // SAFETY: The handler is a plain function, which lives as long as the process.
    ONCE.call_once(|| _ = unsafe { SetConsoleCtrlHandler(Some(count), 1) });
}

/// The first interrupt, and whether another has followed.
pub fn interrupts() -> Option<Interrupts> {
    if closing::is_announced() {
        FIRST.get_or_init(|| Interrupt::Terminate);
    }
    Some(Interrupts {
        first: *FIRST.get()?,
        is_repeated: IS_REPEATED.load(SeqCst),
    })
}
