//! What the supervisor and its workers say to each other.
//!
//! Commands go down a channel of their own. Notices come up in frames, in the pipe that also
//! carries a captured worker's output. Every worker understands all commands, so the one that has
//! planned can go on to keep the `run` fixtures, or to run tests.

mod encoding;
#[cfg(test)]
mod properties;
mod uplink;

use std::path::PathBuf;
use std::time::Duration;

pub(crate) use uplink::{Job, Uplink, send_at_once};

use crate::api::Flavor;
use crate::base::Refusal;
use crate::base::params::Params;
use crate::choice::{Ordering, Selection};
use crate::clues::{Clue, ClueFolders};
use crate::os::Inheritance;
use crate::plan::{Arrangement, OrderFile, Task};
use crate::suite::defs::Isolation;
use crate::suite::{ClassCases, ClassRef};
use crate::verdict::{Code, ServiceEnd, Subject, Verdict, WorkerResult};

/// Whoever sends SIGTERM soon sends SIGKILL, and then no report is written. So from that signal on,
/// each call of the user's code has only this long.
pub const TERMINATE_GRACE: Duration = Duration::from_secs(5);

/// The first message to a worker.
pub struct Hello {
    /// What the marker of the worker's frames is made from.
    pub secret: u64,
    /// The seed of the run, or of its round.
    pub seed: u64,
    /// The run's parameters.
    pub params: Params,
    /// The number that `Context::slot` gives on this worker.
    pub slot: usize,
    /// What holds for each call of the user's code.
    pub calls: CallSettings,
    /// The worker prints where the report does. So before each call of the user's code it waits for
    /// [`Command::Proceed`], which says that the results so far have been shown.
    pub shares_streams: bool,
    /// The code that a trial of a search leaves out.
    pub omission: Option<Omission>,
    /// The current folder at the start of the run, in which lists of cases are evaluated.
    pub start_folder: Option<PathBuf>,
    /// Where attachments go, and where the sources are.
    pub clue_folders: ClueFolders,
}

/// What holds for every call of the user's code in a run.
#[derive(Clone, Copy)]
pub struct CallSettings {
    /// The default timeout.
    pub timeout: Option<Duration>,
    /// No timeout applies, since time at a breakpoint must not fail a test.
    pub is_debugged: bool,
    /// A panic on another thread fails the code that is running.
    pub denies_stray_panics: bool,
}

/// Leaves out the body of the test at this position, which then passes, and this code around it.
/// A search learns from that which hook it is that pollutes.
#[derive(Clone)]
pub struct Omission {
    /// The position of the test whose code is left out.
    pub position: usize,
    /// The calls that are not made for that test.
    pub codes: Vec<Code>,
}

/// What the supervisor asks of a worker.
pub enum Command {
    /// Order and select the tests, and answer with [`Notice::Planned`].
    Plan(Box<PlanRequest>),
    /// Build this setup or `run` fixture and keep it, and answer with [`Notice::Built`].
    Build(usize),
    /// Call the `#[reset]` hooks of all that was built, and answer with [`Notice::WasReset`].
    Reset,
    /// This is what became of the `run` fixtures, in the process that keeps them.
    Provide(Vec<Provision>),
    /// Run these attempts, in this order.
    Run(Vec<Attempt>),
    /// Give up the attempts that have not begun, and answer with [`Notice::Recalled`].
    Recall,
    /// Make the call that was announced last.
    Proceed,
    /// Start no further test.
    Stop,
    /// Do not count this time against the running call.
    ExtendTimeout(Duration),
    /// Call no more of the user's code, answer with [`Clue::Threads`], and wait to be killed.
    ShowStacks,
    /// Pass on all that the services have printed, and answer with [`Notice::CaughtUp`].
    CatchUp,
    /// End all fixtures, answer with [`Notice::Quitting`], and exit.
    Quit,
}

/// All that a plan depends on, beside the binary and the parameters.
#[derive(Clone)]
pub struct PlanRequest {
    /// Which tests were asked for.
    pub selection: Selection,
    /// Which order was asked for.
    pub ordering: Ordering,
    /// The file that gives the tests and their order instead.
    pub order_file: Option<OrderFile>,
    /// The folder and the name of the history, if the run has one.
    pub history: Option<(PathBuf, String)>,
    /// A search also needs to know which orders the classes themselves prescribe.
    pub is_for_search: bool,
    /// A later round of `--repeat` asks only for another order, so no requirement is evaluated again.
    pub is_for_later_round: bool,
}

/// What became of one `run` fixture.
#[derive(Clone, Debug, PartialEq)]
pub struct Provision {
    /// The index of the fixture in the suite.
    pub fixture: usize,
    /// The verdicts of the tries to build it that did not pass. The first try of a test that needs
    /// it gets the first of them, and so on.
    pub setbacks: Vec<Verdict>,
    /// A try after those has built it.
    pub is_built: bool,
    /// What its `#[share]` method returned, as text.
    pub shared: Option<String>,
}

/// One try at one root of the plan.
#[derive(Debug, Default, PartialEq)]
pub struct Attempt {
    pub(crate) first_position: usize,
    pub(crate) tasks: Vec<Task>,
    /// The classes around the tasks that the worker may not have built.
    pub(crate) classes: Vec<ClassRef>,
    pub(crate) runtime: Option<Flavor>,
    pub(crate) isolation: Isolation,
    /// Its worker will run nothing else.
    pub(crate) is_alone: bool,
    /// More of its unit follows on this worker.
    pub(crate) continues: bool,
    /// The next root takes over the unit's runtime.
    pub(crate) keeps_runtime: bool,
    /// How many tries at this root have failed before.
    pub(crate) earlier_tries: u32,
    /// A failure here is final, and the run ends at the first.
    pub(crate) fails_fast: bool,
}

/// What a worker tells the supervisor.
pub enum Notice {
    /// Planning is about to call the user's code that this text describes.
    Evaluating(String),
    /// This answers [`Command::Plan`].
    Planned(Result<Box<Planned>, Refusal>),
    /// This answers [`Command::Build`].
    Built(Box<Built>),
    /// This answers [`Command::Reset`].
    WasReset(Verdict),
    /// The next of the attempts that were sent has begun.
    Began,
    /// The worker is about to make this call.
    Entered(Activity),
    /// The call goes on in other code, and so does its clock.
    Within(Activity),
    /// The next test has its result, and runs again only so that a branch can build on it.
    Repeating,
    /// Any thread may send this, ahead of the notices that are waiting.
    Clue(Clue),
    /// The test has this `TempDir`.
    Folder(String),
    /// The attempt has this `ClassTempDir`, in place of any before. The supervisor is to remove it.
    ClassFolder(String),
    /// The worker has services, and these have ended and are not dropped yet.
    Services(Vec<ServiceEnd>),
    /// This answers [`Command::CatchUp`].
    CaughtUp,
    /// The test starts on this order of its operations.
    Trying(String),
    /// The test is through with that order.
    Tried {
        /// The test has failed in that order.
        failed: bool,
    },
    /// Tests finish in plan order.
    Finished(WorkerResult),
    /// The attempt has ended.
    Ended,
    /// So many of the last attempts will not begin.
    Recalled(usize),
    /// The test is about to abort the process, and is to have this verdict all the same.
    AbortingWith(Verdict),
    /// The worker was there for this attempt alone, or can run no more. It quits after this attempt.
    Spent,
    /// The worker has ended all that it built, and exits.
    Quitting,
}

/// The answer to [`Command::Plan`].
pub struct Planned {
    /// The selected tests, in run order.
    pub arrangement: Arrangement,
    /// The cases of the classes that have some, in the order in which building the suite asks for them.
    pub class_cases: Vec<ClassCases>,
    /// Planning has called the user's code, which may have left something in the process.
    pub has_run_users_code: bool,
}

/// The answer to [`Command::Build`].
pub struct Built {
    /// How its constructor and its hooks have fared.
    pub verdict: Verdict,
    /// What its `#[share]` method returned, as text.
    pub shared: Option<String>,
    /// All that the user's code has changed in the process so far, and that a child would inherit.
    pub changes: Inheritance,
}

/// A call of the user's code, which may crash or hang, is about to be made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Activity {
    /// What a failure would be charged to.
    pub subject: Subject,
    /// Which piece of the user's code is called.
    pub code: Code,
    pub(crate) timeout: Option<Duration>,
    /// It may be a future, which the worker ends itself if it gets the time to.
    pub(crate) may_yield: bool,
}

impl Activity {
    /// Describes a call that has no timeout.
    pub fn untimed(subject: Subject, code: Code) -> Self {
        Self {
            subject,
            code,
            timeout: None,
            may_yield: false,
        }
    }
}
