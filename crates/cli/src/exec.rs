//! `cargo procession exec`: one run of all the test binaries that a command starts.

use std::io::{self, IsTerminal};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use procession_base::hub::{HOLDER_VARIABLE, HUB_VARIABLE, RECORD_VARIABLE};
use procession_base::phrase::shell_command;

use crate::conclude::{conclude, default_look, remove_old};
use crate::options::ExecOptions;
use crate::session::{POLL, ToolSession};
use crate::test_arguments::TestArguments;

/// Returns the exit code.
pub(crate) fn exec(options: &ExecOptions) -> Result<u8> {
    let words: Vec<String> = options
        .command
        .iter()
        .map(|word| word.to_string_lossy().into_owned())
        .collect();
    let name = format!("`{}`", shell_command(&words));
    let for_tests = words
        .splitn(2, |word| word == "--")
        .nth(1)
        .unwrap_or_default();
    let arguments = TestArguments::split(for_tests);
    let mut outputs = options.outputs.clone();
    // The binaries write their records where the tool says, so the tool must know where they are wanted.
    // A listing writes none, and must leave the earlier ones alone.
    if !arguments.has("list") {
        outputs.record = outputs.record.or(arguments.value("record").map(Into::into));
    }
    remove_old(&outputs);
    // The session needs the shard, so that it leaves the records of the other shards in the folder.
    let shard = arguments.shard(outputs.record.as_deref())?;
    let mut session = ToolSession::open("exec", &outputs, None, shard)?;

    let mut command = Command::new(&options.command[0]);
    command
        .args(&options.command[1..])
        .env(HUB_VARIABLE, &session.hub.folder);
    command
        .env_remove(RECORD_VARIABLE)
        .env_remove(HOLDER_VARIABLE);
    if io::stdin().is_terminal() {
        // It is not the terminal's foreground job, so reading from that would stop it.
        command.stdin(Stdio::null());
    }
    let mut group = session
        .children
        .start(&mut command, false)
        .with_context(|| format!("cannot start {name}"))?;
    // cargo ends at once on Ctrl-C, and leaves its binary to wind down.
    let status = loop {
        session.serve()?;
        group.pass_on_interrupts();
        match group.status()? {
            Some(status) if !session.hub.has_members() => break status,
            _ => std::thread::sleep(POLL),
        }
    };
    session.children.release(group);
    session.own.add_exit(&name, None, &Ok(status), None);

    let mut merged = session.close(Vec::new())?;
    if merged
        .binaries
        .iter()
        .all(|binary| binary.catalogue.tests.is_empty())
    {
        merged
            .notes
            .push(format!("{name} has run no test of procession's"));
    }
    Ok(conclude(merged, &outputs, default_look()))
}
