//! The one definition of each setting. The readers of flags, variables and `harness.toml` and the
//! text of `--help` all work from it, so a new setting needs only an entry here and its use.

use std::fmt::Display;
use std::path::PathBuf;
use std::time::Duration;

use super::help::Heading;
use super::{Deny, Format, JunitPath, Repeat, TagFilter, values};
use crate::base::{Refusal, seed};
use crate::report::record::Shard;
use crate::suite::defs::Isolation;
use procession_engine::order::{self, NamedOrderer};

pub(super) const ORDER_TABLE: &str = "order";
pub(super) const RUN_TABLE: &str = "run";

/// How a setting's value is written, as a flag and in `harness.toml`. The text in a variant is
/// what `--help` calls the value.
#[derive(Clone, Copy)]
pub(super) enum Syntax {
    Text(&'static str),
    /// A path. In the file, it is relative to the file's own folder.
    Path(&'static str),
    Integer(&'static str),
    /// An integer, or `all`.
    Limit(&'static str),
    /// Words with commas between them, or in the file a list of strings.
    List(&'static str),
    /// A flag without a value, and a boolean in the file.
    Switch,
    /// A switch whose key says the opposite, as `history = false` does for `--no-history`.
    OffSwitch,
}

/// How one setting is spelt, described and parsed.
pub(super) struct Setting {
    /// The flag without its dashes. The variable's name is made from it.
    pub(super) flag: &'static str,
    pub(super) syntax: Syntax,
    /// The table and the key in `harness.toml`, if the file can give this setting.
    pub(super) key: Option<(&'static str, &'static str)>,
    /// The heading in `--help`, and the position under it. libtest's flags take up positions too.
    pub(super) listed_at: (Heading, usize),
    pub(super) help: &'static str,
    is_in: fn(&SettingValues) -> bool,
    parse_into: fn(&mut SettingValues, &str) -> Result<(), Refusal>,
}

impl Setting {
    pub(super) fn variable(&self) -> String {
        crate::base::flags::variable_of(self.flag)
    }
}

impl SettingValues {
    pub(super) fn has(&self, setting: &Setting) -> bool {
        (setting.is_in)(self)
    }

    /// Parses `text` as the value of `setting`. An error names `place`, where the text came from.
    pub(super) fn set(
        &mut self,
        setting: &Setting,
        text: &str,
        place: impl Display,
    ) -> Result<(), Refusal> {
        (setting.parse_into)(self, text).map_err(|error| error.at(place))
    }

    /// Does what [`Self::set`] does, unless the setting has a value already. This is for libtest's
    /// aliases, which yield to our own spelling in the same source.
    pub(super) fn set_by_alias(
        &mut self,
        setting: &Setting,
        text: &str,
        place: &str,
    ) -> Result<(), Refusal> {
        if self.has(setting) {
            return Ok(());
        }
        self.set(setting, text, place)
    }
}

/// Each entry is `name: Type = parser => { the fields of its Setting }`. It becomes the field
/// `SettingValues::name`, the function `Setting::name()` and an item of `SETTINGS`.
macro_rules! settings {
    ($($name:ident: $type:ty = $parse:path => { $($fields:tt)* })*) => {
        /// What one source of settings gives, or several merged. A field is `None` if none of them
        /// gives that setting.
        #[derive(Clone, Default)]
        pub(crate) struct SettingValues {
            $(pub(crate) $name: Option<$type>,)*
        }

        impl SettingValues {
            /// Takes from `weaker` each setting that `self` lacks.
            pub(super) fn or(self, weaker: Self) -> Self {
                Self { $($name: self.$name.or(weaker.$name),)* }
            }
        }

        impl Setting {
            $(pub(super) const fn $name() -> Self {
                Self {
                    $($fields)*
                    is_in: |given| given.$name.is_some(),
                    parse_into: |given, text| {
                        given.$name = Some($parse(text)?);
                        Ok(())
                    },
                }
            })*
        }

        /// Every setting, in the order in which an error lists the known keys.
        pub(super) const SETTINGS: &[Setting] = &[$(Setting::$name()),*];
    };
}

settings! {
    order: &'static NamedOrderer = order::find => {
        flag: "order", syntax: Syntax::Text("NAME"), key: Some((ORDER_TABLE, "default")),
        listed_at: (Heading::Order, 1),
        help: "Default orderer of tests and classes: source, method-name, class-name, display-name, order-annotation, random, failed-first, or a registered one",
    }
    method_order: &'static NamedOrderer = order::find => {
        flag: "method-order", syntax: Syntax::Text("NAME"), key: Some((ORDER_TABLE, "methods")),
        listed_at: (Heading::Order, 2),
        help: "Default orderer of tests",
    }
    class_order: &'static NamedOrderer = order::find => {
        flag: "class-order", syntax: Syntax::Text("NAME"), key: Some((ORDER_TABLE, "classes")),
        listed_at: (Heading::Order, 3),
        help: "Default orderer of classes",
    }
    order_seed: u64 = seed::parse => {
        flag: "order-seed", syntax: Syntax::Integer("N"), key: Some((ORDER_TABLE, "seed")),
        listed_at: (Heading::Order, 4),
        help: "Seed of the run, any 64-bit integer; implies --order random if nothing else would use it",
    }
    order_file: PathBuf = values::path => {
        flag: "order-file", syntax: Syntax::Path("PATH"), key: None,
        listed_at: (Heading::Order, 5),
        help: "Run exactly the ids in this file, in its order",
    }
    order_check: bool = values::switch => {
        flag: "order-check", syntax: Syntax::Switch, key: None,
        listed_at: (Heading::Search, 1),
        help: "Search for tests that depend on each other by accident",
    }
    order_rounds: usize = values::limit => {
        flag: "order-rounds", syntax: Syntax::Limit("N"), key: Some((ORDER_TABLE, "rounds")),
        listed_at: (Heading::Search, 3),
        help: "Most orders that --order-check tries, or `all` to cover every pair of tests",
    }
    order_budget: Duration = values::budget => {
        flag: "order-budget", syntax: Syntax::Text("TIME"), key: Some((ORDER_TABLE, "budget")),
        listed_at: (Heading::Search, 4),
        help: "Time after which --order-check starts no new round, such as 20m",
    }
    order_jobs: usize = values::positive => {
        flag: "order-jobs", syntax: Syntax::Integer("N"), key: Some((ORDER_TABLE, "jobs")),
        listed_at: (Heading::Search, 5),
        help: "How many trials a search runs at once; by default one, since tests may share ports",
    }
    order_reset: String = values::command => {
        flag: "order-reset", syntax: Syntax::Text("COMMAND"), key: Some((ORDER_TABLE, "reset")),
        listed_at: (Heading::Search, 6),
        help: "Shell command that a search runs before each trial, to reset files and databases",
    }
    order_bisect: bool = values::switch => {
        flag: "order-bisect", syntax: Syntax::Switch, key: None,
        listed_at: (Heading::Search, 2),
        help: "Run the order at hand, and explain each failure",
    }
    tags: TagFilter = TagFilter::parse => {
        flag: "tags", syntax: Syntax::Text("EXPR"), key: Some((RUN_TABLE, "tags")),
        listed_at: (Heading::Choose, 3),
        help: "Run the tests whose tags fit, as in 'db & !(slow | flaky)'",
    }
    no_deps: bool = values::switch => {
        flag: "no-deps", syntax: Syntax::Switch, key: None,
        listed_at: (Heading::Choose, 7),
        help: "Do not add the steps and dependencies that the selected tests need",
    }
    last_failed: bool = values::switch => {
        flag: "last-failed", syntax: Syntax::Switch, key: None,
        listed_at: (Heading::Choose, 4),
        help: "Run the tests that failed last time, and new ones",
    }
    no_history: bool = values::switch => {
        flag: "no-history", syntax: Syntax::OffSwitch, key: Some((RUN_TABLE, "history")),
        listed_at: (Heading::Configure, 4),
        help: "Neither read nor record the verdicts and times of earlier runs",
    }
    timeout: Duration = values::timeout => {
        flag: "timeout", syntax: Syntax::Text("TIME"), key: Some((RUN_TABLE, "timeout")),
        listed_at: (Heading::Run, 3),
        help: "Default timeout of each test and hook, such as 30s",
    }
    retries: u32 = values::count => {
        flag: "retries", syntax: Syntax::Integer("N"), key: Some((RUN_TABLE, "retries")),
        listed_at: (Heading::Run, 4),
        help: "How often a failed top-level class or free test runs again, by default",
    }
    repeat: Repeat = values::repeat => {
        flag: "repeat", syntax: Syntax::Text("N|TIME"), key: None,
        listed_at: (Heading::Run, 5),
        help: "Run the selected tests so many times, or for so long, to find a failure that is rare",
    }
    fail_fast: bool = values::switch => {
        flag: "fail-fast", syntax: Syntax::Switch, key: Some((RUN_TABLE, "fail-fast")),
        listed_at: (Heading::Run, 6),
        help: "Start no test after the first failure",
    }
    isolate: Isolation = values::isolation => {
        flag: "isolate", syntax: Syntax::Text("LEVEL"), key: Some((RUN_TABLE, "isolate")),
        listed_at: (Heading::Run, 2),
        help: "What each top-level class, free test and case of one gets to itself: none, thread or process",
    }
    no_fork: bool = values::switch => {
        flag: "no-fork", syntax: Syntax::OffSwitch, key: Some((RUN_TABLE, "fork")),
        listed_at: (Heading::Run, 10),
        help: "Have each worker load the binary and run its static constructors, on Linux too",
    }
    deny: Deny = values::deny => {
        flag: "deny", syntax: Syntax::List("LIST"), key: Some((RUN_TABLE, "deny")),
        listed_at: (Heading::Run, 7),
        help: "Make these red: flaky, empty, stray-panics, skipped, dropped-tests, or none; with commas between them",
    }
    format: Format = values::format => {
        flag: "format", syntax: Syntax::Text("FORMAT"), key: Some((RUN_TABLE, "format")),
        listed_at: (Heading::Report, 1),
        help: "pretty, terse, tree, json or junit; by default tree on a terminal and pretty elsewhere",
    }
    junit: JunitPath = values::junit_path => {
        flag: "junit", syntax: Syntax::Path("PATH"), key: Some((RUN_TABLE, "junit")),
        listed_at: (Heading::Report, 2),
        help: "Also write JUnit XML to this file, or to a file per binary in this folder",
    }
    record: PathBuf = values::path => {
        flag: "record", syntax: Syntax::Path("FOLDER"), key: Some((RUN_TABLE, "record")),
        listed_at: (Heading::Report, 3),
        help: "Also write all that happens to a file in this folder, for `cargo procession report`",
    }
    shard: Shard = str::parse => {
        flag: "shard", syntax: Syntax::Text("K/N"), key: None,
        listed_at: (Heading::Choose, 8),
        help: "Run only the Kth of N parts of the selected units",
    }
    shard_times: PathBuf = values::path => {
        flag: "shard-times", syntax: Syntax::Path("FOLDER"), key: Some((RUN_TABLE, "shard-times")),
        listed_at: (Heading::Choose, 9),
        help: "Balance the shards by the records of an earlier run in this folder",
    }
    test_threads: usize = values::positive => {
        flag: "test-threads", syntax: Syntax::Integer("N"), key: Some((RUN_TABLE, "test-threads")),
        listed_at: (Heading::Run, 1),
        help: "How many workers run units in parallel; by default, one per core",
    }
    lock_dir: PathBuf = values::path => {
        flag: "lock-dir", syntax: Syntax::Path("PATH"), key: None,
        listed_at: (Heading::Configure, 3),
        help: "Folder through which processes share `lock` and `exclusive`; by default in the target folder",
    }
    config: PathBuf = values::path => {
        flag: "config", syntax: Syntax::Path("PATH"), key: None,
        listed_at: (Heading::Configure, 2),
        help: "Read this file instead of the nearest harness.toml",
    }
}
