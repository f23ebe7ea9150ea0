//! Catches the panic of a try, and keeps it from being printed or counted as a stray one.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::Once;

use crate::base::unwind::{SkipPayload, describe_panic, panic_text};
use crate::base::worker;

thread_local! {
    static IS_TRYING: Cell<bool> = const { Cell::new(false) };
    static PANICKED_AT: Cell<Option<String>> = const { Cell::new(None) };
}

/// Returns whether this is the panic of a try, with which a panic hook then has nothing more to do.
pub(crate) fn hides_panic(info: &PanicHookInfo<'_>) -> bool {
    // A panic that aborts the process must be seen.
    let is_hidden = cfg!(panic = "unwind") && IS_TRYING.get();
    if is_hidden {
        let place = info.location().map(ToString::to_string);
        // A thread that is ending has no thread-locals left.
        let _ = PANICKED_AT.try_with(|own| own.set(place));
    }
    is_hidden
}

/// Calls `code`. The error is the rest of a sentence about its panic. A `skip!` unwinds further.
pub(super) fn catch<T>(code: impl FnOnce() -> T) -> Result<T, String> {
    hook_other_harness();
    let was_trying = IS_TRYING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(code));
    IS_TRYING.set(was_trying);
    let place = PANICKED_AT.try_with(Cell::take).ok().flatten();
    result.map_err(|payload| {
        if payload.is::<SkipPayload>() {
            panic::resume_unwind(payload);
        }
        describe_panic(place, panic_text(&*payload))
    })
}

/// A worker's panic hook asks [`hides_panic`] already. Any other process gets a hook that does.
fn hook_other_harness() {
    static HOOKED: Once = Once::new();
    // A thread that is panicking may not change the hook.
    if worker::context().is_none() && !std::thread::panicking() {
        HOOKED.call_once(|| {
            let earlier = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !hides_panic(info) {
                    earlier(info);
                }
            }));
        });
    }
}
