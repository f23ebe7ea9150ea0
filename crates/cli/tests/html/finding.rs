//! The ways to get to a test: the search, the filters, a link, the keyboard and the timeline.

use crate::browser::{Browser, DOWN, END, ENTER, ESCAPE, LEFT, RIGHT, UP};
use crate::records::MadeRecord;

const RESULTS: &str = ".row:not([aria-expanded]) .name";
const TITLE: &str = "#detail h2";

fn open_shop(fragment: &str) -> Option<(Browser, MadeRecord)> {
    let (browser, record) = (Browser::start()?, MadeRecord::of_shop());
    browser.open(&record.page(), fragment);
    Some((browser, record))
}

#[test]
fn it_opens_on_the_failures_and_filters_by_verdict_tag_and_text() {
    let Some((browser, _record)) = open_shop("") else {
        return;
    };
    browser.expect(RESULTS, &["is paid", "sums"]);
    browser.expect(TITLE, &["is paid"]);
    browser.click("#verdicts .passed");
    browser.expect(RESULTS, &["is filled", "is paid", "greets", "sums"]);
    browser.click("#verdicts .failed");
    browser.click("#tag [value=db]");
    browser.expect(RESULTS, &["is filled"]);
    browser.expect("#unfilter", &["Show 4 more"]);
    browser.click("#unfilter");

    for (words, found) in [
        ("SHIPPED", &["is shipped"][..]),
        ("cart::f", &["is filled"]),
        ("paid cart", &["is paid"]),
        ("off by", &["sums"]),
        (".*", &[]),
    ] {
        browser.press(&format!("/{words}"));
        browser.expect(RESULTS, found);
        browser.press(ESCAPE);
    }
    browser.expect("#matches", &["5 results"]);
}

#[test]
fn a_link_opens_a_test_that_the_filters_would_hide() {
    let Some((browser, record)) = open_shop("#binary=shop.api&test=Cart::ship") else {
        return;
    };
    browser.expect("[aria-selected=true] .name", &["is shipped"]);
    browser.click("#detail [title='Cart::pay']");
    browser.expect(TITLE, &["is paid"]);
    browser.click(".labels .copy");
    browser.expect_copied(".html#binary=shop.api&test=Cart::pay");

    browser.open(&record.page(), "#test=gone%");
    browser.expect(".message", &["This run has no test that fits the link."]);
}

#[test]
fn the_keyboard_moves_folds_searches_and_copies() {
    let Some((browser, _record)) = open_shop("") else {
        return;
    };
    for (keys, title) in [
        (DOWN, "sums"),
        (UP, "is paid"),
        ("n", "sums"),
        ("n", "is paid"),
        (LEFT, "A cart"),
    ] {
        browser.press(keys);
        browser.expect(TITLE, &[title]);
    }
    browser.press(LEFT);
    browser.expect(RESULTS, &["sums"]);
    browser.press(RIGHT);
    browser.expect(RESULTS, &["is paid", "sums"]);
    browser.press(&format!("{END}c"));
    browser.expect(".command code", &["replay sums", "--order-seed 7"]);
    browser.expect_copied("replay sums");
    browser.press(&format!("/money{ENTER}"));
    browser.expect(TITLE, &["is paid"]);
}

#[test]
fn the_timeline_zooms_and_a_bar_opens_its_test() {
    let Some((browser, _record)) = open_shop("") else {
        return;
    };
    browser.press("t");
    browser.expect("#window", &["5 s of 5 s"]);
    browser.press("++");
    browser.expect("#window", &["1.25 s of 5 s"]);
    // The middle of the canvas is in the only lane, and in the third of five seconds.
    browser.click("#lanes");
    browser.expect(TITLE, &["is shipped"]);

    let background = || browser.evaluate("getComputedStyle(document.body).backgroundColor");
    let before = background();
    browser.click("#theme");
    assert_ne!(background(), before);
}
