//! Whatever goes wrong in a binary makes the run red, and is named.

use crate::support::Trial;

#[test]
fn every_kind_of_binary_is_in_one_report() {
    let trial = Trial::in_lab();
    trial
        .run("procession run --junit @all.xml")
        .exits(0)
        .says("43 passed; 0 failed; 1 ignored");
    let cases = trial.cases("all.xml").join("\n");
    for name in [
        "first_stands_alone",
        "app.custom",
        "survives",
        "lib.rs - (line 3)",
    ] {
        assert!(cases.contains(name), "{name} is not in:\n{cases}");
    }
}

#[test]
fn other_harnesses_get_the_filters_and_none_of_our_flags() {
    let trial = Trial::in_lab();
    trial
        .run("run --lib --test custom -- --order random passes --no-history")
        .exits(0)
        .says("2 passed; 0 failed");
    assert_eq!(trial.logged("custom"), [r#"["passes"]"#]);
}

#[test]
fn a_binary_that_does_not_build_is_red() {
    let trial = Trial::in_lab();
    trial
        .run("run -p app --features broken --test broken --record @records --junit @all.xml")
        .exits(101)
        .says("the build exited with code 101");
    assert!(trial.read("all.xml").contains("this binary does not build"));
    trial
        .run("report @records")
        .exits(101)
        .says("this binary does not build");
}

#[test]
fn failures_of_every_harness_come_with_their_output_and_a_replay() {
    Trial::in_lab()
        .run_with(
            "run -- --skip one --skip two",
            "libtest-fails doctest-fails custom-fails first-fails",
        )
        .exits(101)
        .says("4 failed")
        .says("a unit test has failed")
        .says("cargo test -p kit --lib -- passes --exact")
        .says("cargo test -p kit --doc")
        .says("the custom harness has failed")
        .says("cargo test -p app --test custom")
        .says("the first test has failed");
}

#[test]
fn a_libtest_binary_that_ends_early_is_red_whatever_its_exit_code() {
    let trial = Trial::in_lab();
    for mishap in ["libtest-aborts", "libtest-exits"] {
        trial
            .run_with("run --lib", mishap)
            .exits(101)
            .says("does not account for all its tests");
    }
}

#[test]
fn exec_is_red_if_its_command_is() {
    let trial = Trial::in_lab();
    trial
        .run_with(
            "exec --record @records -- cargo test --lib",
            "libtest-fails",
        )
        .exits(101)
        .says("`cargo test --lib` exited with code 101");
    trial.run("report @records").exits(101);
    trial
        .run("exec -- no-such-program")
        .exits(2)
        .says("cannot start `no-such-program`");
}

#[test]
fn a_refused_binary_gives_its_reason_and_the_code_of_a_refusal() {
    let trial = Trial::in_lab();
    trial
        .run("run --test first --test second -- --order nonsense")
        .exits(2)
        .says("no orderer is called");
    trial
        .run("run --test first -- --no-such-flag")
        .exits(2)
        .says("--no-such-flag");
}

#[test]
fn an_empty_selection_is_denied_only_if_the_whole_run_is_empty() {
    let trial = Trial::in_lab();
    for command in ["run", "exec -- cargo test"] {
        let command = format!("{command} --test first --test second -- --deny empty");
        trial
            .run(&format!("{command} stands_alone"))
            .exits(0)
            .says("1 passed");
        trial
            .run(&format!("{command} misspelt"))
            .exits(2)
            .says("no test is selected in any binary");
    }
    for shard in ["1/2", "2/2"] {
        trial
            .run(&format!(
                "run --test first --test second -- --deny empty stands_alone --shard {shard}"
            ))
            .exits(0);
        trial
            .run(&format!(
                "run --test first --lib -- --deny empty survives --shard {shard}"
            ))
            .exits(0);
        trial.run(&format!(
            "run --test first --lib --record @records -- --deny empty misspelt --shard {shard}"
        ));
    }
    trial
        .run("report @records")
        .exits(2)
        .says("no test is selected in any binary");
}

#[test]
fn last_failed_leaves_out_green_binaries_unless_all_are_green() {
    let (trial, command) = (
        Trial::in_lab().alone(),
        "run --lib --test first --test second",
    );
    trial
        .run_with(command, "first-fails")
        .exits(101)
        .says("-- --last-failed");
    let again = format!("{command} -- --last-failed");
    trial
        .run(&again)
        .exits(0)
        .says("the whole run has 1 test in 1 binary")
        .says("they were green last time: kit.kit");
    trial
        .run(&again)
        .exits(0)
        .says("everything runs")
        .says("5 passed");
    trial.run_with(command, "libtest-fails").exits(101);
    trial
        .run(&again)
        .exits(0)
        .says("the whole run has 2 tests in 1 binary");
}

#[test]
fn a_variable_that_turns_last_failed_off_leaves_no_binary_out() {
    let (trial, words) = (Trial::in_lab().alone(), "run --lib --test first");
    trial.run_with(words, "first-fails").exits(101);
    for value in ["False", "OFF", " 0 "] {
        let mut command = trial.command(words, "");
        command.env("PROCESSION_LAST_FAILED", value);
        (trial.finish(trial.start(&mut command)))
            .exits(0)
            .says("in 2 binaries");
    }
}

#[test]
fn last_failed_from_cargos_configuration_runs_everything_if_all_is_green() {
    let trial = Trial::in_lab().alone();
    trial.run("run --test first").exits(0);
    trial
        .run("run --test first --config env.PROCESSION_LAST_FAILED='1'")
        .exits(0)
        .says("the whole run has 2 tests in 1 binary");
}

#[test]
fn last_failed_leaves_out_no_binary_whose_green_run_was_of_other_tests() {
    let trial = Trial::in_lab().alone();
    let words = "run --lib --test first --test other_release --features app/other";
    trial.run_with(words, "first-fails other-fails").exits(101);
    trial.run(&format!("{words} -- --tags none")).exits(0);
    trial
        .run_with(&format!("{words} -- --last-failed"), "first-fails")
        .says("binary app.other_release ... ok")
        .says("they were green last time: kit.kit");
    trial.run(words).exits(0);
    trial
        .run_with(
            &format!("{words} -- --last-failed --include-ignored"),
            "first-fails",
        )
        .exits(101)
        .says("so everything runs");
}

#[test]
fn a_flag_without_its_value_is_refused() {
    let trial = Trial::in_lab();
    for (words, flag) in [
        ("--test first -- --skip --include-ignored", "--skip"),
        ("--test first -- --junit", "--junit"),
        ("--test first -- filter --skip", "--skip"),
        ("--test first -- filter --tags --color never", "--tags"),
        ("--lib -- filter --skip --fail-fast", "--skip"),
        ("--lib -- --shard --nocapture", "--shard"),
    ] {
        std::fs::write(trial.path("old.xml"), "<testsuites/>").unwrap();
        trial
            .run(&format!("run --junit @old.xml {words}"))
            .exits(2)
            .says(&format!("{flag} is either misspelt or lacks its value"));
        assert!(!trial.path("old.xml").exists(), "{words}");
    }
}

#[test]
fn last_failed_under_exec_leaves_out_green_binaries() {
    let (trial, command) = (
        Trial::in_lab().alone(),
        "exec -- cargo test --no-fail-fast --test first --test second",
    );
    trial.run_with(command, "first-fails").exits(101);
    trial
        .run(&format!("{command} -- --last-failed"))
        .exits(0)
        .says("the whole run has 1 test in 1 binary");
}

#[test]
fn fail_fast_names_the_binaries_that_it_leaves_out() {
    Trial::in_lab()
        .run_with(
            "run -j 1 --lib --test custom -- --fail-fast",
            "libtest-fails custom-fails",
        )
        .exits(101)
        .says("left out, since a binary has failed")
        .says("in 1 binary");
}

#[cfg(unix)]
mod with_a_runner {
    use crate::support::{Outcome, Trial};

    /// Runs with a shell script for a runner, which a cargo configuration in a folder of its own names.
    fn run(trial: &Trial, script: &str, words: &str) -> Outcome {
        std::fs::create_dir_all(trial.path(".cargo")).unwrap();
        let config = format!("[target.'cfg(unix)']\nrunner = ['sh', '-c', {script:?}, 'runner']\n");
        std::fs::write(trial.path(".cargo/config.toml"), config).unwrap();
        let mut command = trial.command(words, "");
        let manifest = command.get_current_dir().unwrap().join("Cargo.toml");
        command
            .arg("--manifest-path")
            .arg(manifest)
            .current_dir(trial.path(""));
        trial.finish(trial.start(&mut command))
    }

    #[test]
    fn every_binary_and_doctest_goes_through_it() {
        let trial = Trial::in_lab();
        run(
            &trial,
            r#"echo "runner $1" >>"$LAB_FOLDER/log"; exec "$@""#,
            "run",
        )
        .exits(0)
        .says("43 passed");
        let started = trial.logged("runner").join("\n");
        for name in ["/first-", "/custom-", "/kit-", "rust_out"] {
            assert!(started.contains(name), "{name} is not in:\n{started}");
        }
    }

    #[test]
    fn a_binary_that_leaves_no_results_is_red() {
        let trial = Trial::in_lab();
        run(&trial, "true", "run --test first")
            .exits(101)
            .says("exited with code 0, and its record")
            .says("is missing");
        run(&trial, "true", "run --lib")
            .exits(101)
            .says("does not account for all its tests");
    }

    #[test]
    fn a_binary_that_fails_after_its_last_test_is_red() {
        run(&Trial::in_lab(), r#""$@"; exit 7"#, "run --test first")
            .exits(101)
            .says("exited with code 7, and its record shows no failure");
    }
}
