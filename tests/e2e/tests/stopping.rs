//! Ctrl-C, SIGTERM, a killed parent and `--fail-fast`.

use crate::crashes::assert_nothing_is_left;
use crate::support::{Cmd, fixture};

const WOUND_DOWN: &str = "new Outer, before_all Outer, before_each Outer, one, after_each Outer, after_all Outer, drop Outer";

#[test]
fn an_interrupt_lets_the_test_end_tears_down_and_writes_the_reports() {
    for (signal, host) in [
        (libc::SIGINT, "--test-threads 1"),
        #[cfg(unix)]
        (libc::SIGTERM, "--test-threads 1"),
        #[cfg(unix)]
        (libc::SIGHUP, "--test-threads 1"),
        (libc::SIGINT, "--nocapture"),
        (libc::SIGINT, "--force-run-in-process"),
    ] {
        let running = fixture!("lifecycle", "Outer::one Outer::two Pairs --junit out.xml")
            .words(host)
            .env("WAIT", "one")
            .start();
        running.wait_for("waiting");
        running.signal(signal);
        running.wait_for_output("interrupted: finishing");
        // The worker has been told, and one of its threads has yet to read that.
        std::thread::sleep(std::time::Duration::from_millis(100));
        running.release("go");
        let output = running
            .finish()
            .exits(128 + signal)
            .called(WOUND_DOWN)
            .gives("one:ok two:ignored only:ignored");
        assert!(
            output
                .says("ignored, not run: the run was interrupted")
                .says("test result: FAILED")
                .read("out.xml")
                .contains("failures=\"1\"")
        );
    }
}

#[test]
fn a_second_interrupt_kills_at_once() {
    let running = fixture!("hostile", "Doomed --param by=hang").start();
    running.wait_for("hanging");
    running.signal(libc::SIGINT);
    running.wait_for_output("interrupt again");
    // Two signals in one instant count as one.
    std::thread::sleep(std::time::Duration::from_millis(50));
    running.signal(libc::SIGINT);
    assert_nothing_is_left(
        &running
            .finish()
            .exits(130)
            .says("the test was killed, since the run was interrupted"),
    );
}

#[test]
fn no_worker_outlives_a_killed_parent() {
    let running = fixture!("hostile", "Doomed --param by=hang").start();
    running.wait_for("hanging");
    running.kill();
    assert_nothing_is_left(&running.finish());
}

#[test]
fn fail_fast_winds_down_the_same_way() {
    for host in ["--test-threads 1", "--nocapture"] {
        let output = fixture!("lifecycle", "Outer::one Outer::two Pairs --fail-fast")
            .words(host)
            .env("FAIL", "one")
            .run();
        output
            .exits(101)
            .called(WOUND_DOWN)
            .gives("one:FAILED two:ignored only:ignored")
            .says("not run: --fail-fast");
    }
}

#[test]
#[cfg(unix)]
fn an_interrupted_run_whose_launcher_is_gone_does_not_hang_for_ever() {
    // As cargo does, the shell dies of the signal that the harness gets too.
    let script = "\"$0\" Doomed --param by=hang & trap 'kill -TERM $!; exit' TERM; wait";
    let shell = Cmd::new("sh").arg("-c").arg(script);
    let running = shell.arg(env!("CARGO_BIN_EXE_hostile")).start();
    running.wait_for("hanging");
    running.signal(libc::SIGTERM);
    running.wait_for_output("test result: FAILED");
    assert_nothing_is_left(&running.finish().says("the test was killed"));
}
