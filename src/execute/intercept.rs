//! The interceptors around a test.

use super::guard::verdict_of;
use super::lifecycle::{Level, Lifecycle, RunningCall, outcome};
use crate::api::{Context, Interceptor, Invocation};
use crate::suite::defs::MakeInterceptor;
use crate::suite::{Suite, Test};
use crate::verdict::{Code, Failure, Verdict};

impl Lifecycle<'_> {
    /// Runs `body` inside the interceptors of the open classes and of the test itself. A class's
    /// are made once, for its first test.
    pub(super) fn intercepted(
        &self,
        test: Test,
        context: &Context,
        step: &RunningCall,
        body: &mut dyn FnMut() -> Verdict,
    ) -> Verdict {
        let own = self.suite.def(test).options.intercept;
        let of_level = |level: &Level| self.suite.classes[level.class].options().intercept;
        if own.is_empty() && self.levels.iter().all(|level| of_level(level).is_empty()) {
            return body();
        }
        self.pass_to(Code::Interceptor, step);
        let body = &mut || {
            self.pass_to(Code::Test, step);
            let verdict = body();
            self.pass_to(Code::Interceptor, step);
            verdict
        };
        let make =
            |makers: &[MakeInterceptor]| makers.iter().map(|make| make()).collect::<Vec<_>>();
        let mut verdict = Verdict::Passed;
        let making = verdict_of(Code::Interceptor, &mut || {
            let mut chain = Vec::new();
            for level in self.levels.iter().filter(|it| !of_level(it).is_empty()) {
                chain.extend(level.interceptors.get_or_init(|| make(of_level(level))));
            }
            let own = make(own);
            chain.extend(&own);
            let chain: Vec<&dyn Interceptor> = chain.into_iter().map(Box::as_ref).collect();
            verdict = through(&chain, self.suite, context, body);
        });
        verdict.absorb(making);
        verdict
    }
}

/// The test's verdict never passes through an interceptor's hands, so none can forge it.
fn through(
    chain: &[&dyn Interceptor],
    suite: &'static Suite,
    context: &Context,
    body: &mut dyn FnMut() -> Verdict,
) -> Verdict {
    let [outermost, rest @ ..] = chain else {
        return body();
    };
    let mut inner = None;
    let own = verdict_of(Code::Interceptor, &mut || {
        let mut run = || outcome(inner.insert(through(rest, suite, context, body)), suite);
        outermost.intercept(context, Invocation(&mut run));
    });
    match inner {
        Some(mut verdict) => {
            verdict.absorb(own);
            verdict
        }
        None if own.is_passed() => Failure::NotInvoked.into(),
        None => own,
    }
}
