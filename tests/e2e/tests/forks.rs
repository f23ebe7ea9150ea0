//! Workers that are forked, which a test must not be able to tell from new processes.

use std::collections::HashSet;

use crate::support::{Cmd, Output, fixture, is_alive};

fn isolated(arguments: &str) -> Cmd {
    fixture!("forked", "--isolate process --test-threads 2").words(arguments)
}

/// Returns how many processes have loaded the binary.
fn loads(output: &Output) -> usize {
    output.read("loads").len()
}

fn has_seeds_of_its_own_everywhere(output: &Output) -> bool {
    output.calls().iter().collect::<HashSet<_>>().len() == 6
}

#[test]
fn the_binary_is_loaded_once_and_each_worker_has_its_own_statics_and_seeds() {
    for flags in ["", "--nocapture", "--repeat 1"] {
        let output = isolated("draws::").words(flags).run().exits(0);
        assert_eq!(loads(&output), 1, "{flags}");
        assert!(has_seeds_of_its_own_everywhere(&output), "{flags}");
    }
}

#[test]
fn a_search_forks_its_trials() {
    let output = fixture!("forked", "start:: --order-check --order-jobs 2").run();
    assert_eq!(loads(&output.exits(0)), 1);
}

/// hashbrown's seeds come from addresses, so forks would all repeat the luck of the first.
#[test]
fn a_test_that_runs_again_gets_a_worker_with_addresses_of_its_own() {
    for arguments in [
        "addresses --repeat 3",
        "addresses --retries 2",
        "repetitions",
    ] {
        let output = isolated(arguments).env("FAILS", "1").run();
        assert_eq!(
            (output.calls().len(), loads(&output)),
            (3, 3),
            "{arguments}"
        );
    }
    let output = fixture!("forked", "addresses --order-check")
        .env("FAILS", "1")
        .run()
        .says("always fails");
    assert_eq!(loads(&output), output.calls().len());
}

#[test]
fn a_fork_sees_what_a_new_process_sees() {
    for flags in ["", "--nocapture", "--format json --nocapture"] {
        let [forked, loaded] = ["0", "1"].map(|no_fork| {
            let command = isolated("looks").words(flags);
            let running = command.env("PROCESSION_NO_FORK", no_fork).start();
            let supervisor = running.id();
            let output = running.finish().exits(0);
            assert_eq!(output.read("parent"), supervisor.to_string());
            let mut seen = output.calls();
            seen.sort();
            (loads(&output), seen)
        });
        assert!(forked.0 == 1 && loaded.0 > 1, "{flags}");
        assert_eq!(forked.1, loaded.1, "{flags}");
    }
    fixture!("forked", "is_known_to_the_c_library")
        .run()
        .exits(0)
        .says("1 passed");
}

#[test]
fn workers_load_the_binary_if_a_static_constructor_leaves_what_forks_would_lack_or_share() {
    for (name, value) in [
        ("CONSTRUCTOR", "thread"),
        ("CONSTRUCTOR", "seeds"),
        ("CONSTRUCTOR", "file"),
        ("CONSTRUCTOR", "exit-handler"),
        ("CONSTRUCTOR", "no-children"),
        ("CONSTRUCTOR", "c-file"),
        ("CONSTRUCTOR", "child"),
        ("CONSTRUCTOR", "shared-memory"),
        ("LLVM_PROFILE_FILE", "%p.profraw"),
    ] {
        let output = isolated("draws::").env(name, value).run().exits(0);
        assert!(loads(&output) > 6, "{value}");
        assert!(has_seeds_of_its_own_everywhere(&output), "{value}");
    }
}

/// With that threshold, glibc's count of the heap stands still, as it does under another allocator.
#[test]
fn workers_load_the_binary_if_exit_handlers_cannot_be_counted() {
    let command = isolated("draws::").env("CONSTRUCTOR", "exit-handler");
    let output = command.env("MALLOC_MMAP_THRESHOLD_", "0").run().exits(0);
    assert!(loads(&output) > 6);
}

#[test]
fn a_test_sees_the_variable_that_a_static_constructor_makes_from_that_of_a_setup() {
    let command = isolated("derived::").env("CONSTRUCTOR", "variable");
    assert_eq!(command.env("SETS", "1").run().exits(0).calls(), ["set"; 2]);
}

#[test]
fn a_fork_enters_the_folder_of_a_setup_even_if_that_was_made_anew() {
    let command = fixture!(
        "forked",
        "replaces_the_folder --isolate process --test-threads 1"
    );
    let output = command.env("ENTERS", "1").run().exits(0).says("12 passed");
    assert_eq!(loads(&output), 2);
}

#[test]
fn no_test_is_blamed_if_the_worker_that_is_kept_ready_is_killed() {
    let command = fixture!(
        "forked",
        "kills_the_next_worker --isolate process --test-threads 1"
    );
    assert_eq!(loads(&command.run().exits(0).says("12 passed")), 3);
}

#[test]
fn a_destructor_undoes_only_what_its_own_process_has_done() {
    fixture!("destructed", "--isolate process --test-threads 1")
        .run()
        .exits(0)
        .says("3 passed");
}

#[test]
fn forking_can_be_switched_off_and_the_replay_keeps_that() {
    let output = isolated("draws::").config("[run]\nfork = false").run();
    assert!(loads(&output.exits(0)) > 6);
    let output = fixture!("forked", "draws:: --test-threads 1 --no-fork")
        .run()
        .exits(101);
    let mut replays = output.stdout.lines().filter(|it| it.contains("replay"));
    assert!(
        replays.any(|it| it.contains("--no-fork")),
        "{}",
        output.stdout
    );
}

#[test]
fn static_constructors_see_the_variables_of_setups() {
    let output = isolated("start::").env("SETS", "1").run().exits(0);
    assert_eq!(output.calls(), ["set"; 6]);
    assert_eq!(loads(&output), 2);
}

#[test]
fn what_a_static_constructor_has_left_in_a_buffer_is_printed_once() {
    let output = isolated("draws:: --show-output")
        .env("CONSTRUCTOR", "print")
        .run();
    assert_eq!(output.exits(0).stdout.matches("unfinished").count(), 1);
}

#[test]
fn a_timeout_kills_the_daemon_of_its_test_and_no_other_worker() {
    let output = isolated("hangs").run().exits(101);
    let output = output.says("timed out").says("1 passed; 1 failed");
    e2e::eventually("the daemon's end", || !is_alive(&output.calls()[0]));
}

#[test]
fn a_run_goes_on_if_its_template_is_killed() {
    let order = "linux::kills_the_template\nlinux::start::case_1\nlinux::start::case_2";
    let command = isolated("--order-file order.txt").file("order.txt", order);
    let output = command.run().exits(0).says("3 passed");
    assert_eq!(loads(&output), 3);
}
