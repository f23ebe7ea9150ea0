//! The interceptors around a test.

use super::step::Walk;
use crate::api::{Context, Interceptor, Invocation, Outcome};
use crate::event::Verdict;
use crate::run::guard::{Unwound, attribute, guarded};
use crate::suite::Test;
use crate::suite::defs::MakeInterceptor;

impl Walk<'_> {
    /// Runs `body` inside the interceptors of the open classes and of the test itself. A class's
    /// are made once, for its first test.
    pub(super) fn intercepted(
        &self,
        test: Test,
        context: &Context,
        body: &mut dyn FnMut() -> Verdict,
    ) -> Verdict {
        let own = self.suite.def(test).options.intercept;
        let of_level = |class: usize| self.suite.classes[class].options().intercept;
        if own.is_empty()
            && self
                .levels
                .iter()
                .all(|level| of_level(level.class).is_empty())
        {
            return body();
        }
        let make =
            |makers: &[MakeInterceptor]| makers.iter().map(|make| make()).collect::<Vec<_>>();
        let mut verdict = Verdict::Passed;
        let unwound = guarded(&mut || {
            let mut chain = Vec::new();
            for level in self
                .levels
                .iter()
                .filter(|level| !of_level(level.class).is_empty())
            {
                chain.extend(
                    level
                        .interceptors
                        .get_or_init(|| make(of_level(level.class))),
                );
            }
            let own = make(own);
            chain.extend(&own);
            let chain: Vec<&dyn Interceptor> = chain.into_iter().map(Box::as_ref).collect();
            verdict = through(&chain, context, body);
        });
        verdict.absorb(own_verdict(unwound));
        verdict
    }
}

/// The test's verdict never passes through an interceptor's hands, so none can forge it.
fn through(
    chain: &[&dyn Interceptor],
    context: &Context,
    body: &mut dyn FnMut() -> Verdict,
) -> Verdict {
    let [outermost, rest @ ..] = chain else {
        return body();
    };
    let mut inner = None;
    let own = own_verdict(guarded(&mut || {
        let mut run = || outcome(inner.insert(through(rest, context, body)));
        outermost.intercept(context, Invocation(&mut run));
    }));
    match inner {
        Some(mut verdict) => {
            verdict.absorb(own);
            verdict
        }
        None if own.is_passed() => Verdict::failed(
            "an interceptor returned without running the test: call `test.run()`, or `skip!`",
        ),
        None => own,
    }
}

fn own_verdict(unwound: Result<(), Unwound>) -> Verdict {
    let verdict = unwound.map_or_else(Unwound::into_verdict, |()| Verdict::Passed);
    attribute(verdict, &|| "an interceptor".to_owned())
}

pub(super) fn outcome(verdict: &Verdict) -> Outcome {
    match verdict {
        Verdict::Passed => Outcome::Passed,
        Verdict::Ignored(reason) => Outcome::Skipped(reason.clone()),
        Verdict::Failed(_) => Outcome::Failed(verdict.message()),
    }
}
