//! What `run` reads from its command line for itself.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use procession_base::flags::{NOCAPTURE_VARIABLE, is_on_for_libtest};
use procession_report::ReportOptions;
use procession_report::record::Shard;

use crate::conclude::default_look;
use crate::options::Outputs;
use crate::test_arguments::TestArguments;

/// The flags that make sense only for one binary at a time.
const FOR_ONE_BINARY: [&str; 8] = [
    "list",
    "help",
    "-h",
    "format",
    "logfile",
    "bench",
    "order-check",
    "order-bisect",
];

pub(super) struct RunSettings {
    /// What is left for the binaries.
    pub(super) arguments: TestArguments,
    pub(super) slots: usize,
    pub(super) look: ReportOptions,
    pub(super) fails_fast: bool,
    /// Under `--nocapture`, one binary runs at a time, and what it prints is shown as it comes.
    pub(super) shows_output: bool,
    pub(super) shard: Option<Shard>,
    /// The folder of the records by whose times the shards are balanced.
    pub(super) shard_times: Option<PathBuf>,
}

/// Returns the files that the run is to write. `--junit` and `--record` may also follow `--`. They are
/// taken from there, since the tool writes those files for all the binaries.
pub(super) fn take_outputs(before_dashes: &Outputs, arguments: &mut TestArguments) -> Outputs {
    let mut outputs = before_dashes.clone();
    outputs.junit = outputs.junit.or(arguments.take("junit").map(Into::into));
    outputs.record = outputs.record.or(arguments.value("record").map(Into::into));
    arguments.take("record");
    outputs
}

impl RunSettings {
    /// `jobs` is the value of `--jobs`.
    pub(super) fn new(
        mut arguments: TestArguments,
        jobs: Option<NonZeroUsize>,
        outputs: &Outputs,
    ) -> Result<Self> {
        refuse_flags_for_one_binary(&arguments)?;
        let threads = arguments.value("test-threads").map(|text| {
            text.parse::<NonZeroUsize>()
                .with_context(|| format!("--test-threads cannot be {text:?}"))
        });
        let slots = jobs
            .or(threads.transpose()?)
            .or_else(|| std::thread::available_parallelism().ok());
        let shows_output = arguments.has("nocapture")
            || arguments.has("no-capture")
            || is_on_for_libtest(std::env::var_os(NOCAPTURE_VARIABLE));

        let mut look = default_look();
        look.show_output = arguments.has("show-output");
        look.color = arguments.take("color").map_or(look.color, |when| {
            when == "always" || (when == "auto" && look.color)
        });
        look.is_live &= !shows_output;

        let shard = arguments.shard(outputs.record.as_deref())?;
        let shard_times = shard.and_then(|_| arguments.make_absolute("shard-times"));
        Ok(Self {
            slots: slots.filter(|_| !shows_output).map_or(1, usize::from),
            fails_fast: arguments.is_on("fail-fast"),
            arguments,
            look,
            shows_output,
            shard,
            shard_times,
        })
    }
}

fn refuse_flags_for_one_binary(arguments: &TestArguments) -> Result<()> {
    for flag in FOR_ONE_BINARY {
        // Of these flags, only those of the order search have a variable too.
        if arguments.has(flag) || (flag.starts_with("order-") && arguments.is_on(flag)) {
            let dashes = if flag.starts_with('-') { "" } else { "--" };
            bail!(
                "{dashes}{flag} is for one binary at a time, so `cargo procession run` does not take it\n  give it to `cargo test`"
            );
        }
    }
    Ok(())
}
