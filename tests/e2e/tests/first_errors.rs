//! The first thing that a beginner reads after a common mistake names the fix.

use crate::moving::{MAIN, STAND_IN, package};
use crate::support::{Output, Scratch, fixture};

fn first_error(output: &Output) -> &str {
    let mut lines = output.stderr.lines();
    lines.find(|line| line.starts_with("error")).unwrap()
}

#[test]
fn a_missing_harness_false_is_the_first_error() {
    let native = Scratch::new("unharnessed", 2024, &[]);
    let source =
        "#[procession::test] fn one() {} #[procession::test] fn two() {} procession::main!();";
    native.write("tests/suite.rs", source);
    let root = format!("{STAND_IN}#[test] fn one() {{}} #[test] #[ignore] fn two() {{}} {MAIN}");
    let moved = package("unharnessed-moved", 2024, "", &[("src/lib.rs", &root)]);
    for scratch in [native, moved] {
        let run = scratch.cargo("test").run().exits(101).never_says("E0428");
        assert!(first_error(&run).contains("set `harness = false`"), "{run}");
    }
}

#[test]
fn a_variable_that_is_no_setting_is_warned_of() {
    let run = fixture!("mixed", "--list").env("PROCESSION_DATABASE_URL", "secret");
    run.run()
        .exits(0)
        .says("warning: PROCESSION_DATABASE_URL is no setting and has no effect")
        .says("PROCESSION_PARAM_DATABASE_URL")
        .never_says("secret");
}
