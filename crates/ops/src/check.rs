//! [`Orders::check`]: exploring from inside any test, under any harness.

use std::cell::Cell;
use std::fmt::Debug;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::{env, thread};

use crate::seam;
use crate::{Answer, Exploration, FailingOrder, Order, Orders, explore};
use procession_base::params::VARIABLE_PREFIX;
use procession_base::phrase::{shell_command, shell_set, shell_unset};
use procession_base::unwind::{SkipPayload, panic_text};

impl Orders {
    /// Calls `test` with each order, until it panics or returns an error.
    ///
    /// The parameters `order`, `max_permutations` and `sampling_strategy` change which orders are
    /// tried. Under another harness they are read from `PROCESSION_PARAM_ORDER` and so on, and the
    /// seed from `PROCESSION_ORDER_SEED`.
    ///
    /// ```should_panic
    /// # use procession::ops::Orders;
    /// // Panics with "fails when 2 runs before 0".
    /// Orders::all(3).check(|order| {
    ///     let steps = order.apply(["open", "log", "close"]).join(" ");
    ///     assert!(steps.find("open") < steps.find("close"));
    /// });
    /// ```
    ///
    /// # Panics
    ///
    /// If `test` fails. It is then called up to 400 more times, so it should build its state anew
    /// each time. The message gives the failing order nearest to the natural one, the operations
    /// whose order matters, and a command that replays it.
    ///
    /// Also if a parameter is wrong, if iteration has begun, or if there are more than 1,000,000
    /// orders and neither the constructor nor `max_permutations` says how many to try.
    #[track_caller]
    pub fn check<V: CheckResult>(self, mut test: impl FnMut(&Order) -> V) {
        self.check_dyn(&mut |order| test(order).into_result());
    }

    #[track_caller]
    fn check_dyn(self, test: &mut dyn FnMut(&Order) -> Result<(), String>) {
        let has_own_seed = self.seed.is_some();
        let (mut shrinking, mut skip) = (false, None);
        let explored = explore(self, &seam::params(), &mut |order| {
            let (result, place) = catch(shrinking, &mut || test(order));
            let message = match result {
                Ok(Ok(())) => return Answer::Passed,
                Ok(Err(error)) => error,
                Err(payload) if payload.is::<SkipPayload>() => {
                    skip = Some(payload);
                    return Answer::Stop;
                }
                Err(payload) => {
                    let text = panic_text(&*payload).unwrap_or("Box<dyn Any>");
                    format!("{}{text}", place.unwrap_or_default())
                }
            };
            shrinking = true;
            Answer::Failed(message)
        });
        let exploration = match explored {
            Ok(exploration) => exploration,
            Err(error) => panic!("{error}"),
        };
        if let Some(failure) = &exploration.failure {
            panic!("{}", report(&exploration, failure, has_own_seed));
        }
        if let Some(payload) = skip {
            panic::resume_unwind(payload);
        }
        println!("{}", exploration.summary());
    }
}

/// What the closure of [`Orders::check`] may return: `()`, or `Result<(), E>` with `E: Debug`.
///
/// It cannot be implemented outside this crate.
#[diagnostic::on_unimplemented(
    message = "a check must return `()` or `Result<(), E>` with `E: Debug`, not `{Self}`",
    note = "to check a condition, `assert!` it"
)]
pub trait CheckResult: sealed::Sealed {}

impl CheckResult for () {}
impl<E: Debug> CheckResult for Result<(), E> {}
#[doc(hidden)]
impl CheckResult for sealed::Never {}

mod sealed {
    pub trait Sealed {
        fn into_result(self) -> Result<(), String>;
    }

    impl Sealed for () {
        fn into_result(self) -> Result<(), String> {
            Ok(())
        }
    }

    impl<E: std::fmt::Debug> Sealed for Result<(), E> {
        fn into_result(self) -> Result<(), String> {
            self.map_err(procession_base::phrase::error_text)
        }
    }

    /// Since edition 2024 a closure that only panics returns `!`, which stable Rust can name only
    /// as what a function returns.
    pub type Never = <fn() -> ! as Function>::Output;

    pub trait Function {
        type Output;
    }

    impl<T> Function for fn() -> T {
        type Output = T;
    }

    impl Sealed for Never {
        fn into_result(self) -> Result<(), String> {
            self
        }
    }
}

fn report(exploration: &Exploration, failure: &FailingOrder, has_own_seed: bool) -> String {
    let FailingOrder {
        order,
        message,
        explanation,
    } = failure;
    let seed = match exploration.seed {
        Some(seed) if has_own_seed => format!(" with .seed({seed})"),
        Some(seed) => format!(" with PROCESSION_ORDER_SEED={seed}"),
        None => String::new(),
    };
    let replay = if seam::leave_failed_order(order.to_string()) {
        String::new()
    } else {
        let name = format!("{VARIABLE_PREFIX}ORDER");
        let (set, unset) = (shell_set(&name, order), shell_unset(&name));
        format!("\nreplay: {set}{}{unset}", command())
    };
    format!(
        "order {order}: {explanation}\n\n    {}\n\n{}{seed}{replay}",
        message.replace('\n', "\n    ").replace("\n    \n", "\n\n"),
        exploration.summary(),
    )
}

/// What runs the calling test again. libtest names a test's thread after it; failing that, the
/// best that is known is how this process was started.
fn command() -> String {
    let (thread, package) = (thread::current(), env::var("CARGO_PKG_NAME"));
    let test = thread.name().filter(|&name| name != "main");
    let mut words: Vec<_> = env::args_os()
        .map(|word| word.to_string_lossy().into_owned())
        .collect();
    if let Some(test) = test {
        words.truncate(1);
        if let Ok(package) = package {
            words = vec![
                "cargo".into(),
                "test".into(),
                "-p".into(),
                package,
                "--".into(),
            ];
        }
        words.extend([test, "--exact", "--include-ignored"].map(String::from));
    }
    shell_command(&words)
}

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
    static PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

/// Catches a panic. If `quiet`, it is not printed, and where it happened is returned instead.
fn catch<T>(quiet: bool, body: &mut dyn FnMut() -> T) -> (thread::Result<T>, Option<String>) {
    // The hook is wrapped once and never put back: restoring it would race with other tests. Other
    // threads' panics pass through, and a run in which no check fails never gets here.
    static WRAP: Once = Once::new();
    if quiet && !thread::panicking() {
        WRAP.call_once(|| {
            let previous = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if IS_QUIET.get() {
                    PLACE.set(info.location().map(|at| format!("panicked at {at}:\n")));
                } else {
                    previous(info);
                }
            }));
        });
    }
    let was_quiet = IS_QUIET.replace(quiet || IS_QUIET.get());
    let result = panic::catch_unwind(AssertUnwindSafe(body));
    IS_QUIET.set(was_quiet);
    (result, PLACE.take())
}
