//! The example workspace, with a real PostgreSQL.

use std::collections::BTreeSet;
use std::path::Path;

use crate::support::{Trial, is_installed};

const SUMMARY: &str = "the whole run has 6 tests in 3 binaries";

/// Runs the example, checks that it has used one server and removed it, and returns its cases.
fn cases_of(trial: &Trial, words: &str) -> Vec<String> {
    let outcome = trial.run(words).exits(0).says(SUMMARY);
    assert_eq!(outcome.text.matches("the whole run has").count(), 1);
    if trial
        .read("all.xml")
        .contains("PostgreSQL is not installed")
    {
        eprintln!("the server is not checked, since PostgreSQL is not installed");
        return trial.cases("all.xml");
    }
    let folders = outcome.text.split("the server's data is in ").skip(1);
    let folders: Vec<&str> = folders
        .map(|it| it.lines().next().unwrap().trim_end_matches("data"))
        .collect();
    assert_eq!(
        (folders.len(), BTreeSet::from_iter(&folders).len()),
        (6, 1),
        "{folders:?}"
    );
    assert!(!Path::new(folders[0]).exists());
    #[cfg(target_os = "linux")]
    for process in Path::new("/proc").read_dir().unwrap().flatten() {
        // A server works in the folder of its data.
        let folder = process.path().join("cwd").read_link().unwrap_or_default();
        assert!(!folder.starts_with(folders[0]), "{process:?} is left");
    }
    trial.cases("all.xml")
}

#[test]
fn every_runner_starts_one_server_and_gives_the_same_report_as_three_shards() {
    if !is_installed("psql") {
        return;
    }
    let (trial, outputs) = (Trial::in_example(), "--junit @all.xml");
    let cases = cases_of(&trial, &format!("run {outputs} -- --show-output"));
    assert_eq!(cases.len(), 6);
    assert_eq!(
        cases_of(
            &trial,
            &format!("exec {outputs} -- cargo test -- --show-output")
        ),
        cases
    );
    if is_installed("cargo-nextest") {
        assert_eq!(
            cases_of(
                &trial,
                &format!("exec {outputs} -- cargo nextest run --success-output immediate")
            ),
            cases
        );
    }
    for shard in 1..=3 {
        trial
            .run(&format!("run --record @{shard} -- --shard {shard}/3"))
            .exits(0);
    }
    trial
        .run("report @1 @2 @3 --junit @merged.xml")
        .exits(0)
        .says(SUMMARY);
    assert_eq!(trial.cases("merged.xml"), cases);
}
