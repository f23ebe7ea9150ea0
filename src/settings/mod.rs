//! Turns flags, variables and `harness.toml` into one `Settings`.

mod document;
mod environment;
mod file;
mod flags;
mod help;
mod layer;
mod membership;
mod resolve;
pub(crate) mod salvage;
mod table;
mod values;

use std::path::PathBuf;
use std::time::Duration;

pub(crate) use flags::Flags;
pub(crate) use membership::Membership;
pub(crate) use table::SettingValues;

use crate::base::hub::Hub;
use crate::base::params::Params;
use crate::choice::{DefaultOrderer, Ignored, Ordering, Selection, TagFilter};
use crate::launch::{Launch, Surroundings};
use crate::plan::Defaults;
use crate::report::record::Shard;
use crate::report::{Format, ReportOptions};
use crate::suite::defs::Isolation;

pub(crate) struct Settings {
    pub(crate) launch: Launch,
    pub(crate) surroundings: Surroundings,
    pub(crate) membership: Option<Membership>,
    pub(crate) mode: Mode,
    pub(crate) sharding: Option<Sharding>,
    pub(crate) selection: Selection,
    pub(crate) ordering: Ordering,
    pub(crate) running: Running,
    pub(crate) searching: Searching,
    pub(crate) reporting: Reporting,
    pub(crate) params: Params,
    /// Those of the parameters that flags gave. A variable may hold a secret.
    pub(crate) explicit_params: Params,
    /// What flags and variables gave, without the file and the defaults.
    pub(crate) given: SettingValues,
    /// The file that a flag or a variable named.
    pub(crate) config: Option<PathBuf>,
    pub(crate) warnings: Vec<String>,
}

impl Settings {
    /// Returns what every root gets that declares nothing else.
    pub(crate) fn defaults(&self) -> Defaults {
        Defaults {
            retries: self.running.retries,
            isolation: self.running.isolation,
        }
    }

    /// Returns the hub, and the number of the request, if this process is to hold fixtures for others.
    pub(crate) fn holder(&self) -> Option<(&Hub, usize)> {
        let membership = self.membership.as_ref()?;
        Some((&membership.hub, membership.holder?))
    }

    /// Returns the hub, if this is an ordinary run that is part of one of `cargo procession`. A search
    /// keeps its slots and its fixtures to itself.
    pub(crate) fn hub(&self) -> Option<&Hub> {
        let membership = self.membership.as_ref().filter(|_| self.mode == Mode::Run);
        membership.map(|it| &it.hub)
    }
}

/// For `--shard`.
pub(crate) struct Sharding {
    pub(crate) shard: Shard,
    /// The folder with the records of an earlier run.
    pub(crate) times: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    Run,
    List,
    /// nextest runs each unit as one test.
    ListUnits,
    Check,
    Bisect,
}

impl Mode {
    pub(crate) fn is_listing(self) -> bool {
        matches!(self, Self::List | Self::ListUnits)
    }
}

pub(crate) struct Running {
    /// `None` stands for one worker for each core.
    pub(crate) workers: Option<usize>,
    /// `--nocapture` or its variable was given.
    pub(crate) is_uncaptured: bool,
    /// `--force-run-in-process` was given.
    pub(crate) is_forced_in_process: bool,
    pub(crate) may_fork: bool,
    pub(crate) timeout: Option<Duration>,
    pub(crate) retries: u32,
    pub(crate) fail_fast: bool,
    pub(crate) repeat: Option<Repeat>,
    /// For roots that declare nothing stronger.
    pub(crate) isolation: Isolation,
    pub(crate) deny: Deny,
    pub(crate) lock_dir: PathBuf,
    pub(crate) keeps_history: bool,
}

/// How long `--repeat` goes on.
#[derive(Clone, Copy)]
pub(crate) enum Repeat {
    Rounds(usize),
    /// No round starts after this time.
    For(Duration),
}

/// For `--order-check` and `--order-bisect`.
pub(crate) struct Searching {
    /// `usize::MAX` stands for all that there are.
    pub(crate) rounds: Option<usize>,
    pub(crate) jobs: usize,
    pub(crate) budget: Option<Duration>,
    /// A command for the shell.
    pub(crate) reset: Option<String>,
}

/// What is to be red that is otherwise green.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Deny {
    pub(crate) flaky: bool,
    pub(crate) empty: bool,
    pub(crate) stray_panics: bool,
    pub(crate) skipped: bool,
    pub(crate) dropped_tests: bool,
}

pub(crate) struct Reporting {
    pub(crate) options: ReportOptions,
    pub(crate) junit: Option<JunitPath>,
    pub(crate) logfile: Option<PathBuf>,
    /// The folder for the record.
    pub(crate) record: Option<PathBuf>,
}

/// What `--junit` names.
#[derive(Clone)]
pub(crate) struct JunitPath {
    pub(crate) path: PathBuf,
    pub(crate) is_folder: bool,
}

/// The isolation of a run that asks for none, and of every search.
pub(crate) fn least_isolation(launch: &Launch) -> Isolation {
    if launch.binary.is_compat {
        Isolation::Thread
    } else {
        Isolation::None
    }
}
