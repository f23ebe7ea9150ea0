//! `requires`, `requires_env` and `--deny skipped`.

use crate::support::{Remembered, fixture};

#[test]
fn an_unmet_requirement_skips_its_tests_and_what_builds_on_them() {
    for how in ["", "--include-ignored", "--nocapture"] {
        let output = fixture!("stories", "required")
            .words(how)
            .env("STORY_URL", "")
            .run();
        output
            .exits(0)
            .called("has_gpu, pack")
            .says("case_2 ... ignored, requires `has_gpu()`")
            .says("query ... ignored, requires the variable STORY_URL")
            .says("backup ... ignored, depends on required::Database, which was skipped")
            .says("verify ... ignored, the step required::Upload::send requires the variable");
    }
    fixture!("stories", "verify")
        .run()
        .gives("verify:ignored")
        .called("");
}

#[test]
fn a_requirement_is_evaluated_once_and_only_for_what_is_selected() {
    let command = fixture!("stories", "render --repeat 2 --order random").env("GPU", "1");
    command
        .run()
        .exits(0)
        .called("has_gpu, render, render, render, render");
    fixture!("stories", "backup")
        .env("STORY_URL", "1")
        .run()
        .called("query, backup");
}

#[test]
fn neither_a_search_nor_an_order_file_runs_what_lacks_a_requirement() {
    let calls = fixture!("stories", "required lone --order-check")
        .run()
        .exits(0)
        .calls();
    assert!(
        calls
            .iter()
            .all(|call| ["has_gpu", "pack", "lone"].contains(&call.as_str())),
        "{calls:?}"
    );
    let file = |ids| fixture!("stories", "--order-file order.txt").file("order.txt", ids);
    let steps = file("required::Upload::send\nrequired::Upload::verify\nrequired::Database::query");
    steps
        .run()
        .gives("send:ignored verify:ignored query:ignored")
        .called("");
    // What the file leaves out has no say.
    let other = file("edges::Lone::lone").env("SETUP_SETS", "STORY_URL");
    other.run().exits(0).called("lone");
}

#[test]
fn denied_skips_are_failures_that_their_replays_bring_back() {
    let output = fixture!("stories", "backup --deny skipped")
        .run()
        .exits(101);
    let output = output.gives("query:FAILED backup:FAILED");
    output.replay_after("query stdout").run().exits(101);
    let asked = fixture!("stories", "lone")
        .env("SKIP", "lone")
        .env("PROCESSION_DENY", "skipped");
    asked
        .run()
        .exits(101)
        .says("it was skipped, and `skipped` is denied: told to");
}

#[test]
fn last_failed_selects_a_denied_skip() {
    let target = Remembered::of(env!("CARGO_BIN_EXE_stories"));
    target
        .failing("tables", "query lone tables --deny skipped")
        .exits(101);
    let output = target.failing("", "query lone tables --deny skipped --last-failed");
    let output = output.exits(101).gives("tables:ok query:FAILED");
    output
        .replay_after("query stdout")
        .run()
        .exits(101)
        .gives("query:FAILED");
}

#[test]
fn a_setup_that_sets_a_required_variable_is_an_error() {
    for filter in ["query", "query lone"] {
        let output = fixture!("stories", filter)
            .env("SETUP_SETS", "STORY_URL")
            .run();
        output
            .exits(101)
            .says("requirements are evaluated before the setups");
    }
}

#[test]
fn a_requirement_that_panics_stops_the_run() {
    let output = fixture!("stories", "render").env("FAIL", "has_gpu").run();
    output.exits(2).says("the `requires` of render panicked");
}
