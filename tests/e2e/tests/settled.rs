//! A test that would pass is not failed by its folders, its fixtures' time or its stack.

use std::path::Path;

use crate::support::{Cmd, fixture};

#[test]
fn the_harness_leaves_a_temp_dir_before_it_removes_it() {
    assert!(
        fixture!("settled", "Moves")
            .run()
            .exits(0)
            .path("back")
            .exists()
    );
}

#[cfg(unix)]
#[test]
fn tmpdir_may_be_empty_relative_or_behind_a_link() {
    let parent = tempfile::tempdir().unwrap();
    std::fs::create_dir(parent.path().join("real")).unwrap();
    std::os::unix::fs::symlink("real", parent.path().join("link")).unwrap();
    for tmpdir in ["".into(), "real".into(), parent.path().join("link")] {
        fixture!("settled", "Moves")
            .dir(&parent)
            .env("TMPDIR", tmpdir)
            .run()
            .exits(0);
    }
}

#[cfg(unix)]
#[test]
fn a_binary_outside_a_target_folder_leaves_no_files_in_the_current_one_if_tmpdir_is_empty() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("settled");
    let original = env!("CARGO_BIN_EXE_settled");
    Cmd::new("cp").arg(original).arg(&copy).run().exits(0);
    let command = Cmd::new(&copy).words("Moves").env("TMPDIR", "");
    let output = command.env("PROCESSION_NO_HISTORY", "0").run().exits(0);
    assert!(!output.path("procession").exists());
}

#[cfg(unix)]
#[test]
fn a_temp_dir_goes_with_its_read_only_folders_but_not_with_what_it_links_to() {
    let output = fixture!("settled", "locks_up").run().exits(0);
    assert!(!Path::new(&output.calls()[0]).exists());
    assert_eq!(output.read("outside/file"), "tea");
}

#[test]
fn the_temp_dir_of_a_test_that_fails_only_when_it_is_repeated_is_removed() {
    for variable in ["PANIC", "ABORT"] {
        let output = fixture!("settled", "a_repeated crashes_once --order method-name")
            .env(variable, "1")
            .run()
            .exits(101);
        assert_eq!(output.calls().len(), 2, "{output}");
        assert!(output.calls().iter().all(|it| !Path::new(it).exists()));
    }
}

#[test]
fn wider_fixtures_begin_first_and_end_last() {
    fixture!("settled", "nests").run().exits(0).called(
        "new ForWorker, new ForClass, new ForTest, end ForTest, end ForClass, end ForWorker",
    );
}

#[test]
fn a_tests_longer_timeout_holds_for_its_fixtures() {
    fixture!("settled", "patient hasty --timeout 200ms")
        .run()
        .gives("patient:ok hasty:FAILED");
}

#[cfg(unix)]
#[test]
fn a_small_stack_limit_does_not_shrink_a_tests_stack() {
    let line = format!(
        "ulimit -S -s 1024; exec '{}' deep",
        env!("CARGO_BIN_EXE_settled")
    );
    crate::support::shell(&line).run().exits(0).gives("deep:ok");
}
