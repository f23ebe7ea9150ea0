//! What the dispatcher knows of one worker: what it is doing, since when, and what it has printed.

use std::collections::VecDeque;
use std::mem::take;
use std::time::Duration;

use super::capture::Capture;
use super::results::Results;
use super::services::EndedServices;
use super::trail::Trail;
use super::watch::Watch;
use crate::os::Exit;
use crate::protocol::Notice;
use crate::verdict::{Code, End, Failure, Subject, TaskResult, Verdict, expectation};

#[derive(Default)]
pub(super) struct Worker {
    pub(super) slot: usize,
    /// The roots that it has been sent and has not begun.
    pub(super) sent: VecDeque<usize>,
    pub(super) root: Option<usize>,
    /// The roots that it has begun, in order.
    pub(super) ran: Vec<usize>,
    pub(super) is_recalled: bool,
    /// It is there for one attempt.
    pub(super) is_single: bool,
    /// Its root has its results, and runs again only for what it leaves in the process.
    pub(super) is_repeating: bool,
    /// A root that passed has failed when it was repeated.
    pub(super) has_diverged: bool,
    /// The `run` fixtures were lost after it had been sent its roots.
    pub(super) has_stale_fixtures: bool,
    /// The verdict that the current test is to have if it aborts the process.
    verdict_on_abort: Option<Verdict>,
    /// The current test has its result, and runs again for a branch.
    is_for_branch: bool,
    /// The current test's `TempDir`, and that of its last failed order.
    folders: [Option<String>; 2],
    /// The attempt's `ClassTempDir`, and whether a failure has named it.
    class_folder: Option<(String, bool)>,
    pub(super) watch: Watch,
    /// What the `run` fixtures have printed since the current test began.
    pub(super) fixture_output: Capture,
    services: EndedServices,
    orders: Option<OrdersOutput>,
}

/// A test with `orders` shows the output of its last failed order, or else of all.
#[derive(Default)]
struct OrdersOutput {
    current: String,
    kept: Capture,
    /// The checkpoints and stacks of the last failed order.
    trail: Trail,
    has_failed: bool,
}

impl Worker {
    pub(super) fn new(slot: usize) -> Self {
        Self {
            slot,
            ..Self::default()
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.root.is_none()
            && self.sent.is_empty()
            && !self.is_recalled
            && self.watch.quit_at.is_none()
            && self.watch.killed.is_none()
    }

    /// Gives the roots that are this worker's no longer and have yet to run: one that is to be
    /// tried again, or those that it has given back.
    pub(super) fn follow(
        &mut self,
        notice: Notice,
        now: Duration,
        results: &mut Results<'_>,
    ) -> Option<VecDeque<usize>> {
        match notice {
            Notice::Began => {
                self.root = self.sent.pop_front();
                self.ran.push(self.root?);
                self.is_repeating = results.is_closed(self.root?);
                // Any output so far comes from threads or processes that earlier units left running.
                self.watch.output.clear();
                self.watch.trail = Trail::default();
            }
            Notice::Entered(activity) => {
                self.watch.enter(activity, now);
                self.verdict_on_abort = None;
            }
            Notice::Within(activity) => self.watch.activity.as_mut()?.0 = activity,
            Notice::Folder(path) => self.folders[0] = Some(path),
            Notice::Clue(clue) => self.watch.note(clue, now),
            Notice::Trying(order) => {
                self.orders.get_or_insert_default().current = order;
                self.watch.trail.exchange(Trail::default());
            }
            Notice::ClassFolder(path) => {
                self.release_class_folder(results);
                self.class_folder = Some((path, false));
            }
            Notice::Services(ended) => self.services.update(ended),
            Notice::CaughtUp | Notice::WasReset(_) => {}
            Notice::Tried { failed } => {
                self.watch.activity.as_mut()?.0.timeout = None;
                let (orders, output) = (self.orders.as_mut()?, take(&mut self.watch.output));
                let folder = self.folders[0].take();
                if failed {
                    self.folders[1] = folder;
                    (orders.kept, orders.has_failed) = (output, true);
                    orders.trail = self.watch.trail.exchange(Trail::default());
                } else if !orders.has_failed {
                    orders.kept.append(output);
                }
            }
            Notice::Finished(result) => {
                let mut result = TaskResult::from(result);
                if let Some(mut orders) = self.orders.take() {
                    orders.kept.append(take(&mut self.watch.output));
                    self.watch.output = orders.kept;
                    if orders.has_failed {
                        self.watch.trail.exchange(orders.trail);
                    }
                }
                self.complete(&mut result, now, results);
                if self.root.is_none() {
                    // A `worker` fixture has ended.
                    results.enrich(&mut result, &mut self.watch, &[]);
                    results.add_afterwards(result);
                    return None;
                } else if self.is_repeating {
                    self.has_diverged |= results.has_diverged(self.root?, result);
                    return None;
                }
                // An ignored test may come between a failed `before_all` and the test that bears it.
                if !matches!(result.subject, Subject::Test(at) if !results.plan.tasks[at].runs()) {
                    results.enrich(&mut result, &mut self.watch, &self.ran);
                }
                results.add(self.root?, result);
            }
            Notice::Ended => {
                self.watch.leave(now);
                self.release_class_folder(results);
                let root = self.root.take()?;
                if !take(&mut self.is_repeating) && results.end_try(root) {
                    if self.watch.quit_at.is_none() {
                        results.keep_worker(root);
                    }
                    return Some([root].into());
                }
            }
            Notice::Evaluating(_) | Notice::Planned(_) | Notice::Built(_) | Notice::Quitting => {}
            Notice::AbortingWith(verdict) => self.verdict_on_abort = Some(verdict),
            Notice::Repeating => self.is_for_branch = true,
            Notice::Spent => self.watch.quit_at = Some(now),
            Notice::Recalled(count) => {
                self.is_recalled = false;
                return Some(self.sent.split_off(self.sent.len().saturating_sub(count)));
            }
        }
        None
    }

    /// Adds when and where it ran, and what a failure leaves behind.
    fn complete(&mut self, result: &mut TaskResult, now: Duration, results: &mut Results<'_>) {
        if self.watch.since.is_some() {
            results.add_fixture_output(result, &mut self.fixture_output);
            results.add_ended_services(result);
            self.services.explain(&mut result.verdict);
        }
        self.is_for_branch = false;
        (result.start, result.slot) = (self.watch.leave(now), Some(self.slot));
        // An expected failure comes in every run, and its folders would pile up.
        let plan = results.plan;
        let is_expected = || {
            let Subject::Test(at) = result.subject else {
                return false;
            };
            !expectation::apply(plan.suite, plan.tasks[at].test, result.verdict.clone()).is_failed()
        };
        if result.verdict.is_failed() && !self.is_repeating && !is_expected() {
            for path in take(&mut self.folders).into_iter().flatten() {
                result.verdict.absorb(Failure::FolderKept(path).into());
            }
            if let Some((path, is_named)) = &mut self.class_folder {
                *is_named = true;
                (result.verdict).absorb(Failure::FolderKept(path.clone()).into());
            }
        } else if result.verdict.is_failed() || result.is_crash {
            self.discard_folders(results);
        } else {
            self.folders = Default::default();
        }
    }

    /// Has the folders removed that the worker has left, and that no result will name.
    pub(super) fn discard_folders(&mut self, results: &mut Results<'_>) {
        let folders = take(&mut self.folders).into_iter().flatten();
        results.unnamed_folders.extend(folders);
    }

    /// Has the `ClassTempDir` removed, unless a failure has named it.
    pub(super) fn release_class_folder(&mut self, results: &mut Results<'_>) {
        if let Some((path, false)) = self.class_folder.take() {
            results.unnamed_folders.push(path);
        }
    }

    /// The failure of whatever was running when it ended. Outside any root, that is something
    /// that an earlier test left running, or a sanitizer.
    pub(super) fn crash(
        &mut self,
        end: End,
        now: Duration,
        results: &mut Results<'_>,
    ) -> TaskResult {
        let order = self.orders.take().map(|orders| orders.current);
        let (subject, code) = match (self.watch.activity, self.root) {
            (Some((activity, _)), _) => (activity.subject, activity.code),
            (None, Some(_)) => (Subject::Process, Code::Harness),
            (None, None) => (Subject::Process, Code::Idle),
        };
        let failing_order = order.clone();
        let announced = self.verdict_on_abort.take().filter(|_| {
            end == End::Exit(Exit::Aborted)
                && matches!(subject, Subject::Test(_))
                && order.is_none()
                && !self.is_for_branch
        });
        let mut failure = Failure::Ended { code, end, order };
        if let (Subject::Test(position), true) = (subject, self.is_for_branch) {
            let (id, cause) = (results.plan.ids[position].clone(), Box::new(failure));
            failure = Failure::Repeated { id, cause }.blocking(None);
        }
        let mut next_test = || Some(Subject::Test(results.next_to_run(self.root?)?));
        let subject = match subject {
            Subject::Class { stage, .. } if stage.is_teardown() => Some(subject),
            Subject::Setup | Subject::Teardown => Some(subject),
            Subject::Class { .. } => {
                failure = failure.blocking(None);
                next_test()
            }
            _ => next_test(),
        };
        let mut result = TaskResult {
            duration: now - self.watch.since.map_or(now, |since| since.start),
            failing_order,
            is_crash: true,
            ..TaskResult::new(
                subject.unwrap_or(Subject::Process),
                announced.unwrap_or(failure.into()),
            )
        };
        self.complete(&mut result, now, results);
        self.release_class_folder(results);
        let ran = self.root.map_or(&[][..], |_| &self.ran);
        results.enrich(&mut result, &mut self.watch, ran);
        result
    }
}
