//! The file of the page: when it is written or removed, and how large it gets.

use std::fs;

use serde_json::json;

use crate::records::{MadeRecord, failed, passed, tool, with};

#[test]
fn a_page_that_cannot_be_written_makes_the_run_red() {
    let mut record = MadeRecord::new();
    record.add("passes", json!({}), passed());
    assert!(record.report().output().unwrap().status.success());
    fs::write(record.path("file"), "").unwrap();
    let output = record.report().arg("--html=file/a.html").output().unwrap();
    assert_eq!(output.status.code(), Some(101));
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(
        errors.contains("cannot write the report file/a.html"),
        "{errors}"
    );
}

#[test]
fn a_refused_run_leaves_no_earlier_page() {
    let record = MadeRecord::new();
    let page = record.page();
    let beside = ["1-old.log", "mine.txt"].map(|it| record.path("a run.html.files").join(it));
    fs::create_dir(record.path("a run.html.files")).unwrap();
    for file in &beside {
        fs::write(file, "").unwrap();
    }
    let arguments = ["report", "missing", "--html", "a run.html"];
    let output = tool(&record.path("")).args(arguments).output().unwrap();
    assert!(!output.status.success() && !page.exists());
    assert_eq!(beside.map(|it| it.exists()), [false, true]);
}

#[test]
fn exec_writes_a_page() {
    let record = MadeRecord::new();
    let arguments = [
        "exec",
        "--html",
        "new/a.html",
        env!("CARGO"),
        "--no-such-flag",
    ];
    tool(&record.path("")).args(arguments).output().unwrap();
    let page = fs::read_to_string(record.path("new/a.html")).unwrap();
    assert!(page.contains(r#""headline":"The run failed""#));
}

#[test]
fn output_is_cut_and_a_failure_gets_its_room_first() {
    let mut record = MadeRecord::new();
    let output =
        |word| json!({ "output": format!("{word}-start{}{word}-end", ".".repeat(135_000)) });
    for number in 0..135 {
        let tried = with(passed(), output(format!("pass{number}")));
        record.add(&format!("passes_{number}"), json!({}), tried);
    }
    record.add(
        "fails",
        json!({}),
        with(failed("no"), output("failure".to_owned())),
    );
    let page = fs::read_to_string(record.page()).unwrap();
    assert!(page.len() < (16 << 20) + 200_000);
    for kept in [
        "failure-start",
        "failure-end",
        "pass0-end",
        "[3952 bytes are left out here]",
    ] {
        assert!(page.contains(kept), "{kept}");
    }
    assert!(!page.contains("pass134-start"));
}
