//! Calls the user's code, and turns its unwinding into a value.

use std::cell::Cell;
use std::io::Write;
use std::panic::{self, AssertUnwindSafe};

use crate::base::unwind::{self, panic_text};
use crate::event::{Code, Failure, Skip, Verdict};

/// A failure's own text is kept up to this many bytes.
const LONGEST_TEXT: usize = 64 << 10;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
    static PANICKED_AT: Cell<Option<String>> = const { Cell::new(None) };
}

pub(super) enum Unwound {
    Skip(String),
    /// The message is missing if the payload is no string.
    Panic {
        message: Option<String>,
        place: Option<String>,
    },
}

/// Notes where each panic happens. The hook before this one still prints it.
pub(super) fn watch_panics() {
    let earlier = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if IS_GUARDED.get() {
            let _ = PANICKED_AT.try_with(|at| at.set(info.location().map(ToString::to_string)));
            // An unfinished line belongs before the panic's message.
            let _ = std::io::stdout().flush();
        }
        earlier(info);
    }));
}

pub(super) fn guarded(code: &mut dyn FnMut()) -> Result<(), Unwound> {
    let was_guarded = IS_GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(|| __rust_begin_short_backtrace(code)));
    IS_GUARDED.set(was_guarded);
    // An unfinished line would otherwise be charged to the next test.
    let _ = std::io::stdout().flush();
    let place = PANICKED_AT.take();
    result.map_err(|payload| match payload.downcast::<unwind::Skip>() {
        Ok(skip) => Unwound::Skip(skip.0),
        Err(payload) => Unwound::Panic {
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

impl Unwound {
    pub(super) fn into_verdict(self, code: Code) -> Verdict {
        match self {
            Self::Skip(reason) => Verdict::Skipped(Skip::Asked(reason)),
            Self::Panic { message, place } => {
                let message = message.as_deref().unwrap_or("Box<dyn Any>");
                raised(
                    code,
                    match place {
                        Some(place) => format!("panicked at {place}:\n{message}"),
                        None => format!("panicked: {message}"),
                    },
                )
            }
        }
    }
}

/// A failure with a panic's or an error's text.
pub(super) fn raised(code: Code, mut text: String) -> Verdict {
    if text.len() > LONGEST_TEXT {
        let end = text.floor_char_boundary(LONGEST_TEXT);
        let cut = text.len() - end;
        text.replace_range(end.., &format!("\n[{cut} bytes of this message were cut]"));
    }
    Failure::Raised { code, text }.into()
}

/// For code that returns nothing.
pub(super) fn verdict_of(code: Code, body: &mut dyn FnMut()) -> Verdict {
    guarded(body).map_or_else(|unwound| unwound.into_verdict(code), |()| Verdict::Passed)
}
