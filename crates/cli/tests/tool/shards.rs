//! Dividing a run, and putting it together again.

use std::collections::BTreeSet;

use crate::support::Trial;

/// Runs three shards under plain cargo, each in an order of its own. Checks that every test runs once and
/// that classes with an edge stay together, and returns the tests of each shard.
fn divide(trial: &Trial, flags: &str) -> Vec<BTreeSet<String>> {
    let run = |shard: usize| {
        trial.run(&format!("cargo test --test many -- --shard {shard}/3 --order random --order-seed {shard} {flags}")).exits(0);
        let began = trial.logged("began");
        let ids: BTreeSet<String> = began
            .iter()
            .map(|it| it.split_once(' ').unwrap().1.to_owned())
            .collect();
        assert_eq!(ids.len(), began.len());
        let joined =
            ["Early", "Late", "Last"].map(|class| ids.contains(&format!("units::{class}::one")));
        assert_eq!(joined, [joined[0]; 3], "{ids:?}");
        ids
    };
    let shards: Vec<_> = (1..=3).map(run).collect();
    let all = shards.iter().flatten();
    assert_eq!(
        (all.clone().count(), BTreeSet::from_iter(all).len()),
        (18, 18),
        "{shards:?}"
    );
    shards
}

#[test]
fn every_test_runs_in_exactly_one_shard_with_or_without_times() {
    let trial = Trial::in_lab();
    let by_id = divide(&trial, "--record @earlier");
    assert!(by_id.iter().all(|it| it.len() < 18));
    trial.run("report @earlier").exits(0).says("18 passed");
    let by_time = divide(&trial, "--shard-times @earlier --record @later");
    assert!(by_time.iter().all(|it| !it.is_empty()), "{by_time:?}");
    trial.run("report @later").exits(0).says("18 passed");
}

#[test]
fn shards_of_run_cover_other_harnesses_and_may_share_a_folder() {
    let trial = Trial::in_lab();
    let mut runs_of_custom = 0;
    for (shard, code) in [(1, 101), (2, 0)] {
        trial
            .run(&format!("run --record @records -- --shard {shard}/2"))
            .exits(0);
        runs_of_custom += trial.logged("custom").len();
        trial.run("report @records").exits(code);
    }
    assert_eq!(runs_of_custom, 1);
    trial
        .run("report @records")
        .says("43 passed; 0 failed; 1 ignored; 0 measured; 0 filtered out");
    for shard in 1..=2 {
        trial
            .run(&format!(
                "run --record @timed -- --shard {shard}/2 --shard-times @records"
            ))
            .exits(0);
    }
    trial.run("report @timed").exits(0).says("43 passed");
}

#[test]
fn shards_that_are_missing_or_disagree_make_the_report_red() {
    let trial = Trial::in_lab();
    for (folder, words) in [
        ("one", "-- --shard 1/2"),
        ("filtered", "-- --shard 2/2 Early"),
        ("third", "-- --shard 2/3"),
        ("wider", "--lib -- --shard 2/2"),
    ] {
        trial
            .run(&format!("run --test many --record @{folder} {words}"))
            .exits(0);
    }
    for (other, why) in [
        ("", "these shards are missing: 2/2"),
        ("@filtered", "disagree about which tests there are"),
        ("@third", "disagree about how many they are"),
        ("@wider", "disagree about whether there is such a binary"),
    ] {
        trial
            .run(&format!("report @one {other}"))
            .exits(101)
            .says(why);
    }
}

#[test]
fn a_binary_of_another_release_runs_whole_in_its_shard() {
    let trial = Trial::in_lab();
    let mut command = trial.command("run --test other_release --features app/other", "");
    command.env("PROCESSION_SHARD", "1/1");
    trial.finish(trial.start(&mut command)).exits(0);
    assert_eq!(trial.logged("other"), ["shard=false lock_dir=false"]);
}
