//! The command line: libtest-mimic's parser, widened to all of libtest's flags and ours.

use std::ffi::OsString;

use clap::builder::Resettable;
use clap::{Arg, ArgAction, ArgMatches, Command, CommandFactory, FromArgMatches};
use libtest_mimic::Arguments;

use super::layer::Layer;
use super::table::{SETTINGS, Setting, SettingValues, Syntax};
use crate::base::Refusal;
use crate::base::params::Params;

// The flags of libtest's that libtest-mimic lacks.
const EXCLUDE_SHOULD_PANIC: &str = "exclude-should-panic";
const FORCE_RUN_IN_PROCESS: &str = "force-run-in-process";
const REPORT_TIME: &str = "report-time";
const ENSURE_TIME: &str = "ensure-time";
const SHUFFLE: &str = "shuffle";
const SHUFFLE_SEED: &str = "shuffle-seed";

const PARAM: &str = "param";

/// A command line that is well formed. The values of our settings are not checked yet.
pub(crate) struct Flags {
    pub(super) libtest: Arguments,
    pub(super) filters: Vec<String>,
    pub(super) exclude_should_panic: bool,
    pub(super) force_run_in_process: bool,
    pub(super) report_time: bool,
    pub(super) ensure_time: bool,
    shuffle: bool,
    shuffle_seed: Option<String>,
    /// Each of our settings that was given, with the text of its value.
    settings: Vec<(&'static Setting, String)>,
    params: Params,
}

impl Flags {
    /// The error is also how clap hands over the help text.
    pub(crate) fn parse(
        arguments: impl IntoIterator<Item = OsString>,
    ) -> Result<Self, clap::Error> {
        let arguments: Vec<OsString> = arguments.into_iter().collect();
        let mut command = command();
        if arguments
            .iter()
            .any(|word| word == "--help" || word == "-h")
        {
            command = super::help::grouped(command);
        }
        let mut matches = command.try_get_matches_from_mut(arguments)?;
        // Ours are taken out first, since libtest-mimic would expect its own type for `--format`.
        let settings = SETTINGS
            .iter()
            .filter_map(|setting| Some((setting, take_text(&mut matches, setting)?)))
            .collect();
        let mut params = Params::default();
        for (key, value) in take_all::<(String, String)>(&mut matches, PARAM) {
            params.set(&key, &value);
        }
        Ok(Self {
            filters: take_all(&mut matches, "filter"),
            exclude_should_panic: matches.get_flag(EXCLUDE_SHOULD_PANIC),
            force_run_in_process: matches.get_flag(FORCE_RUN_IN_PROCESS),
            report_time: matches.get_flag(REPORT_TIME),
            ensure_time: matches.get_flag(ENSURE_TIME),
            shuffle: matches.get_flag(SHUFFLE),
            shuffle_seed: matches.remove_one(SHUFFLE_SEED),
            libtest: Arguments::from_arg_matches_mut(&mut matches)?,
            settings,
            params,
        })
    }

    /// Parses the values of our settings, and of libtest's aliases for them.
    pub(super) fn layer(&self) -> Result<Layer, Refusal> {
        let mut values = SettingValues::default();
        for (setting, text) in &self.settings {
            values.set(setting, text, format_args!("--{}", setting.flag))?;
        }
        if let Some(seed) = &self.shuffle_seed {
            values.set_by_alias(&Setting::order_seed(), seed, "--shuffle-seed")?;
        }
        if self.shuffle || self.shuffle_seed.is_some() {
            values.set_by_alias(&Setting::order(), "random", "--shuffle")?;
        }
        if self.libtest.quiet {
            values.set_by_alias(&Setting::format(), "terse", "--quiet")?;
        }
        let params = self.params.clone();
        Ok(Layer { values, params })
    }
}

/// libtest-mimic's id for `--test-threads`. That setting keeps libtest-mimic's argument, which
/// refuses anything but a number.
const TEST_THREADS_ID: &str = "test_threads";

/// Removes a setting from `matches`, and returns its value as a variable would spell it.
fn take_text(matches: &mut ArgMatches, setting: &Setting) -> Option<String> {
    if setting.flag == Setting::test_threads().flag {
        return Some(matches.remove_one::<usize>(TEST_THREADS_ID)?.to_string());
    }
    match setting.syntax {
        Syntax::Switch | Syntax::OffSwitch => {
            matches.get_flag(setting.flag).then(|| "true".to_owned())
        }
        Syntax::List(_) => {
            let lists: Vec<String> = matches.remove_many(setting.flag)?.collect();
            Some(lists.join(","))
        }
        _ => matches.remove_one(setting.flag),
    }
}

fn take_all<T: Clone + Send + Sync + 'static>(matches: &mut ArgMatches, id: &str) -> Vec<T> {
    matches.remove_many(id).into_iter().flatten().collect()
}

fn command() -> Command {
    let switch = |name: &'static str, help: &'static str| {
        Arg::new(name)
            .long(name)
            .action(ArgAction::SetTrue)
            .help(help)
    };
    let valued = |name: &'static str, value: &'static str, help: &'static str| {
        Arg::new(name)
            .long(name)
            .value_name(value)
            .allow_negative_numbers(true)
            .help(help)
    };
    let mut command = Arguments::command()
        .name("procession")
        .args_override_self(true)
        .mut_args(as_in_libtest)
        .args([
            switch(EXCLUDE_SHOULD_PANIC, "Leave out the tests marked #[should_panic]"),
            switch(FORCE_RUN_IN_PROCESS, "Use just one process, for a tool that must see the tests"),
            switch(REPORT_TIME, "Show the time of each test"),
            switch(ENSURE_TIME, "Use libtest's critical time as the default timeout: 1s, or from RUST_TEST_TIME_INTEGRATION"),
            switch(SHUFFLE, "The same as --order random"),
            valued(SHUFFLE_SEED, "N", "The same as --order random --order-seed N"),
        ]);
    for setting in SETTINGS {
        let argument = match setting.syntax {
            Syntax::Switch | Syntax::OffSwitch => switch(setting.flag, setting.help),
            Syntax::List(value) => {
                valued(setting.flag, value, setting.help).action(ArgAction::Append)
            }
            Syntax::Text(value)
            | Syntax::Path(value)
            | Syntax::Integer(value)
            | Syntax::Limit(value) => valued(setting.flag, value, setting.help),
        };
        command = if setting.flag == Setting::test_threads().flag {
            command.mut_arg(TEST_THREADS_ID, |theirs| {
                let value_names = argument.get_value_names().unwrap_or_default();
                theirs.value_names(value_names).help(setting.help)
            })
        } else if setting.flag == Setting::format().flag {
            // libtest-mimic has this flag too, with fewer formats.
            command.mut_arg(setting.flag, |_| argument)
        } else {
            command.arg(argument)
        };
    }
    let param = valued(
        PARAM,
        "KEY=VALUE",
        "A parameter for tests and orderers; may be repeated",
    );
    command.arg(param.action(ArgAction::Append).value_parser(key_and_value))
}

/// libtest-mimic takes one filter, refuses pairs of flags that libtest takes, and describes a
/// runner that is not ours.
fn as_in_libtest(argument: Arg) -> Arg {
    let argument = argument.long_help(None);
    match argument.get_id().as_str() {
        "filter" => argument
            .action(ArgAction::Append)
            .help("Run the tests whose id contains any of these"),
        "nocapture" => argument
            .visible_alias("no-capture")
            .help("Run one unit at a time, without capturing output"),
        "quiet" | "test" => argument.conflicts_with(Resettable::Reset),
        "bench" => argument.help("Run benchmarks, of which there are none: every test is ignored"),
        "ignored" => argument
            .conflicts_with("include_ignored")
            .help("Run only the ignored tests"),
        "include_ignored" => argument.help("Run the ignored tests too"),
        "exact" => argument.help("Match whole ids; the id of a class selects all of it"),
        "list" => argument.help("List the tests in run order"),
        "show_output" => argument.help("Show the output of passed tests and hooks too"),
        "unstable_flags" => argument
            .value_name("FLAG")
            .hide_possible_values(true)
            .help("Accepted for libtest's sake: -Z unstable-options"),
        "logfile" => argument.help("Also write one line per test to this file"),
        "color" => argument
            .hide_possible_values(true)
            .help("Whether to colour the output; auto honours NO_COLOR"),
        _ => argument,
    }
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((key, value)) if !key.is_empty() => Ok((key.to_owned(), value.to_owned())),
        _ => Err("write KEY=VALUE"),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use crate::base::flags::SWITCHES;

    #[test]
    fn the_tool_knows_exactly_the_flags_that_take_no_value() {
        let mut command = super::command();
        command.build();
        let switches: BTreeSet<&str> = command
            .get_arguments()
            .filter(|it| !it.get_action().takes_values())
            .flat_map(|it| {
                it.get_all_aliases()
                    .into_iter()
                    .flatten()
                    .chain(it.get_long())
            })
            .collect();
        assert_eq!(switches, SWITCHES.iter().copied().collect());
    }
}
