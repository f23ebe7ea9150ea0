//! Runs that are empty, cut off or large, or whose text looks like markup.

use serde_json::json;

use crate::browser::{Browser, END};
use crate::records::{MadeRecord, failed, passed, with};

#[test]
fn an_empty_run_and_one_that_was_cut_off_say_so() {
    let Some(browser) = Browser::start() else {
        return;
    };
    let mut record = MadeRecord::new();
    browser.open(&record.page(), "");
    browser.press("njc");
    browser.expect("#headline, #matches", &["No tests ran", "No results"]);
    browser.press("t");
    browser.expect("#pointed", &["Nothing in this run took any time."]);

    record.add("ends", json!({}), passed());
    record.announce("never_ends", json!({}));
    record.is_cut_off = true;
    browser.open(&record.page(), "");
    browser.expect("#headline, #detail h2", &["The run failed", "[process]"]);
    let message = browser.texts(".message").concat();
    assert!(message.contains("cut off"), "{message}");
    browser.click("#unfilter");
    browser.expect(
        ".row .name",
        &["shop.api", "ends", "never_ends", "[process]"],
    );
}

#[test]
fn names_and_output_stay_text() {
    let Some(browser) = Browser::start() else {
        return;
    };
    let text = r#"</script><!--<script><b id="made">'q' &amp; \ #%+ {{data}} {{nonce}} 😀"#;
    let output = format!("\x1b[1;31m{text}\x1b[0m\0\r\nnext");
    let mut record = MadeRecord::new();
    let tried = json!({ "output": output, "stacks": text });
    record.add(text, json!({ "tags": [text] }), with(failed(text), tried));
    record.add("other", json!({}), failed("plain"));
    let page = record.page();
    browser.open(&page, "");
    browser.expect("#detail h2, .badge:not(.verdict)", &[text, text]);
    browser.expect("#detail pre", &[text, text, &format!("{text}␀\nnext")]);
    assert_eq!(
        browser.evaluate("document.querySelector('#made')"),
        json!(null)
    );

    browser.press("nn");
    let link = browser.evaluate("location.hash");
    browser.open(&page, link.as_str().unwrap());
    browser.expect("#detail h2", &[text]);
}

#[test]
fn a_large_run_draws_only_the_rows_in_sight() {
    let Some(browser) = Browser::start() else {
        return;
    };
    let mut record = MadeRecord::new();
    for number in 0..5000 {
        record.add(&format!("test_{number}"), json!({}), passed());
    }
    browser.open(&record.page(), "");
    browser.expect("#headline, #matches", &["The run passed", "5,000 results"]);
    browser.press(END);
    browser.expect("[aria-selected=true] .name", &["test_4999"]);
    assert!(browser.texts(".row").len() < 100);
}
