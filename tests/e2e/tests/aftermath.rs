//! A failure that comes after its tests is remembered, and its replay repeats it.

use std::fs;

use tempfile::TempDir;

use crate::support::{Cmd, fixture, shell};

/// The fixture in a target folder of its own, after a run in which all passed.
struct Target(TempDir);

impl Target {
    fn new() -> Self {
        let target = Self(TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap());
        fs::create_dir_all(target.0.path().join("debug/deps")).unwrap();
        fs::hard_link(env!("CARGO_BIN_EXE_aftermath"), target.binary()).unwrap();
        target.command("").run().exits(0);
        // With nothing to select, `--last-failed` would run everything.
        let failing = target.command("till --exact").env("FAIL", "till");
        failing.run().exits(101);
        target
    }

    fn binary(&self) -> std::path::PathBuf {
        let name = format!("debug/aftermath{}", std::env::consts::EXE_SUFFIX);
        self.0.path().join(name)
    }

    fn command(&self, arguments: &str) -> Cmd {
        let command = Cmd::new(self.binary()).env("RUST_TEST_THREADS", "1");
        command.env("PROCESSION_NO_HISTORY", "").words(arguments)
    }

    fn last_failed(&self) -> String {
        let listed = self.command("--last-failed --list").run().listed();
        listed.join(" ")
    }
}

#[test]
fn last_failed_runs_the_users_of_a_fixture_whose_end_failed() {
    let target = Target::new();
    target.command("").env("FAIL", "pool,till").run().exits(101);
    assert_eq!(target.last_failed(), "borrows queries till");
}

#[test]
fn a_run_that_is_killed_in_a_teardown_has_recorded_no_pass_that_rests_on_it() {
    for (filters, end, selected) in [
        ("plain Till", "close", "till Till::opens Till::counts"),
        ("plain borrows", "pool", "borrows till"),
        ("plain writer", "server", "writer till"),
    ] {
        let target = Target::new();
        let running = target.command(filters).env("WAIT", end).start();
        running.wait_for("reached");
        e2e::eventually("a save", || !target.last_failed().contains("plain"));
        running.kill();
        running.finish();
        assert_eq!(target.last_failed(), selected);
    }
}

#[test]
fn an_older_run_leaves_the_failure_that_a_newer_one_recorded() {
    let target = Target::new();
    let older = target.command("Till").env("WAIT", "close").start();
    older.wait_for("reached");
    target.command("Till").env("FAIL", "opens").run().exits(101);
    older.release("go");
    older.finish().exits(0);
    assert_eq!(target.last_failed(), "till Till::opens");
}

#[test]
fn a_failure_that_cannot_be_recorded_is_warned_of_and_runs_again() {
    let target = Target::new();
    let lock = target.0.path().join("procession/history.lock");
    fs::remove_file(&lock).unwrap();
    fs::create_dir(&lock).unwrap();
    (target.command("plain").env("FAIL", "plain").run())
        .says("warning: cannot record this run in the history")
        .never_says("to run what failed");
    fs::remove_dir(&lock).unwrap();
    assert!(target.last_failed().starts_with("plain "));
}

#[test]
fn the_replay_of_a_fixtures_end_runs_its_users_and_no_other_test() {
    for (end, id, results) in [
        (
            "pool",
            "Pool::[after_all]",
            "borrows queries Pool::[after_all]",
        ),
        (
            "server",
            "[teardown]",
            "early_reader writer late_reader [teardown]",
        ),
    ] {
        let failing = |command: Cmd| command.env("FAIL", end).run().exits(101);
        let first = failing(fixture!("aftermath", "--test-threads 1"));
        let again = failing(first.replay_after(&format!("{id} stdout")));
        assert_eq!(again.ids().join(" "), results);
    }
    let search = fixture!("aftermath", "plain writer --order-check").env("FAIL", "server");
    let again = search.run().replay_after("teardown failed");
    again
        .env("FAIL", "server")
        .run()
        .gives("writer:ok [teardown]:FAILED");
}

#[test]
fn skip_neither_widens_a_replay_nor_is_lost_in_it() {
    for (skipped, calls) in [
        ("plain", "opens, counts, close"),
        ("opens", "counts, close"),
    ] {
        let first = fixture!("aftermath", "--skip").arg(skipped);
        let first = first.env("FAIL", "counts").run();
        first.replay_after("counts stdout").run().called(calls);
    }
}

#[test]
fn many_filters_are_not_repeated_after_each_failure() {
    let ids = (1..=100).map(|number| format!("noisy::case_{number}"));
    let first = ids
        .fold(fixture!("aftermath", "--tags manual --exact"), Cmd::arg)
        .run();
    assert_eq!(
        first
            .stdout
            .matches("noisy::case_99 noisy::case_100")
            .count(),
        0
    );
    assert_eq!(first.replay_after("case_7 stdout").run().ids(), first.ids());
}

#[test]
fn a_finding_whose_cause_is_in_a_run_fixture_fails_in_its_replay() {
    let leaking = |command: Cmd| command.env("LEAK", "writer").run().exits(101);
    let search = leaking(fixture!("aftermath", "plain _reader writer --order-check"));
    for victim in ["early_reader", "late_reader"] {
        leaking(search.replay_after(&format!(": {victim}")))
            .says(&format!("test {victim} ... FAILED"))
            .never_says("plain");
    }
}

#[test]
fn the_replay_of_a_findings_replay_has_the_reset_too() {
    let failing = |command: Cmd| command.env("FAIL", "plain").run().exits(101);
    let search = fixture!("aftermath", "plain --order-bisect --order-reset");
    let mut output = failing(search.arg("echo reset>>calls"));
    for _ in 0..2 {
        output = failing(output.replay_after("")).called("reset, plain");
    }
}

#[test]
fn a_step_that_an_earlier_one_breaks_is_not_said_to_fail_always() {
    let search = fixture!("aftermath", "Ticket --tags manual --order-check").run();
    let search = (search.exits(101).never_says("always fails"))
        .says("Ticket::redeem fails after Ticket::cancel in their declared order");
    (search.replay_after("").run()).gives("issue:ok cancel:ok redeem:FAILED");
    let (_, passing) = search.stdout.split_once("it passes in: ").unwrap();
    (shell(passing.lines().next().unwrap()).run()).gives("issue:ok redeem:ok");
}
