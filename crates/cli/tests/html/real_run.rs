//! The page of a suite that the harness has really run, so that the two cannot drift apart.

use std::fs;
use std::path::Path;

use serde_json::json;
use tempfile::TempDir;

use crate::browser::Browser;
use crate::records::tool;

/// Runs `sample/shop.rs` as a crate of its own, which leaves `run.html` in the folder.
fn run_sample() -> TempDir {
    let folder = TempDir::new().unwrap();
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let manifest = format!(
        "[package]\nname = 'html-sample'\nedition = '2024'\n[workspace]\n\
         [dev-dependencies]\nprocession = {{ path = {} }}\n\
         [[test]]\nname = 'shop'\npath = 'shop.rs'\nharness = false\n\
         [profile.dev.package.html-sample]\ndebug = 'line-tables-only'\n",
        json!(checkout)
    );
    fs::write(folder.path().join("Cargo.toml"), manifest).unwrap();
    fs::write(
        folder.path().join("shop.rs"),
        include_str!("sample/shop.rs"),
    )
    .unwrap();
    fs::copy(
        checkout.join("Cargo.lock"),
        folder.path().join("Cargo.lock"),
    )
    .unwrap();
    let output = tool(folder.path())
        .args(["run", "--html", "run.html", "--offline", "-j", "3"])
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
    assert!(
        printed.contains("5 passed; 2 failed; 5 ignored"),
        "{output:?}"
    );
    folder
}

#[test]
fn it_shows_the_scenario_the_hang_the_expected_failures_and_the_waits() {
    let folder = run_sample();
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
}
