//! Setups and `run` fixtures, on the worker that keeps them.

use std::time::Instant;

use super::lifecycle::Lifecycle;
use crate::api::Instance;
use crate::suite::defs::Hook;
use crate::verdict::{Subject, Verdict};

impl Lifecycle<'_> {
    /// What the fixture asks for has been built. One that cannot share its value is dropped again,
    /// so that another try starts afresh.
    pub(super) fn build_for_run(&mut self, fixture: usize) -> Verdict {
        let (context, before) = (&self.context_of(fixture), self.fixtures.instances.len());
        let mut verdict = self.build(fixture, Subject::Setup, context);
        if verdict.is_passed() {
            verdict = self.set_up(fixture, Hook::Share, Subject::Setup, context);
        }
        if verdict.is_passed() {
            verdict = self.parse_shared(fixture, self.state.shared.clone());
        }
        if !verdict.is_passed() && self.fixtures.instances.len() > before {
            self.end_run_fixture(fixture, Subject::Setup, &mut verdict);
        }
        verdict
    }

    /// Ends them all, last first, with one result for them all.
    pub(super) fn end_run_fixtures(&mut self) {
        let (start, mut verdict) = (Instant::now(), Verdict::Passed);
        let has_any = !self.fixtures.instances.is_empty();
        while let Some(&Instance { class, .. }) = self.fixtures.instances.last() {
            self.end_run_fixture(class, Subject::Teardown, &mut verdict);
        }
        if has_any {
            self.finish_stage(Subject::Teardown, verdict, start);
        }
    }

    fn end_run_fixture(&mut self, fixture: usize, subject: Subject, verdict: &mut Verdict) {
        let context = &mut self.context_of(fixture);
        self.tear_down(fixture, Hook::AfterAll, subject, context, verdict);
        // The value that it shares is an instance too, and lies above it.
        while let Some(instance) = self.fixtures.instances.pop_if(|it| it.class == fixture) {
            verdict.absorb(self.drop_instance(Some(instance), subject));
        }
    }
}
