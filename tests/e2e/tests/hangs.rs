//! A failure says where it was: stacks, chains of awaits, checkpoints and attachments.

use std::fs;
use std::path::Path;

use crate::support::{Output, fixture};

const SOURCE: &str = include_str!("../fixtures/stuck.rs");

/// Returns how a report names the line of the fixture that has this mark.
fn at(mark: &str) -> String {
    let comment = format!("// at: {mark}");
    let line = SOURCE.lines().position(|line| line.ends_with(&comment));
    format!("stuck.rs:{}:", line.unwrap() + 1)
}

fn attached(output: &Output) -> Vec<&Path> {
    let lines = output.stdout.lines();
    let paths = lines.filter_map(|line| line.strip_prefix("attached: "));
    paths.map(Path::new).collect()
}

#[test]
fn a_hung_await_names_its_line_and_its_callers_and_its_class_is_torn_down() {
    for way in ["", "--nocapture", "--force-run-in-process"] {
        let output = fixture!("stuck", "Checkout").words(way).run().exits(101);
        let output = output.called("closed").says("keeps no waker");
        let lines: Vec<&str> = output.section("Checkout::awaits").lines().collect();
        assert_eq!(lines[0], "the test timed out after 500ms");
        assert!(lines[1].ends_with("s  pays"), "{output}");
        assert!(lines[2].starts_with("waiting at "), "{output}");
        if cfg!(target_os = "linux") {
            for (line, mark) in lines[2..].iter().zip(["receipt", "pay", "test"]) {
                assert!(line.contains(&at(mark)), "{output}");
            }
            assert!(lines[5].starts_with("replay"), "{output}");
        }
    }
}

#[test]
fn a_crash_shows_the_first_and_the_last_of_many_checkpoints() {
    let output = fixture!("stuck", "counts_far").run().exits(101);
    let lines = output.section("counts_far").lines();
    let texts: Vec<&str> = lines
        .filter_map(|it| Some(it.split_once("s  ")?.1))
        .collect();
    assert_eq!(texts.len(), 101, "{output}");
    assert_eq!(texts[0], "step 1");
    assert_eq!(
        texts[19..22],
        ["step 20", "[99900 checkpoints left out]", "step 99921"]
    );
    assert!(texts[100].contains("lines!") && texts[100].len() < 310);
}

#[test]
fn a_test_with_orders_shows_the_checkpoints_of_the_order_that_failed() {
    let output = fixture!("stuck", "has_orders").run().exits(101);
    assert_eq!(output.stdout.matches("s  tries ").count(), 1, "{output}");
    output.says("s  tries 1,0,2\n");
}

#[test]
fn each_try_has_its_own_checkpoints_and_attachments() {
    let output = fixture!("stuck", "fails_twice --junit report.xml").run();
    assert_eq!(output.stdout.matches("s  tries\n").count(), 2, "{output}");
    let (paths, xml) = (attached(&output), output.read("report.xml"));
    assert_eq!(xml.matches("s  tries").count(), 2, "{xml}");
    let names: Vec<_> = paths.iter().map(|it| it.file_name().unwrap()).collect();
    assert_eq!(names, ["_.._cart.json", "_.._cart-2.json"]);
    for path in paths {
        assert_eq!(fs::read_to_string(path).unwrap(), "[]");
        assert!(
            path.ancestors()
                .nth(3)
                .unwrap()
                .ends_with("procession/attachments")
        );
        assert!(xml.contains(&format!("[[ATTACHMENT|{}]]\n", path.display())));
    }
}

#[test]
fn a_pass_names_its_attachments_to_machines_and_they_stay_until_it_runs_again() {
    let output = fixture!(
        "stuck",
        "passes --param file=a.log --format json --junit r.xml"
    )
    .file("a.log", "lines")
    .run()
    .exits(0)
    .never_says("is unseen");
    let events = output.json();
    let path = events[2]["attachments"][0].as_str().unwrap();
    assert!(
        output
            .read("r.xml")
            .contains(&format!("[[ATTACHMENT|{path}]]"))
    );
    fixture!("stuck", "lacks_a_file").run().exits(101);
    assert_eq!(fs::read_to_string(path).unwrap(), "lines");
    let again = fixture!("stuck", "passes --show-output").run();
    again.exits(0).never_says("is unseen");
    assert!(!Path::new(path).exists());
}

#[test]
fn an_attachment_outlives_a_crash() {
    let output = fixture!("stuck", "crashes").run().exits(101);
    assert_eq!(fs::read_to_string(attached(&output)[0]).unwrap(), "words");
}

#[test]
fn a_missing_file_fails_the_test_at_its_own_line() {
    let output = fixture!("stuck", "lacks_a_file").run().exits(101);
    let output = output.says(&at("missing")).says("cannot attach ");
    output.says("missing.log: ").never_says("attached: ");
}

#[cfg(target_os = "linux")]
mod threads {
    use super::{SOURCE, at, attached};
    use crate::support::{Scratch, checkout, fixture};

    #[test]
    fn a_deadlock_names_both_lines_and_no_other_frame() {
        for way in ["", "--nocapture", "--force-run-in-process", "--format tree"] {
            let output = fixture!("stuck", "deadlocks").words(way).run().exits(101);
            let lines: Vec<&str> = output.section("deadlocks").lines().collect();
            assert!(lines[1].ends_with("s  has lock 1"), "{output}");
            assert_eq!(lines[2], "thread 'main':", "{output}");
            assert!(lines[3].contains(&at("wants the second")), "{output}");
            assert_eq!(lines[4], "thread 'a thread with a long name':", "{output}");
            assert!(lines[5].contains(&at("wants the first")), "{output}");
            assert!(lines[6].starts_with("replay"), "{output}");
        }
    }

    #[test]
    fn json_and_xml_have_the_stacks_of_every_try() {
        let arguments = "deadlocks --retries 1 --format json --junit r.xml";
        let output = fixture!("stuck", arguments).run().exits(101);
        let (event, line) = (&output.json()[2], at("wants the first"));
        for text in [
            &event["stacks"],
            &event["stdout"],
            &event["earlier_failures"][0],
        ] {
            assert!(text.as_str().unwrap().contains(&line), "{output}");
        }
        assert_eq!(event["checkpoints"][0]["text"], "has lock 1");
        assert_eq!(output.read("r.xml").matches(&line).count(), 2);
    }

    #[test]
    fn a_full_backtrace_has_the_frames_of_std_and_the_harness() {
        let command = fixture!("stuck", "deadlocks").env("RUST_BACKTRACE", "full");
        command.run().says("library/std/src").says("src/worker/");
    }

    #[test]
    fn a_thread_that_blocks_signals_costs_only_its_own_stack() {
        let output = fixture!("stuck", "blocks_signals").run().says(&at("hang"));
        output.says("thread 'deaf':\n  no stack, since it blocks signals");
    }

    #[test]
    fn a_thread_that_is_mostly_inside_malloc_has_a_stack() {
        fixture!("stuck", "allocates").run().says(&at("allocates"));
    }

    #[test]
    fn a_worker_that_cannot_answer_is_killed_and_the_run_goes_on() {
        let command = fixture!("stuck", "jams_the_allocator holds_stdout --test-threads 1");
        let output = command
            .run()
            .exits(101)
            .says("s  jams\nno stack can be shown");
        output
            .says("s  has the locks\nthread 'main':")
            .says(&at("hang"));
    }

    #[test]
    fn threads_with_one_stack_are_shown_once() {
        let output = fixture!("stuck", "has_500_threads").run();
        let output = output.says("500 threads ('pool-").says("', …):\n");
        assert_eq!(output.stdout.matches(&at("hang")).count(), 2, "{output}");
    }

    #[test]
    fn a_second_interrupt_shows_where_the_test_was() {
        let running = fixture!("stuck", "has_no_timeout").start();
        running.wait_for("hangs");
        running.signal(libc::SIGINT);
        running.wait_for_output("interrupted");
        std::thread::sleep(std::time::Duration::from_millis(50));
        running.signal(libc::SIGINT);
        running.finish().says("was killed").says(&at("hang"));
    }

    #[test]
    fn a_hook_that_hangs_leaves_its_clues_with_the_test_that_bears_it() {
        let output = fixture!("stuck", "Hooked").run().says("s  starts\n");
        assert!(attached(&output)[0].ends_with("start.log"));
        output.says(&at("hook"));
    }

    #[test]
    fn a_run_fixture_shows_where_its_start_or_its_end_hangs() {
        for way in ["", "--force-run-in-process"] {
            let command = || fixture!("stuck", "needs_the_server").words(way);
            let output = command().words("--param hang=start").run();
            let output = output.says("s  boots\n").says(&at("fixture"));
            assert!(attached(&output)[0].ends_with("boot.log"));
            let output = command().words("--junit r.xml").run().says(&at("teardown"));
            assert!(output.read("r.xml").contains("boot.log]]"));
        }
    }

    /// Returns a moved suite with the fixture's deadlock, whose own profile has these settings.
    fn moved(name: &str, profile: &str) -> Scratch {
        let start = SOURCE.find("fn spawn").unwrap();
        let tests = &SOURCE[start..SOURCE.find("#[cfg(unix)]").unwrap()];
        let source = format!(
            "#[macro_use(test)] extern crate procession_compat as core; procession_compat::main!();\n\
             use std::{{sync::*, thread}}; use procession::checkpoint;\n{}",
            tests.replace("procession::test", "test")
        );
        let scratch = Scratch::new(name, 2024, &[("moved", &source)]);
        let compat = checkout().join("crates/compat");
        scratch.edit("Cargo.toml", |manifest| {
            let core = format!("procession-compat = {{ path = {compat:?} }}");
            manifest.replace("[[test]]", &(core + "\n[[test]]"))
                + &format!("[profile.dev.package.{name}]\n{profile}\n")
        });
        scratch
    }

    #[test]
    fn an_optimized_moved_suite_without_debug_information_names_its_functions() {
        let output = moved("hangs_optimized", "opt-level = 3")
            .cargo("test")
            .run();
        let output = output.exits(101).says("s  has lock 1\n");
        output
            .says("thread 'a thread with a long name':\n")
            .says("thread 'deadlocks':\n  moved::")
            .never_says("thread 'main'");
    }

    #[test]
    fn a_stripped_binary_says_why_it_has_no_stacks() {
        let output = moved("hangs_stripped", "strip = true").cargo("test").run();
        output.exits(101).says("the binary has no symbols");
    }
}
