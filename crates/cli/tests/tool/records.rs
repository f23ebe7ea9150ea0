//! Records that are stale, moved, lost or damaged.

use std::fs;

use crate::support::Trial;

#[test]
fn an_earlier_runs_records_never_pass_for_this_ones() {
    let trial = Trial::in_lab();
    for command in [
        "run --record @records",
        "exec --record @records -- cargo test",
    ] {
        trial
            .run_with(&format!("{command} --test first"), "first-fails")
            .exits(101);
        fs::write(trial.path("records/own.txt"), "kept").unwrap();
        trial.run(&format!("{command} --test second")).exits(0);
        trial
            .run("report @records")
            .exits(0)
            .says("2 tests in 1 binary");
        assert_eq!(trial.read("records/own.txt"), "kept");
    }
}

#[test]
fn a_record_that_is_lost_on_the_way_makes_the_report_red() {
    let trial = Trial::in_lab();
    for command in [
        "run --record @records",
        "exec --record @records -- cargo test",
    ] {
        trial
            .run(&format!(
                "{command} --test first --test second -- stands_alone"
            ))
            .exits(0);
        fs::remove_file(trial.record("records", "app.first")).unwrap();
        trial
            .run("report @records")
            .exits(101)
            .says("app.first")
            .says("is missing");
    }
}

#[test]
fn a_record_that_is_cut_off_is_red_and_one_that_is_unreadable_is_refused() {
    let trial = Trial::in_lab();
    trial
        .run("cargo test --test many -- --record @records")
        .exits(0);
    trial
        .run("report @records")
        .exits(0)
        .says("covers only these binaries: app.many");
    let path = trial.record("records", "app.many");
    let whole = fs::read_to_string(&path).unwrap();
    let report = |text: &str| {
        fs::write(&path, text).unwrap();
        trial.run("report @records")
    };
    let place = |line: usize| format!("{}:{line}: ", path.display());
    let last_result = whole.rfind(r#""of": "test""#).unwrap();
    report(&whole[..last_result])
        .exits(101)
        .says("was cut off")
        .says("17 passed; 1 failed; 1 ignored");
    report("")
        .exits(2)
        .says(&(place(1) + "the record is empty"));
    report(&whole.replacen("\n", "\n{oops\n", 1))
        .exits(2)
        .says(&(place(2) + "the record is damaged"));
    report(&format!("{whole}oops"))
        .exits(2)
        .says(&(place(whole.lines().count() + 1) + "the record is damaged"));
    report(&whole.replacen(r#""version": 1"#, r#""version": 2"#, 1))
        .exits(2)
        .says(&(place(1) + "the record has version 2"));
    fs::remove_file(&path).unwrap();
    trial.run("report @records").exits(2).says("has no record");
}

#[test]
fn a_test_that_is_recorded_twice_is_red_if_either_was() {
    let trial = Trial::in_lab();
    trial
        .run_with("run --test first --record @red", "first-fails")
        .exits(101);
    trial.run("run --test first --record @green").exits(0);
    for folders in ["@red @green", "@green @red"] {
        trial
            .run(&format!("report {folders}"))
            .exits(101)
            .says("1 passed; 1 failed");
    }
}

#[test]
fn attachments_travel_with_their_record() {
    // Another run of the same test would remove the attachment before it is copied.
    let trial = Trial::in_lab().alone();
    trial
        .run_with("run --test first --record @here", "first-fails")
        .exits(101);
    fs::rename(trial.path("here"), trial.path("there")).unwrap();
    trial.run("report @there --record @gathered").exits(101);
    fs::remove_dir_all(trial.path("there")).unwrap();
    let text = trial.run("report @gathered").exits(101).text;
    let path = text
        .lines()
        .find_map(|line| line.strip_prefix("attached: "))
        .expect(&text);
    assert!(path.contains("gathered"), "{path}");
    assert_eq!(fs::read_to_string(path).unwrap(), "tea and milk");
}

#[test]
fn exec_keeps_the_records_that_its_command_asks_for() {
    let trial = Trial::in_lab();
    let exec = "exec -- cargo test --test first -- --record @asked";
    trial.run(exec).exits(0);
    trial.run("report @asked").exits(0).says("2 passed");

    trial.run(&format!("{exec} --list")).exits(0);
    trial
        .run(&format!("{exec} --shard 1/2 --shard-times @asked"))
        .exits(2)
        .says("--shard-times reads the folder that --record writes");
    trial.run("report @asked").exits(0).says("2 passed");
}
