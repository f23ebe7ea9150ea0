//! Which tests share a runtime, and what ends one that cannot stop.

use crate::support::{Cmd, fixture};

fn runtimes(arguments: &str) -> Cmd {
    fixture!("runtimes", "--test-threads 1").words(arguments)
}

#[test]
fn a_connection_that_a_pool_opens_in_one_test_serves_the_later_ones() {
    for how in ["", "--isolate thread", "--nocapture"] {
        runtimes("pool:: --timeout 60s")
            .words(how)
            .run()
            .exits(0)
            .called("1, 2, 2, 3");
    }
}

#[test]
fn a_task_of_a_plain_constructor_outlives_the_first_tests_runtime() {
    runtimes("service::")
        .run()
        .exits(0)
        .gives("paused:ok plain:ok");
}

#[test]
fn tests_that_no_declared_order_joins_share_no_runtime() {
    for how in [
        "",
        "--order random",
        "--order-check",
        "--order-file order.txt",
    ] {
        runtimes("servers::")
            .file("order.txt", "servers::two\nservers::one\n")
            .words(how)
            .run()
            .exits(0);
    }
}

#[test]
fn tests_that_an_orderer_joins_share_their_runtime() {
    runtimes("servers:: --order method-name")
        .run()
        .gives("one:ok two:FAILED");
}

#[test]
fn a_timeout_ends_a_task_or_a_thread_local_whose_drop_hangs() {
    for (test, culprit) in [
        (
            "stuck::task",
            "a task that was dropped with its runtime timed out",
        ),
        ("stuck::local", "the Drop of a thread-local timed out"),
    ] {
        runtimes("stuck::next --timeout 1s")
            .arg(test)
            .run()
            .exits(101)
            .says(culprit)
            .says(&format!("{test} ... ok"))
            .says("stuck::next ... ok");
    }
}
