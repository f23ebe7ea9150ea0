//! Calls the user's code, and turns its unwinding into a value.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::{Mutex, PoisonError};

use super::flush::flush;
use crate::api::{Abandoned, Runtime};
use crate::base::unwind::{SkipPayload, describe_panic, panic_text};
use crate::base::worker;
use crate::os;
use crate::os::exit;
use crate::protocol::{CallSettings, Notice, send_at_once};
use crate::verdict::{Code, End, Failure, Skip, Verdict};

/// A failure's own text is kept up to this many bytes.
const LONGEST_TEXT: usize = 64 << 10;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };

    /// Where the guarded code on this thread has panicked.
    static PANICKED_AT: Cell<Option<String>> = const { Cell::new(None) };
    /// The text that the running `should_panic` test expects.
    pub(super) static EXPECTED: Cell<Option<&'static str>> = const { Cell::new(None) };
}

/// The first panic of another thread or task since the last call ended.
static STRAY: Mutex<Option<String>> = Mutex::new(None);

pub(super) enum Unwound {
    /// The message is missing if the payload is no string.
    Panic {
        message: Option<String>,
        place: Option<String>,
    },
    Skip(String),
    Abandoned(Abandoned),
}

/// Readies this process for the user's code: a fatal signal ends it, and the place of each panic is
/// noted. The panic hook before this one still prints the panic.
pub fn watch_for_crashes(settings: CallSettings) {
    os::name_fatal_signals();
    let earlier = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if crate::waiting::hides_panic(info) {
            return;
        }
        if IS_GUARDED.get() && !Runtime::is_in_task() {
            let place = info.location().map(ToString::to_string);
            // A thread that is ending has no thread-locals left.
            let _ = PANICKED_AT.try_with(|own| own.set(place));
            // An unfinished line belongs before the panic's message.
            flush();
            let message = panic_text(info.payload()).unwrap_or("");
            if EXPECTED.get().is_some_and(|text| message.contains(text)) {
                announce_if_aborting(Verdict::Passed);
            }
        } else if settings.denies_stray_panics {
            note_stray(info);
        }
        earlier(info);
    }));
}

/// Under `-C panic=abort` no unwinding comes back, so a good end is told before it.
fn announce_if_aborting(verdict: Verdict) {
    if cfg!(panic = "abort") && IS_GUARDED.get() {
        send_at_once(&Notice::AbortingWith(verdict));
    }
}

/// Implements `skip!`, by unwinding without calling the panic hook.
pub fn skip(reason: String) -> ! {
    announce_if_aborting(Verdict::Skipped(Skip::Asked(
        reason.chars().take(100).collect(),
    )));
    panic::resume_unwind(Box::new(SkipPayload(reason)))
}

fn note_stray(info: &PanicHookInfo<'_>) {
    let place = info.location().map(ToString::to_string);
    let text = describe_panic(place, panic_text(info.payload()));
    let mut stray = STRAY.lock().unwrap_or_else(PoisonError::into_inner);
    stray.get_or_insert(text);
}

pub(super) fn take_stray() -> Option<Verdict> {
    let text = STRAY.lock().ok()?.take()?;
    Some(raised(Code::Stray, text))
}

pub(super) fn guarded(code: &mut dyn FnMut()) -> Result<(), Unwound> {
    let was_guarded = IS_GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(|| __rust_begin_short_backtrace(code)));
    IS_GUARDED.set(was_guarded);
    flush();
    let place = PANICKED_AT.take();
    let Err(payload) = result else { return Ok(()) };
    Err(match (payload.downcast_ref(), payload.downcast_ref()) {
        (Some(SkipPayload(reason)), _) => Unwound::Skip(reason.clone()),
        (_, Some(why)) => Unwound::Abandoned(Abandoned::clone(why)),
        _ => Unwound::Panic {
            message: panic_text(&*payload).map(str::to_owned),
            place,
        },
    })
}

/// Rust's short backtraces end at a function of this name.
#[inline(never)]
fn __rust_begin_short_backtrace(code: &mut dyn FnMut()) {
    code();
    std::hint::black_box(());
}

/// A child that the user's code forked may come back from that code. It must not run the suite too.
pub fn end_if_forked(has_failed: bool) {
    if worker::current().is_forked() {
        os::exit_now(exit::code(!has_failed, None));
    }
}

impl Unwound {
    pub(super) fn into_verdict(self, code: Code) -> Verdict {
        match self {
            Self::Panic { message, place } => {
                raised(code, describe_panic(place, message.as_deref()))
            }
            Self::Skip(reason) => Verdict::Skipped(Skip::Asked(reason)),
            Self::Abandoned(Abandoned::Misuse(text)) => raised(code, text),
            Self::Abandoned(Abandoned::TimedOut(timeout)) => {
                Failure::ended(code, End::TimedOut(timeout)).into()
            }
        }
    }
}

/// Makes a failure from the text of a panic or an error.
pub(super) fn raised(code: Code, mut text: String) -> Verdict {
    if let Some(end) = (LONGEST_TEXT..text.len()).find(|&end| text.is_char_boundary(end)) {
        let cut = text.len() - end;
        text.replace_range(end.., &format!("\n[{cut} bytes of this message were cut]"));
    }
    Failure::Raised { code, text }.into()
}

/// Calls code that returns nothing, and gives the verdict of how it ended.
pub(super) fn verdict_of(code: Code, body: &mut dyn FnMut()) -> Verdict {
    guarded(body).map_or_else(|unwound| unwound.into_verdict(code), |()| Verdict::Passed)
}
