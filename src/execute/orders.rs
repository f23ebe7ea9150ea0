//! A test under many orders of its operations.

use std::cell::Cell;
use std::mem::replace;

use procession_ops::seam::{self, Answer};

use super::guard::verdict_of;
use super::note::Note;
use super::step::Lifecycle;
use crate::api::Context;
use crate::base::ambient;
use crate::dispatch::Notice;
use crate::event::{Code, Failure, Record, Skip, Verdict};
use crate::ops::{Order, Orders};
use crate::plan::Task;

thread_local!(static ORDER: Cell<Option<String>> = const { Cell::new(None) });
/// The order under which an `Orders::check` in the current test has failed.
static FAILED_CHECK: Note = Note::new(&ORDER);

pub(super) fn note_failed_check(order: &Order) {
    FAILED_CHECK.leave(Some(order.to_string()));
}

pub(super) fn take_failed_check() -> Option<String> {
    FAILED_CHECK.take()
}

impl Lifecycle<'_> {
    /// Runs the test once for each of its orders, and shrinks the first that fails.
    pub(super) fn explore(
        &mut self,
        task: &Task,
        make: fn() -> Orders,
        context: &mut Context,
        record: &mut Record,
    ) {
        let subject = record.subject;
        let (mut cut_short, mut failures, mut result) = (None, Vec::new(), None);
        let mut kept = None;
        self.fixtures.kept = None;
        self.enter_test(task.test, subject);
        record.verdict = verdict_of(Code::Test, &mut || {
            result = Some(seam::explore(
                make(),
                &ambient::get().params,
                &mut |order| {
                    if self.is_stopping() {
                        cut_short = Some(Verdict::Skipped(Skip::CutShort));
                        return Answer::Stop;
                    }
                    self.host
                        .borrow_mut()
                        .notify(Notice::Trying(order.to_string()));
                    let verdict = self.run_once(task, subject, context, Some(order));
                    let failed = verdict.is_failed();
                    self.host.borrow_mut().notify(Notice::Tried { failed });
                    match verdict {
                        Verdict::Passed => Answer::Passed,
                        Verdict::Skipped(_) => {
                            cut_short = Some(verdict);
                            Answer::Stop
                        }
                        Verdict::Failed(_) => {
                            // The report names the folder of the last failing order alone.
                            if let Some(earlier) = replace(&mut kept, self.fixtures.kept.take()) {
                                _ = std::fs::remove_dir_all(earlier);
                            }
                            let message = verdict.message(self.suite);
                            failures.push((order.clone(), verdict));
                            Answer::Failed(message)
                        }
                    }
                },
            ));
        });
        let exploration = match result {
            None => return,
            Some(Err(why)) => return record.verdict = Failure::BadOrders(why.to_string()).into(),
            Some(Ok(exploration)) => exploration,
        };
        record.remark = Some(exploration.summary());
        let Some(failing) = exploration.failure else {
            return record.verdict = cut_short.unwrap_or(Verdict::Passed);
        };
        if let Some((_, own)) = failures.into_iter().rfind(|tried| tried.0 == failing.order) {
            record.verdict = own;
        }
        let (order, explanation) = (failing.order.to_string(), failing.explanation);
        record.failing_order = Some(order.clone());
        record
            .verdict
            .absorb(Failure::Order { order, explanation }.into());
    }
}
