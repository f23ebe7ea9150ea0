//! `--help`, grouped by what the reader wants to do.

use clap::{Arg, Command};

/// Each heading with its flags, in the order in which they are shown. `Z` has no long name.
#[rustfmt::skip]
const TASKS: &[(&str, &[&str])] = &[
    ("Choose tests", &["exact", "skip", "tags", "last-failed", "ignored", "include-ignored", "no-deps", "list"]),
    ("Set their order", &["order", "method-order", "class-order", "order-seed", "order-file"]),
    ("Find tests that depend on each other",
        &["order-check", "order-bisect", "order-rounds", "order-budget", "order-jobs", "order-reset"]),
    ("Decide how they run",
        &["test-threads", "isolate", "timeout", "retries", "fail-fast", "deny", "nocapture", "force-run-in-process"]),
    ("Read the results", &["format", "junit", "show-output", "quiet", "color", "report-time", "logfile"]),
    ("Configure", &["param", "config", "lock-dir", "no-history"]),
    ("Stand in for libtest",
        &["exclude-should-panic", "shuffle", "shuffle-seed", "ensure-time", "test", "bench", "Z"]),
];

const AFTER: &str = "\
Each flag that libtest lacks has a variable, such as PROCESSION_ORDER_SEED for --order-seed and
PROCESSION_PARAM_KEY for --param KEY=VALUE, and most have a key in harness.toml. A flag outranks
a variable, which outranks the file.

Exit code: 0 if all passed, 101 after a failure, 2 for a bad setting, 128 + N after signal N.";

pub(super) fn grouped(mut command: Command) -> Command {
    for &(heading, flags) in TASKS {
        for (place, &flag) in flags.iter().enumerate() {
            let is_it = |it: &&Arg| it.get_long().unwrap_or("Z") == flag && !it.is_positional();
            let found = command.get_arguments().find(is_it);
            if let Some(id) = found.map(|argument| argument.get_id().clone()) {
                // This also moves it to the end, and headings come in the order of their flags.
                command = command.mut_arg(id, |it| it.help_heading(heading).display_order(place));
            }
        }
    }
    command
        .about("Runs this binary's tests with the procession harness")
        .long_about(None)
        .help_template("{about}\n\n{usage-heading} {usage}\n\n{all-args}{after-help}")
        .after_help(AFTER)
}
