//! What a host asks of the executor, and what it hears back.

use std::borrow::Cow;
use std::path::PathBuf;
use std::time::Duration;

use crate::event::{Record, Subject};
use crate::plan::{Claims, Plan, Task};
use crate::settings::Running;
use crate::suite::Suite;
use crate::suite::defs::Hook;

/// What holds for every job of a run.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Terms {
    pub(super) timeout: Option<Duration>,
    /// Time at a breakpoint must not fail a test.
    pub(super) is_debugged: bool,
    pub(super) lock_dir: PathBuf,
}

impl Terms {
    pub(super) fn new(running: &Running, is_debugged: bool) -> Self {
        Self {
            timeout: running.timeout,
            is_debugged,
            lock_dir: running.lock_dir.clone(),
        }
    }
}

/// One try at one part of the plan.
#[derive(Debug, PartialEq)]
pub(super) struct Job<'a> {
    pub(super) part: usize,
    pub(super) first_slot: usize,
    pub(super) tasks: Cow<'a, [Task]>,
    pub(super) claims: Cow<'a, Claims>,
    pub(super) is_async: bool,
    /// More of its unit follows, so the locks and the runtime stay.
    pub(super) continues: bool,
    pub(super) is_retry: bool,
    /// A failure here is final, and the run ends at the first.
    pub(super) fails_fast: bool,
}

impl<'a> Job<'a> {
    pub(super) fn new(plan: &'a Plan, part: usize, is_retry: bool, fail_fast: bool) -> Self {
        let entry = &plan.parts[part];
        Self {
            part,
            first_slot: entry.slots.start,
            tasks: Cow::Borrowed(&plan.tasks[entry.slots.start..entry.slots.end]),
            claims: Cow::Borrowed(&entry.claims),
            is_async: entry.is_async,
            continues: part + 1 < plan.unit_of(part).parts.end,
            is_retry,
            fails_fast: fail_fast && entry.retries == 0,
        }
    }
}

/// Where the executor runs.
pub(super) trait Host {
    /// [`Notice::Entered`] must be delivered before this returns, since a crash may follow.
    fn notify(&mut self, notice: Notice);

    /// Whether no further test should start.
    fn is_stopping(&self) -> bool;
}

#[derive(Debug, PartialEq)]
pub(super) enum Notice {
    Began {
        part: usize,
    },
    Entered(Activity),
    /// The test starts on this order of its operations.
    Trying(String),
    Tried {
        failed: bool,
    },
    /// Tests finish in slot order. The record has no output yet: the host has that.
    Finished(Record),
    Ended,
}

/// Code that may crash or hang is about to run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Activity {
    /// What a failure would be charged to.
    pub(super) subject: Subject,
    pub(super) doing: Doing,
    pub(super) timeout: Option<Duration>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Doing {
    Test,
    Hook { class: usize, index: usize },
    Drop { class: usize },
    WaitingForLock,
    StoppingRuntime,
}

impl Doing {
    /// As the subject of a sentence.
    pub(super) fn name(self, suite: &Suite) -> String {
        match self {
            Self::Test => "the test".to_owned(),
            Self::WaitingForLock => "the wait for a lock".to_owned(),
            Self::StoppingRuntime => "a task that was dropped with its runtime".to_owned(),
            Self::Drop { class } => format!("the Drop of {}", suite.classes[class].id),
            Self::Hook { class, index } => {
                let class = &suite.classes[class];
                let hook = &class.table.hooks[index];
                let kind = match hook.kind {
                    Hook::New => "the constructor",
                    Hook::BeforeAll => "before_all",
                    Hook::BeforeEach => "before_each",
                    Hook::AfterEach => "after_each",
                    Hook::AfterAll => "after_all",
                };
                format!("{kind} `{}` of {}", hook.name, class.id)
            }
        }
    }
}
