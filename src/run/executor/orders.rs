//! A test with `orders`.

use super::step::Walk;
use crate::api::Context;
use crate::event::{Cause, Record, Verdict};
use crate::ops::{self, Attempt, Orders};
use crate::plan::Task;
use crate::run::guard::guarded;
use crate::run::job::Notice;

impl Walk<'_> {
    /// Runs the test once for each of its orders, and shrinks the first that fails.
    pub(super) fn explore(
        &mut self,
        task: &Task,
        make: fn() -> Orders,
        context: &mut Context,
        record: &mut Record,
    ) {
        let subject = record.subject;
        let mut cut_short = None;
        let mut failures = Vec::new();
        let mut result = None;
        self.enter_test(task.test, subject);
        let unwound = guarded(&mut || {
            result = Some(ops::explore(make(), &mut |order| {
                if self.is_stopping() {
                    cut_short = Some(Verdict::Ignored(
                        "stopped before it had tried every order".to_owned(),
                    ));
                    return Attempt::Stop;
                }
                self.host.notify(Notice::Trying(order.to_string()));
                let verdict = self.attempt(task, subject, context, Some(order));
                self.host.notify(Notice::Tried {
                    failed: verdict.is_failed(),
                });
                match verdict {
                    Verdict::Passed => Attempt::Passed,
                    Verdict::Ignored(_) => {
                        cut_short = Some(verdict);
                        Attempt::Stop
                    }
                    Verdict::Failed(_) => {
                        let message = verdict.message();
                        failures.push((order.clone(), verdict));
                        Attempt::Failed(message)
                    }
                }
            }));
        });
        record.verdict = match (unwound, result) {
            (Ok(()), Some(Ok(exploration))) => {
                record.remark = Some(exploration.summary());
                match exploration.failure {
                    None => cut_short.unwrap_or(Verdict::Passed),
                    Some(failure) => {
                        let own = failures
                            .into_iter()
                            .rfind(|(order, _)| *order == failure.order);
                        let mut causes =
                            own.map_or_else(Vec::new, |(_, verdict)| verdict.causes().to_vec());
                        let heading = format!("order {}: {}", failure.order, failure.explanation);
                        causes.push(Cause {
                            heading,
                            detail: String::new(),
                        });
                        record.failing_order = Some(failure.order.to_string());
                        Verdict::Failed(causes)
                    }
                }
            }
            (Err(unwound), _) => unwound.into_verdict(),
            (_, refusal) => Verdict::failed(refusal.and_then(Result::err).unwrap_or_default()),
        };
    }
}
