//! What the page does with the files that tests attach.

use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use crate::browser::Browser;
use crate::records::{MadeRecord, failed, with};

/// A GIF of one pixel.
const PIXEL: &str = "R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7";

#[test]
fn an_image_is_shown_markup_stays_text_and_a_large_file_is_linked() {
    let Some(browser) = Browser::start() else {
        return;
    };
    let html = "<script>document.title = 'ran'</script>";
    let svg = r#"<svg xmlns="http://www.w3.org/2000/svg" onload="document.title = 'ran'"/>"#;
    let large = html.repeat(60_000);
    let mut record = MadeRecord::new();
    let attachments = json!({ "attachments": [
        record.attach("dot.gif", &BASE64_STANDARD.decode(PIXEL).unwrap()),
        record.attach("page.html", html.as_bytes()),
        record.attach("not a.png", svg.as_bytes()),
        record.attach("raw", b"\xff\xfe\0"),
        record.attach("large.html", large.as_bytes()),
    ] });
    record.add("draws", json!({}), with(failed("no"), attachments));
    let page = record.page();
    browser.open(&page, "");

    browser.expect("figure pre", &[html, svg]);
    let widths = browser.evaluate("[...document.images].map(it => it.naturalWidth)");
    assert_eq!(widths, json!([1]));
    assert_eq!(
        browser.evaluate("document.title"),
        "The run failed: 1 failed"
    );
    let link = |name| {
        let link = format!("document.querySelector('[download=\"{name}\"]')");
        browser.evaluate(&format!("{link}.getAttribute('href')"))
    };
    assert_eq!(link("raw"), "data:application/octet-stream;base64,//4A");
    assert_eq!(link("large.html"), "./a%20run.html.files/1-large.html.bin");
    let copy = record.path("a run.html.files/1-large.html.bin");
    assert!(fs::read_to_string(copy).unwrap() == large);
    assert!(page.metadata().unwrap().len() < 200_000);
}
