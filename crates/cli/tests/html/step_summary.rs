//! The Markdown that is appended to `GITHUB_STEP_SUMMARY`.

use std::fs;

use serde_json::json;

use crate::records::{MadeRecord, failed, passed, with};

fn summary_of(record: &MadeRecord) -> String {
    let path = record.path("summary.md");
    fs::write(&path, "earlier").unwrap();
    record
        .report()
        .env("GITHUB_STEP_SUMMARY", &path)
        .output()
        .unwrap();
    fs::read_to_string(path).unwrap()
}

#[test]
fn users_text_cannot_close_its_fence() {
    let mut record = MadeRecord::of_shop();
    let output = json!({ "output": "\x1b[31m</details>\x1b[0m\r````" });
    record.add("a`b\n# <i>", json!({}), with(failed("```\n[x](y)"), output));
    let summary = summary_of(&record);
    for part in [
        "earlier\n## The run failed\n",
        "\n| 3 | 0 | 0 | 0 | 1 | 2 | 6.00 s |\n",
        "\n### Failed: ` shop.api sums `\n\n```text\noff by one\n```\n\n```text\nreplay: replay sums\n```\n",
        "\n### Failed: `` shop.api a`b # <i> ``\n\n````text\n```\n[x](y)\n````\n",
        "</summary>\n\n`````text\n</details>\n````\n`````\n\n</details>\n",
    ] {
        assert!(summary.contains(part), "{part} is not in {summary}");
    }
}

#[test]
fn many_failures_are_counted_and_not_all_shown() {
    let mut record = MadeRecord::new();
    for number in 0..60 {
        record.add(&format!("fails_{number}"), json!({}), failed("no"));
    }
    let summary = summary_of(&record);
    assert_eq!(summary.matches("### Failed").count(), 50);
    assert!(summary.contains("not shown here: 10 more."));
}

#[test]
fn a_summary_that_cannot_be_written_is_only_a_warning() {
    let mut record = MadeRecord::new();
    record.add("passes", json!({}), passed());
    let mut report = record.report();
    let output = report
        .env("GITHUB_STEP_SUMMARY", "missing/a.md")
        .output()
        .unwrap();
    assert!(output.status.success());
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(
        errors.contains("warning: cannot write the step summary"),
        "{errors}"
    );
}
