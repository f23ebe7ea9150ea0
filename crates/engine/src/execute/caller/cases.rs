//! Calls the user's lists of cases.

use super::Caller;
use crate::api::Case;
use crate::execute::cases::{CaseOwner, CaseRequest};
use crate::execute::visit::Visit;
use crate::protocol::{Activity, Notice};
use crate::suite::CaseRef;
use crate::suite::defs::{Isolation, Options};
use crate::verdict::{Code, Subject, Verdict};

impl Caller<'_> {
    /// Takes the value for the task at this index of the attempt, if that task is a case.
    pub(in crate::execute) fn case_of_task(
        &mut self,
        at: usize,
    ) -> Result<Option<Box<dyn Case>>, Verdict> {
        let task = &self.attempt.tasks[at];
        let (Some(case), None) = (&task.case, &task.ignored) else {
            return Ok(None);
        };
        if let Some(value) = self.cases.given.take() {
            return Ok(Some(value));
        }
        let list = (
            CaseOwner::Test(task.test),
            self.suite.def(task.test).options,
        );
        let subject = Subject::Test(self.attempt.first_position + at);
        self.case(list, case, task.test.class.is_none(), subject)
            .map(Some)
    }

    /// Takes the value for a class's constructor, if the class has cases.
    pub(super) fn case_of_class(
        &mut self,
        class: usize,
        subject: Subject,
    ) -> Result<Option<Box<dyn Case>>, Verdict> {
        let class = &self.suite.classes[class];
        let Some(case) = class.case else {
            return Ok(None);
        };
        let list = (CaseOwner::Class((class.table.type_id)()), class.options());
        self.case(list, case, class.path.len() == 1, subject)
            .map(Some)
    }

    /// Takes the value of a case, which `is_root` if the whole attempt is that one case. No timeout
    /// applies while its list is evaluated.
    fn case(
        &mut self,
        (owner, options): (CaseOwner, &Options),
        case: &CaseRef,
        is_root: bool,
        subject: Subject,
    ) -> Result<Box<dyn Case>, Verdict> {
        let to_send = options.cases.and_then(|it| it.to_send);
        let ends_with_thread = self.attempt.isolation != Isolation::None && to_send.is_none();
        let request = CaseRequest {
            owner,
            options,
            case,
            is_only_case: is_root && (self.attempt.is_alone || ends_with_thread),
            original: match owner {
                CaseOwner::Test(test) => self.cases.originals.take(test),
                CaseOwner::Class(_) => Vec::new(),
            },
            prepare: &|| {
                let activity = Activity::untimed(subject, Code::Cases);
                self.uplink.notify(Notice::Entered(activity));
                // A list may read a file, and a setup or a test may have changed the current folder.
                Visit::to(self.state.start_folder.as_deref())
            },
        };
        match to_send {
            Some(to_send) => Ok(self.state.sendable_cases.take(request, to_send)?),
            None => self.cases.unsendable.take(request, |value| value),
        }
    }
}
