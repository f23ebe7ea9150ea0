//! The interceptors around a test.

use std::cell::OnceCell;

use super::caller::{Caller, RunningCall, outcome};
use super::guard::verdict_of;
use crate::api::{Context, Interceptor, Invocation};
use crate::suite::Suite;
use crate::suite::defs::MakeInterceptor;
use crate::verdict::{Code, Failure, Verdict};

/// The interceptors of an open class. They are made once, for its first test.
pub(super) struct ClassInterceptors {
    makers: &'static [MakeInterceptor],
    made: OnceCell<Vec<Box<dyn Interceptor>>>,
}

impl ClassInterceptors {
    pub(super) fn new(makers: &'static [MakeInterceptor]) -> Self {
        Self {
            makers,
            made: OnceCell::new(),
        }
    }

    /// Returns the interceptors to drop, or `None` if none were made.
    pub(super) fn into_made(self) -> Option<Vec<Box<dyn Interceptor>>> {
        self.made.into_inner().filter(|made| !made.is_empty())
    }
}

/// All interceptors around one test.
pub(super) struct Interceptors<'a> {
    /// Those of the open classes, outermost first.
    pub(super) of_classes: &'a [ClassInterceptors],
    pub(super) of_test: &'static [MakeInterceptor],
}

impl Interceptors<'_> {
    /// Runs `body` inside the interceptors, as part of the test's running call.
    pub(super) fn around(
        &self,
        caller: &Caller<'_>,
        context: &Context,
        running: &RunningCall,
        body: &mut dyn FnMut() -> Verdict,
    ) -> Verdict {
        if self.of_test.is_empty() && self.of_classes.iter().all(|it| it.makers.is_empty()) {
            return body();
        }
        caller.pass_to(Code::Interceptor, running);
        let body = &mut || {
            caller.pass_to(Code::Test, running);
            let verdict = body();
            caller.pass_to(Code::Interceptor, running);
            verdict
        };
        let make =
            |makers: &[MakeInterceptor]| makers.iter().map(|make| make()).collect::<Vec<_>>();
        let mut verdict = Verdict::Passed;
        let making = verdict_of(Code::Interceptor, &mut || {
            let mut chain = Vec::new();
            for class in self.of_classes {
                chain.extend(class.made.get_or_init(|| make(class.makers)));
            }
            let own = make(self.of_test);
            chain.extend(&own);
            let chain: Vec<&dyn Interceptor> = chain.into_iter().map(Box::as_ref).collect();
            verdict = through(&chain, caller.suite, context, body);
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
