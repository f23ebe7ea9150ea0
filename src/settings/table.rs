//! Every setting of ours: its flag, its variable and its key. All three readers work from this.

/// What a setting's value is in `harness.toml`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    Text,
    /// Text that the file's own folder is the base of.
    Path,
    Integer,
    /// An integer, or `all`.
    Limit,
    /// Words with commas between them, or a list of strings.
    List,
    /// A flag without a value.
    Switch,
    /// A switch whose key says the opposite.
    OffSwitch,
}

pub(super) struct Setting {
    /// Without its dashes. The variable is this in capitals, after `PROCESSION_`.
    pub(super) flag: &'static str,
    pub(super) value_name: &'static str,
    /// The table and the key in `harness.toml`.
    pub(super) key: Option<(&'static str, &'static str)>,
    pub(super) kind: Type,
    pub(super) help: &'static str,
}

const fn setting(
    flag: &'static str,
    value_name: &'static str,
    key: Option<(&'static str, &'static str)>,
    kind: Type,
    help: &'static str,
) -> Setting {
    Setting {
        flag,
        value_name,
        key,
        kind,
        help,
    }
}

#[rustfmt::skip]
pub(super) const SETTINGS: &[Setting] = &[
    setting("order", "NAME", Some(("order", "default")), Type::Text,
        "Default orderer of tests and classes: source, method-name, class-name, display-name, order-annotation, random, failed-first, or a registered one"),
    setting("method-order", "NAME", Some(("order", "methods")), Type::Text,
        "Default orderer of tests"),
    setting("class-order", "NAME", Some(("order", "classes")), Type::Text,
        "Default orderer of classes"),
    setting("order-seed", "N", Some(("order", "seed")), Type::Integer,
        "Seed of the run, any 64-bit integer; implies --order random if nothing else would use it"),
    setting("order-file", "PATH", None, Type::Path,
        "Run exactly the ids in this file, in its order"),
    setting("order-check", "", None, Type::Switch,
        "Search for tests that depend on each other by accident"),
    setting("order-rounds", "N", Some(("order", "rounds")), Type::Limit,
        "Most orders that --order-check tries, or `all` to cover every pair of tests"),
    setting("order-budget", "TIME", Some(("order", "budget")), Type::Text,
        "Time after which --order-check starts no new round, such as 20m"),
    setting("order-jobs", "N", Some(("order", "jobs")), Type::Integer,
        "How many trials a search runs at once; by default one, since tests may share ports"),
    setting("order-reset", "COMMAND", Some(("order", "reset")), Type::Text,
        "Shell command that a search runs before each trial, to reset files and databases"),
    setting("order-bisect", "", None, Type::Switch,
        "Run the order at hand, and explain each failure"),
    setting("tags", "EXPR", Some(("run", "tags")), Type::Text,
        "Run the tests whose tags fit, as in 'db & !(slow | flaky)'"),
    setting("no-deps", "", None, Type::Switch,
        "Do not add the steps and dependencies that the selected tests need"),
    setting("last-failed", "", None, Type::Switch,
        "Run the tests that failed last time, and new ones"),
    setting("no-history", "", Some(("run", "history")), Type::OffSwitch,
        "Neither read nor record the verdicts and times of earlier runs"),
    setting("timeout", "TIME", Some(("run", "timeout")), Type::Text,
        "Default timeout of each test and hook, such as 30s"),
    setting("retries", "N", Some(("run", "retries")), Type::Integer,
        "How often a failed top-level class or free test runs again, by default"),
    setting("fail-fast", "", Some(("run", "fail-fast")), Type::Switch,
        "Start no test after the first failure"),
    setting("isolate", "LEVEL", Some(("run", "isolate")), Type::Text,
        "What each top-level class, free test and case of one gets to itself: none, thread or process"),
    setting("deny", "LIST", Some(("run", "deny")), Type::List,
        "Make these red: flaky, empty, stray-panics, or none; with commas between them"),
    setting("format", "FORMAT", Some(("run", "format")), Type::Text,
        "pretty, terse, tree, json or junit; by default tree on a terminal and pretty elsewhere"),
    setting("junit", "PATH", Some(("run", "junit")), Type::Path,
        "Also write JUnit XML to this file, or to a file per binary in this folder"),
    setting("lock-dir", "PATH", None, Type::Path,
        "Folder through which processes share `lock` and `exclusive`; by default in the target folder"),
    setting("config", "PATH", None, Type::Path,
        "Read this file instead of the nearest harness.toml"),
];
