//! Workers, batches and locks.

use std::collections::BTreeSet;

use crate::support::{Cmd, fixture};

#[test]
fn units_overlap_even_from_one_batch_and_are_reported_in_plan_order() {
    let arguments = "quick meets tail --test-threads 2";
    let output = fixture!("parallel", arguments).run().exits(0);
    assert_eq!(
        output.ids(),
        fixture!("parallel", arguments)
            .words("--list")
            .run()
            .listed()
    );
    assert_eq!(output.calls().len(), 60);
    assert!(
        output.calls().into_iter().collect::<BTreeSet<_>>().len() <= 2,
        "no process is started per test"
    );
}

#[test]
fn an_order_among_classes_makes_the_binary_one_process() {
    let output = fixture!("parallel", "quick tail --test-threads 4 --order-seed 1")
        .run()
        .exits(0);
    assert_eq!(output.calls().into_iter().collect::<BTreeSet<_>>().len(), 1);
}

#[test]
fn units_that_share_a_lock_never_overlap_in_or_between_processes() {
    let first = fixture!("parallel", "locked --test-threads 4");
    let others = ["--test-threads 4", "--nocapture", "--order-seed 3"]
        .map(|how| fixture!("parallel", "locked").words(how).beside(&first));
    let running: Vec<_> = others
        .into_iter()
        .chain([first])
        .map(|command| command.start())
        .collect();
    for run in running {
        run.finish().exits(0).says("6 passed");
    }
}

#[test]
fn waiting_is_not_timed_and_a_killed_holder_releases() {
    // The first pair shares a lock. In the others, one side is exclusive and the other has no lock.
    for (holds, waits) in [
        ("locked::Db", "locked::DbAndPort"),
        ("locked::Alone", "quick::a0"),
        ("locked::Outer::occupies", "locked::Alone"),
    ] {
        let holder = fixture!("parallel", "--param stay=1 --exact").arg(holds);
        let waiter = fixture!("parallel", "--timeout 1s --exact")
            .arg(waits)
            .beside(&holder);
        let holder = holder.start();
        holder.wait_for("staying");
        let mut waiter = waiter.start();
        std::thread::sleep(std::time::Duration::from_millis(1200));
        assert!(waiter.is_running(), "{waits} did not wait for {holds}");
        holder.kill();
        waiter.finish().exits(0).says("1 passed");
    }
}

#[test]
fn a_run_that_a_test_starts_does_not_wait_for_that_tests_locks() {
    for host in ["", "--nocapture"] {
        fixture!("parallel", "Spawner --timeout 60s")
            .words(host)
            .run()
            .exits(0);
    }
}

#[test]
fn a_lock_that_cannot_be_taken_fails_only_the_units_that_need_it() {
    let output = fixture!("parallel", "quick::a0 locked::Db:: --lock-dir taken/locks")
        .file("taken", "")
        .run();
    output
        .exits(101)
        .gives("a0:ok occupies:FAILED")
        .says("cannot take its locks in ");
}

#[test]
#[cfg(unix)]
fn when_the_system_allows_fewer_workers_those_do_all_the_work() {
    let script = "ulimit -n 24; exec \"$0\" quick tail --test-threads 60";
    let shell = Cmd::new("sh").arg("-c").arg(script);
    let output = shell.arg(env!("CARGO_BIN_EXE_parallel")).run().exits(0);
    assert_eq!(output.says("60 passed").calls().len(), 60);
}

#[test]
fn an_exclusive_unit_waits_its_turn_without_holding_up_later_ones() {
    let output = fixture!("parallel", "passing --test-threads 3")
        .run()
        .exits(0);
    assert_eq!(output.calls()[2], "Between");
}
