//! `--help`, grouped by what the reader wants to do.

use clap::{Arg, Command};

use super::table::SETTINGS;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Heading {
    Choose,
    Order,
    Search,
    Run,
    Report,
    Configure,
    Libtest,
}

/// A flag's long name and its position under its heading. `Z` stands for `-Z`, which has no long name.
type ListedFlag = (&'static str, usize);

/// The headings in the order in which they are shown, each with its title and those of its flags
/// that are not in the table of settings.
#[rustfmt::skip]
const HEADINGS: &[(Heading, &str, &[ListedFlag])] = &[
    (Heading::Choose, "Choose tests",
        &[("exact", 1), ("skip", 2), ("ignored", 5), ("include-ignored", 6), ("list", 10)]),
    (Heading::Order, "Set their order", &[]),
    (Heading::Search, "Find tests that depend on each other", &[]),
    (Heading::Run, "Decide how they run",
        &[("nocapture", 8), ("force-run-in-process", 9)]),
    (Heading::Report, "Read the results",
        &[("show-output", 4), ("quiet", 5), ("color", 6), ("report-time", 7), ("logfile", 8)]),
    (Heading::Configure, "Configure", &[("param", 1)]),
    (Heading::Libtest, "Stand in for libtest",
        &[("exclude-should-panic", 1), ("shuffle", 2), ("shuffle-seed", 3), ("ensure-time", 4), ("test", 5), ("bench", 6), ("Z", 7)]),
];

const AFTER: &str = "\
Each flag that libtest lacks has a variable, such as PROCESSION_ORDER_SEED for --order-seed and
PROCESSION_PARAM_KEY for --param KEY=VALUE, and most have a key in harness.toml. A flag outranks
a variable, which outranks the file.

Exit code: 0 if all passed, 101 after a failure, 2 for a bad setting, 128 + N after signal N.";

pub(super) fn grouped(mut command: Command) -> Command {
    for &(heading, title, other_flags) in HEADINGS {
        let settings = SETTINGS.iter().filter(|it| it.listed_at.0 == heading);
        let flags = settings.map(|it| (it.flag, it.listed_at.1));
        for (flag, position) in flags.chain(other_flags.iter().copied()) {
            let is_it = |it: &&Arg| it.get_long().unwrap_or("Z") == flag && !it.is_positional();
            let found = command.get_arguments().find(is_it);
            if let Some(id) = found.map(|argument| argument.get_id().clone()) {
                // This also moves it to the end, and headings come in the order of their flags.
                command = command.mut_arg(id, |it| it.help_heading(title).display_order(position));
            }
        }
    }
    command
        .about("Runs this binary's tests with the procession harness")
        .long_about(None)
        .help_template("{about}\n\n{usage-heading} {usage}\n\n{all-args}{after-help}")
        .after_help(AFTER)
}
