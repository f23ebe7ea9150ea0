//! `cargo procession`: one run for all the test binaries of a workspace.
//!
//! It is no second harness. Each binary plans and supervises its own tests. This tool lends them slots
//! and `run` fixtures through a hub (`procession_base::hub`), and reads their records.

mod children;
mod conclude;
mod exec;
mod gaps;
mod html;
mod log;
mod merge;
mod options;
mod record;
mod report;
mod run;
mod session;
mod step_summary;
mod test_arguments;
mod wording;

use std::process::ExitCode;

use options::ToolCommand;
use procession_os::exit;

fn main() -> ExitCode {
    let outcome =
        run::stand_in()
            .or_else(children::watchdog)
            .unwrap_or_else(|| match options::parse() {
                ToolCommand::Run(options) => run::run(&options),
                ToolCommand::Exec(options) => exec::exec(&options),
                ToolCommand::Report(options) => report::report(&options),
            });
    let code = outcome.unwrap_or_else(|error| {
        exit::say(format_args!("error: {error:#}"));
        exit::REFUSED
    });
    code.into()
}
