//! A test under many orders of its operations.

use procession_ops::seam::{self, Answer};

use super::guard::verdict_of;

use super::lifecycle::Lifecycle;
use crate::api::Context;
use crate::base::worker;
use crate::ops::Orders;
use crate::plan::Task;
use crate::protocol::Notice;
use crate::verdict::{Code, Failure, Skip, TaskResult, Verdict};

impl Lifecycle<'_> {
    /// Runs the test once for each of its orders, and shrinks the first that fails.
    pub(super) fn explore(
        &mut self,
        task: &Task,
        make: fn() -> Orders,
        context: &mut Context,
        result: &mut TaskResult,
    ) {
        let subject = result.subject;
        let (mut cut_short, mut failures, mut explored) = (None, Vec::new(), None);

        self.enter_test(task.test, subject);
        result.verdict = verdict_of(Code::Test, &mut || {
            explored = Some(seam::explore(
                make(),
                &worker::current().params,
                &mut |order| {
                    if self.is_stopping() {
                        cut_short = Some(Verdict::Skipped(Skip::CutShort));
                        return Answer::Stop;
                    }
                    self.uplink.notify(Notice::Trying(order.to_string()));
                    let verdict = self.run_once(task, subject, context, Some(order));
                    let failed = verdict.is_failed();
                    self.uplink.notify(Notice::Tried { failed });
                    match verdict {
                        Verdict::Passed => Answer::Passed,
                        Verdict::Skipped(_) => {
                            cut_short = Some(verdict);
                            Answer::Stop
                        }
                        Verdict::Failed(_) => {
                            let message = verdict.message(self.suite);
                            failures.push((order.clone(), verdict));
                            Answer::Failed(message)
                        }
                    }
                },
            ));
        });
        let exploration = match explored {
            None => return,
            Some(Err(why)) => return result.verdict = Failure::BadOrders(why.to_string()).into(),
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
}
