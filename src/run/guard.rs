//! Calls the user's code, and turns its unwinding into a value.

use std::cell::Cell;
use std::io::Write;
use std::panic::{self, AssertUnwindSafe};

use crate::event::{Cause, Verdict};
use crate::unwind::{Skip, panic_text};

/// A failure's own text is kept up to this many bytes.
const LONGEST_DETAIL: usize = 64 << 10;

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
    result.map_err(|payload| match payload.downcast::<Skip>() {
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
    pub(super) fn into_verdict(self) -> Verdict {
        match self {
            Self::Skip(reason) => Verdict::Ignored(reason),
            Self::Panic { message, place } => {
                let message = message.as_deref().unwrap_or("Box<dyn Any>");
                failure(match place {
                    Some(place) => format!("panicked at {place}:\n{message}"),
                    None => format!("panicked: {message}"),
                })
            }
        }
    }
}

/// A failure with a panic's or an error's text.
pub(super) fn failure(mut detail: String) -> Verdict {
    if detail.len() > LONGEST_DETAIL {
        let end = detail.floor_char_boundary(LONGEST_DETAIL);
        let cut = detail.len() - end;
        detail.replace_range(end.., &format!("\n[{cut} bytes of this message were cut]"));
    }
    Verdict::Failed(vec![Cause {
        heading: String::new(),
        detail,
    }])
}

/// Says of a failure what it was that failed.
pub(super) fn attribute(mut verdict: Verdict, name: &dyn Fn() -> String) -> Verdict {
    if let Verdict::Failed(causes) = &mut verdict {
        for cause in causes.iter_mut().filter(|cause| cause.heading.is_empty()) {
            cause.heading = format!("{} failed", name());
        }
    }
    verdict
}
