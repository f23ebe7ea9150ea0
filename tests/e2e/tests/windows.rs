//! What Windows does in a way of its own. The other modules run there too, as far as they can.

use std::os::windows::process::CommandExt;

use windows_sys::Win32::System::Threading::CREATE_NO_WINDOW;

use crate::support::{Cmd, fixture, is_alive};

const PROGRAM: &str = env!("CARGO_BIN_EXE_on_windows");

#[test]
fn what_rust_c_and_children_print_is_charged_to_the_test_in_order() {
    let output = fixture!("on_windows", "prints_every_way --show-output").run();
    assert_eq!(
        output.exits(0).section("tests::prints_every_way"),
        "from println\nfrom C\r\nfrom a child\nunfinished\n"
    );
}

#[test]
fn a_test_that_closes_and_replaces_its_handles_leaves_the_channel_whole() {
    let mut command = fixture!("on_windows", "meddles --test-threads 1 --junit out.xml");
    // Left open, so that reading it would block.
    let (input, _open) = std::io::pipe().unwrap();
    command.command.stdin(input);
    let output = command
        .run()
        .exits(101)
        .gives("meddles_by_reading_stdin:ok meddles_by_closing_handles:ok meddles_no_more:FAILED");
    assert!(output.read("out.xml").contains("still heard"));
}

#[test]
fn no_output_lands_inside_a_result() {
    let output = fixture!("on_windows", "Chatter").run();
    output.exits(0).says("201 passed");
}

#[test]
fn what_a_passed_test_leaves_running_lives_on_and_holds_no_pipe_open() {
    let mut command = fixture!("on_windows", "leaves_a_child");
    assert!(command.command.output().unwrap().status.success());
    let after = fixture!("on_windows", "--list").beside(&command).run();
    let child = &after.calls()[0];
    assert!(is_alive(child));
    std::fs::remove_file(after.path("stay")).unwrap();
    e2e::eventually("the child to end", || !is_alive(child));
}

#[test]
fn no_way_to_end_the_process_is_green() {
    for host in ["", "--nocapture", "--force-run-in-process"] {
        let run = |by| {
            fixture!(
                "on_windows",
                format!("ends --junit out.xml --param by={by}")
            )
            .words(host)
            .run()
        };
        let mut ends = ["exit", "exit-of-thread", "c-exit"]
            .map(|by| (by, "called exit"))
            .to_vec();
        // Only another process can see these.
        if host != "--force-run-in-process" {
            ends.extend([("terminate", "called exit"), ("c-abort", "aborted")]);
        }
        for (by, words) in ends {
            let output = run(by).exits(101).gives("ends:FAILED").says(words);
            assert!(output.read("out.xml").contains("failures=\"1\""));
        }
    }
}

#[test]
fn a_test_has_as_much_stack_as_on_linux() {
    for host in ["", "--nocapture"] {
        let output = fixture!("on_windows", "deep_stack").words(host).run();
        output.exits(0).says("1 passed");
    }
}

#[test]
fn under_a_debugger_tests_run_in_the_debugged_process() {
    let command = fixture!("errand", "debug").arg(PROGRAM);
    let output = command.words("says_where_it_runs --nocapture").run();
    let calls = output.exits(0).says("1 passed").calls();
    assert_eq!(calls, [calls[0].as_str(); 2]);
}

#[test]
fn a_console_gets_the_tree_whatever_its_code_page() {
    let mut command = fixture!("errand", "screen").arg(PROGRAM).arg("named");
    command.command.creation_flags(CREATE_NO_WINDOW);
    let output = command.env("TERM", "dumb").run().exits(0);
    output.says("größer als π").says("obeys sequences: true");
}

#[test]
fn a_replay_is_for_powershell_and_keeps_spaces_quotes_and_backslashes() {
    const TEXT: &str = r#"it's "C:\a b\" $x;\"#;
    let folder = tempfile::Builder::new().prefix("a b").tempdir().unwrap();
    let program = folder.path().join("my tests.exe");
    std::fs::copy(PROGRAM, &program).unwrap();
    let output = Cmd::new(&program)
        .words("fails_with --param")
        .arg(format!("text={TEXT}"))
        .env("RUST_MIN_STACK", "9000000")
        .run()
        .called(TEXT)
        .says("replay: $env:RUST_MIN_STACK='9000000'; & '")
        .says(r#"my tests.exe' fails_with --param 'text=it''s "C:\a b\" $x;\'"#);
    output.replay_after("").run().exits(101).called(TEXT);
}

#[test]
fn files_may_have_windows_line_ends_and_paths() {
    let output = fixture!("on_windows", "--order-file order.txt --junit")
        .arg(r"my reports\")
        .file(
            "order.txt",
            "# Two.\r\ntests::named\r\n\r\ntests::says_where_it_runs\r\n",
        )
        .config("[run]\r\nretries = 1\r\n")
        .run()
        .exits(0)
        .gives("named:ok says_where_it_runs:ok");
    let report = output.read(r"my reports\e2e.on_windows.xml");
    assert!(report.contains("tests=\"2\""));
}

#[test]
fn more_workers_than_one_wait_can_hold_are_all_served() {
    let output = fixture!("on_windows", "crowd --test-threads 66").run();
    output.exits(0).says("66 passed");
}

#[test]
fn a_reset_reaches_cmd_with_its_quotes() {
    let output = fixture!("on_windows", "named --order-check --order-reset")
        .arg(r#"echo again>"a b.txt""#)
        .run();
    assert_eq!(output.exits(0).read("a b.txt"), "again\r\n");
}
