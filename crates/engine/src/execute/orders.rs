//! Runs a test under many orders of its operations.

use super::guard::verdict_of;
use crate::base::worker;
use crate::ops::seam::{self, Answer};
use crate::ops::{Order, Orders};
use crate::protocol::{Notice, Uplink};
use crate::suite::Suite;
use crate::verdict::{Code, Failure, Skip, Verdict, WorkerResult};

/// Calls `run_once` for each of the orders that `make` gives, shrinks the first order that fails,
/// and fills in `result`.
pub(super) fn explore(
    suite: &'static Suite,
    uplink: &Uplink,
    make: fn() -> Orders,
    result: &mut WorkerResult,
    run_once: &mut dyn FnMut(&Order) -> Verdict,
) {
    let (mut cut_short, mut failures, mut explored) = (None, Vec::new(), None);
    result.verdict = verdict_of(Code::Test, &mut || {
        explored = Some(seam::explore(
            make(),
            &worker::current().params,
            &mut |order| {
                if uplink.is_stopping() {
                    cut_short = Some(Verdict::Skipped(Skip::CutShort));
                    return Answer::Stop;
                }
                uplink.notify(Notice::Trying(order.to_string()));
                let verdict = run_once(order);
                let failed = verdict.is_failed();
                uplink.notify(Notice::Tried { failed });
                match verdict {
                    Verdict::Passed => Answer::Passed,
                    Verdict::Skipped(_) => {
                        cut_short = Some(verdict);
                        Answer::Stop
                    }
                    Verdict::Failed(_) => {
                        let message = verdict.message(suite);
                        failures.push((order.clone(), verdict));
                        Answer::Failed(message)
                    }
                }
            },
        ));
    });
    let exploration = match explored {
        None => return,
        Some(Err(why)) => return result.verdict = Failure::Worded(why.to_string()).into(),
        Some(Ok(exploration)) => exploration,
    };
    result.remark = Some(exploration.summary());
    let Some(failing) = exploration.failure else {
        return result.verdict = cut_short.unwrap_or(Verdict::Passed);
    };
    if let Some((_, own)) = failures.into_iter().rfind(|tried| tried.0 == failing.order) {
        result.verdict = own;
    }
    let (order, explanation) = (failing.order.to_string(), failing.explanation);
    result.failing_order = Some(order.clone());
    result
        .verdict
        .absorb(Failure::Order { order, explanation }.into());
}
