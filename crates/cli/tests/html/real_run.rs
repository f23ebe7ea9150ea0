//! The page of a suite that the harness has really run, so that the two cannot drift apart.

use std::fs;
use std::path::Path;

use serde_json::json;
use tempfile::TempDir;

use crate::browser::Browser;
use crate::records::tool;

/// Runs the tool on a crate with this name and this test file, which leaves `run.html` in the folder. The tool must
/// print these counts.
fn run_sample((name, source): (&str, &str), words: &str, counts: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let manifest = format!(
        "[package]\nname = '{name}'\nedition = '2024'\n[workspace]\n\
         [dev-dependencies]\nprocession = {{ path = {} }}\n\
         [[test]]\nname = 'shop'\npath = 'shop.rs'\nharness = false\n\
         [profile.dev.package.{name}]\ndebug = 'line-tables-only'\n",
        json!(checkout)
    );
    fs::write(folder.path().join("Cargo.toml"), manifest).unwrap();
    fs::write(folder.path().join("shop.rs"), source).unwrap();
    fs::copy(
        checkout.join("Cargo.lock"),
        folder.path().join("Cargo.lock"),
    )
    .unwrap();
    let output = tool(folder.path())
        .args(words.split(' '))
        .env(
            "CARGO_TARGET_DIR",
            Path::new(env!("CARGO_TARGET_TMPDIR")).join("scratch"),
        )
        // With these settings, the build shares its dependencies with the other scratch crates.
        .env("CARGO_PROFILE_DEV_DEBUG", "false")
        .env("CARGO_INCREMENTAL", "0")
        .env("RUST_BACKTRACE", "0")
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(printed.contains(counts), "{output:?}");
    folder
}

#[test]
fn it_shows_the_scenario_the_hang_the_expected_failures_and_the_waits() {
    let words = "run --html run.html --offline -j 3";
    let folder = run_sample(
        ("html-sample", include_str!("sample/shop.rs")),
        words,
        "5 passed; 2 failed; 5 ignored",
    );
    let Some(browser) = Browser::start() else {
        return;
    };
    let open = |fragment| browser.open(&folder.path().join("run.html"), fragment);
    let expect_within = |selector, part| {
        let text = browser.texts(selector).join("\n");
        assert!(text.contains(part), "{part} is not in {text}");
    };

    open("");
    let counts = [
        "✕2 failed",
        "↻1 flaky",
        "!1 known failure",
        "◇1 quarantined",
        "–3 skipped",
        "✓4 passed",
    ];
    browser.expect("#verdicts button", &counts);
    let steps = [
        "fills the cart",
        "pays by card",
        "gets a receipt",
        "tracks the parcel",
    ];
    let stopped = [
        "A customer checks out › gets a receipt",
        "A customer checks out › tracks the parcel",
        "Refunds › returns_the_money",
    ];
    browser.expect("#detail a.name", &[&steps[..], &stopped].concat());
    browser.expect("figure pre", &[r#"{ "tea": 450, "milk": 120 }"#]);
    expect_within("[data-key=replay]", "--test shop -- Checkout --exact");

    open("#test=Stock::is_counted");
    expect_within("#detail li", "waiting for the warehouse");
    if cfg!(target_os = "linux") {
        expect_within("#detail pre", "shop::Stock::is_counted");
    }
    open("#test=sends_the_newsletter");
    expect_within(".message.flaky", "It passed only on try 2.");
    expect_within("details .message", "no answer");
    open("#test=prints_the_label");
    expect_within(".message", "the printer is jammed");
    expect_within("#detail pre", "label \u{fffd}\u{fffd} </script>");

    open("#timeline");
    expect_within("#slowest .hook", "A customer checks out › before_all");
    expect_within("#slowest .fixture", "[setup]");
    expect_within("#slowest .dependency", "Refunds waits for a dependency");
    expect_within("#slowest .lock", "waits for a lock");
}

#[test]
fn it_shows_which_test_an_order_search_has_found_to_break_which() {
    let words = "exec --html run.html cargo test --offline -- --order-check";
    let folder = run_sample(
        ("html-search", include_str!("sample/polluted.rs")),
        words,
        "1 passed; 1 failed; 0 ignored",
    );
    let Some(browser) = Browser::start() else {
        return;
    };
    browser.open(&folder.path().join("run.html"), "");
    browser.expect("#detail h2", &["starts_clean"]);
    browser.expect("#detail a.name", &["spills"]);
    assert!(
        browser
            .texts("[data-key=replay]")
            .concat()
            .contains("--order-file")
    );
    browser.open(&folder.path().join("run.html"), "#test=spills");
    browser.expect("#detail a.name", &["starts_clean"]);
}
