//! Calls the constructors, hooks and drops of classes and fixtures.

use super::{Caller, outcome, returned_error};
use crate::api::{Context, Instance, Returned, Runtime};
use crate::execute::guard::{self, guarded};
use crate::os;
use crate::suite::defs::{FixtureScope, Hook};
use crate::verdict::{Code, Subject, Verdict};

impl Caller<'_> {
    /// Returns the context that the functions of a class or a fixture see outside any test.
    pub(in crate::execute) fn context_of(&self, class: usize) -> Context {
        let class = &self.suite.classes[class];
        let def = class.def();
        Context::new(
            class.prefix(),
            def.name,
            def.display_name(),
            class.all_tags(),
        )
    }

    /// A fixture that outlasts the attempt cannot use the attempt's runtime. Even its synchronous
    /// functions get the worker's, since they may spawn tasks.
    fn uses_worker_runtime(&self, class: usize) -> bool {
        let options = self.suite.classes[class].options();
        options.fixture.is_some_and(|fixture| {
            // A synchronous setup may set variables, which the threads of a runtime could be reading.
            let may_spawn = options.is_async || (cfg!(feature = "tokio") && !fixture.is_setup);
            may_spawn && fixture.scope >= FixtureScope::Worker
        })
    }

    fn own_runtime(&self, class: usize) -> Option<&Runtime> {
        let runtime = self.state.runtimes.of_worker();
        runtime.filter(|_| self.uses_worker_runtime(class))
    }

    /// Runs one hook, and keeps the instance or the text that it returns.
    fn hook(&mut self, class: usize, index: usize, subject: Subject, context: &Context) -> Verdict {
        let (entry, code) = (&self.suite.classes[class], Code::Hook { class, index });
        let is_constructor = matches!(entry.table.hooks[index].kind, Hook::New);
        if self.is_omitted(code, subject) {
            if is_constructor {
                self.instances
                    .push(Instance::new(class, false, Box::new(())));
            }
            return Verdict::Passed;
        } else if self.uses_worker_runtime(class)
            && let Err(verdict) = self.state.runtimes.for_worker()
        {
            return verdict;
        }
        let mut case = None;
        if is_constructor {
            match self.case_of_class(class, subject) {
                Ok(value) => case = value,
                Err(verdict) => return verdict,
            }
        }
        let entered = self.enter(subject, code, entry.timeout);
        let mut call = self.arguments(entry.table.tests.len() + index, context, &entered);
        let own_runtime = self.own_runtime(class);
        (call.runtime, call.case) = (own_runtime.or(call.runtime), case.into());
        let unwound = {
            let _entered = own_runtime.map(Runtime::enter);
            guarded(&mut || (entry.table.call)(&call))
        };
        let (env, mut verdict) = (call.env.into_inner(), Verdict::Passed);
        match (unwound, call.returned.into_inner()) {
            (Err(unwound), _) => verdict = unwound.into_verdict(code),
            // The report shows the error of a setup after its name, and no later hook can lose it.
            (_, Returned::Error(error)) if subject == Subject::Setup => {
                verdict = guard::raised(code, error)
            }
            (_, Returned::Error(error)) => verdict = returned_error(code, error),
            (_, Returned::Nothing) => {}
            (_, Returned::Text(text)) => self.state.shared = Some(text),
            (_, Returned::Instance(value, needs_drop)) => {
                let instance = Instance::new(class, needs_drop, value);
                match entry.options().fixture {
                    Some(_) => self.fixtures.instances.push(instance),
                    None => self.instances.push(instance),
                }
                for (name, value) in &env.0 {
                    os::set_variable(name, Some(value));
                }
            }
        }
        self.leave(entered, verdict)
    }

    /// Runs a class's hooks of one kind in source order, until one does not pass.
    pub(in crate::execute) fn set_up(
        &mut self,
        class: usize,
        kind: Hook,
        subject: Subject,
        context: &Context,
    ) -> Verdict {
        for (index, hook) in self.suite.classes[class].table.hooks.iter().enumerate() {
            if hook.kind == kind
                && let verdict = self.hook(class, index, subject, context)
                && !verdict.is_passed()
            {
                return verdict;
            }
        }
        Verdict::Passed
    }

    /// Runs all of a class's hooks of one kind, last first, adding what happens to `verdict`.
    pub(in crate::execute) fn tear_down(
        &mut self,
        class: usize,
        kind: Hook,
        subject: Subject,
        context: &mut Context,
        verdict: &mut Verdict,
    ) {
        let hooks = self.suite.classes[class].table.hooks;
        for (index, hook) in hooks.iter().enumerate().rev() {
            if hook.kind == kind {
                context.outcome = (kind == Hook::AfterEach).then(|| outcome(verdict, self.suite));
                verdict.absorb(self.hook(class, index, subject, context));
                context.outcome = None;
            }
        }
    }

    /// Returns how many of the open classes have an instance.
    pub(in crate::execute) fn instance_count(&self) -> usize {
        self.instances.len()
    }

    /// Drops instances of classes, innermost first, until `keep` are left.
    pub(in crate::execute) fn drop_instances(
        &mut self,
        keep: usize,
        subject: Subject,
        verdict: &mut Verdict,
    ) {
        while self.instances.len() > keep {
            let instance = self.instances.pop();
            verdict.absorb(self.drop_instance(instance, subject));
        }
    }

    pub(in crate::execute) fn drop_instance(
        &mut self,
        mut instance: Option<Instance>,
        subject: Subject,
    ) -> Verdict {
        let Some(Instance {
            class,
            needs_drop: true,
            ..
        }) = instance
        else {
            return Verdict::Passed;
        };
        if self.is_omitted(Code::Drop { class }, subject) {
            std::mem::forget(instance);
            return Verdict::Passed;
        }
        self.dropping(class, subject, &mut || drop(instance.take()))
    }

    /// Calls `drop`, which drops a value that belongs to this class.
    pub(in crate::execute) fn dropping(
        &self,
        class: usize,
        subject: Subject,
        drop: &mut dyn FnMut(),
    ) -> Verdict {
        let code = Code::Drop { class };
        let entered = self.enter(subject, code, self.suite.classes[class].timeout);
        let _entered = self.own_runtime(class).map(Runtime::enter);
        self.leave(entered, guard::verdict_of(code, drop))
    }
}
