//! The command line: libtest-mimic's parser, widened to all of libtest's flags and ours.

use std::ffi::OsString;

use clap::builder::Resettable;
use clap::{Arg, ArgAction, ArgMatches, Command, CommandFactory, FromArgMatches};
use libtest_mimic::Arguments;

use super::layer::Layer;
use super::table::{SETTINGS, Type};

pub(crate) struct Flags {
    pub(super) libtest: Arguments,
    pub(super) filters: Vec<String>,
    pub(super) layer: Layer,
    /// For the flags of libtest's that `Arguments` lacks.
    matches: Option<ArgMatches>,
}

impl Flags {
    /// The error is also how clap hands over the help text.
    pub(crate) fn parse(
        arguments: impl IntoIterator<Item = OsString>,
    ) -> Result<Self, clap::Error> {
        let arguments: Vec<OsString> = arguments.into_iter().collect();
        match super::quick::parse(arguments.get(1..).unwrap_or_default()) {
            Some(flags) => Ok(flags),
            None => Self::parse_fully(arguments),
        }
    }

    pub(super) fn parse_fully(arguments: Vec<OsString>) -> Result<Self, clap::Error> {
        let mut command = command();
        if arguments
            .iter()
            .any(|word| word == "--help" || word == "-h")
        {
            command = super::help::grouped(command);
        }
        let mut matches = command.try_get_matches_from_mut(arguments)?;
        let mut layer = Layer::default();
        for setting in SETTINGS {
            let value = match setting.kind {
                Type::Switch | Type::OffSwitch => {
                    matches.get_flag(setting.flag).then(|| "true".to_owned())
                }
                Type::List => (matches.remove_many::<String>(setting.flag))
                    .map(|lists| lists.collect::<Vec<_>>().join(",")),
                _ => matches.remove_one::<String>(setting.flag),
            };
            if let Some(value) = value {
                layer.set(setting.flag, value, format!("--{}", setting.flag));
            }
        }
        if let Some(seed) = matches.get_one::<String>("shuffle-seed") {
            layer.suggest("order-seed", seed, "--shuffle-seed");
        }
        if matches.get_flag("shuffle") || matches.contains_id("shuffle-seed") {
            layer.suggest("order", "random", "--shuffle");
        }
        let params = matches.remove_many::<(String, String)>("param");
        for (key, value) in params.into_iter().flatten() {
            layer.params.set(&key, &value);
        }
        let filters = matches.remove_many("filter");
        let filters = filters.into_iter().flatten().collect();
        let libtest = Arguments::from_arg_matches_mut(&mut matches)?;
        Ok(Self::new(libtest, filters, layer, Some(matches)))
    }

    pub(super) fn new(
        libtest: Arguments,
        filters: Vec<String>,
        mut layer: Layer,
        matches: Option<ArgMatches>,
    ) -> Self {
        if libtest.quiet {
            layer.suggest("format", "terse", "--quiet");
        }
        if let Some(threads) = libtest.test_threads {
            layer.set("test-threads", threads.to_string(), "--test-threads");
        }
        Self {
            libtest,
            filters,
            layer,
            matches,
        }
    }

    pub(super) fn is_set(&self, flag: &str) -> bool {
        self.matches.as_ref().is_some_and(|it| it.get_flag(flag))
    }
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
            switch("exclude-should-panic", "Leave out the tests marked #[should_panic]"),
            switch("force-run-in-process", "Use just one process, for a tool that must see the tests"),
            switch("report-time", "Show the time of each test"),
            switch("ensure-time", "Use libtest's critical time as the default timeout: 1s, or from RUST_TEST_TIME_INTEGRATION"),
            switch("shuffle", "The same as --order random"),
            valued("shuffle-seed", "N", "The same as --order random --order-seed N"),
        ]);
    for setting in SETTINGS {
        let argument = match setting.kind {
            Type::Switch | Type::OffSwitch => switch(setting.flag, setting.help),
            Type::List => {
                valued(setting.flag, setting.value_name, setting.help).action(ArgAction::Append)
            }
            _ => valued(setting.flag, setting.value_name, setting.help),
        };
        command = match setting.flag {
            "format" => command.mut_arg("format", |_| argument),
            _ => command.arg(argument),
        };
    }
    let param = valued(
        "param",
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
            .help("Run one unit at a time, without workers and without capturing output"),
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
        "test_threads" => argument
            .value_name("N")
            .help("How many workers run units in parallel; by default, one per core"),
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
