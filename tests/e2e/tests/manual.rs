//! The README and the manual say what is so.

use std::fs;
use std::path::PathBuf;

use crate::support::{Scratch, checkout, fixture};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(checkout().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let read = |path| (PathBuf::clone(&path), fs::read_to_string(path).unwrap());
    paths
        .chain([checkout().join("README.md")])
        .map(read)
        .collect()
}

fn page(name: &str) -> String {
    fs::read_to_string(checkout().join("docs").join(name)).unwrap()
}

/// Each fenced block's language and content.
fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap())
}

#[test]
fn every_example_compiles_without_a_warning_and_passes() {
    let scratch = Scratch::new("manual", 2024, &[]);
    let mut manifest = String::from("tokio = { version = \"1\", features = [\"sync\"] }\n");
    manifest += "insta = { version = \"1\", default-features = false }\n";
    let mut names = Vec::new();
    for (path, text) in pages() {
        for (number, (language, code)) in blocks(&text)
            .filter(|block| block.0.starts_with("rust"))
            .enumerate()
        {
            let name = format!(
                "{}-{number}",
                path.file_stem().unwrap().to_str().unwrap().to_lowercase()
            );
            scratch.write(
                &format!("tests/{name}.rs"),
                &format!("#![deny(warnings)]\n{code}"),
            );
            manifest += &format!(
                "[[test]]\nname = {name:?}\nharness = {}\n",
                language == "rust,libtest"
            );
            names.push(name);
        }
    }
    scratch.edit("Cargo.toml", |start| {
        start.replace("{ path", "{ features = [\"tokio\"], path") + &manifest
    });
    let output = scratch
        .cargo("test")
        .env("INSTA_UPDATE", "always")
        .run()
        .exits(0)
        .never_says("running 0 tests");
    assert_eq!(
        output.stdout.matches("test result: ok").count(),
        names.len()
    );

    // Each test of the recipe for insta has written a snapshot, which it also finds when alone.
    let snapshots = fs::read_dir(scratch.path().join("tests/snapshots")).unwrap();
    assert_eq!(snapshots.count(), 3);
    scratch
        .cargo("test --test tools-0 -- case_2 Receipt")
        .env("INSTA_UPDATE", "no")
        .run()
        .gives("case_2:ok renders:ok");

    let check = scratch
        .cargo("test --test order-dependence-0 -- --order-check")
        .run()
        .exits(101);
    let page = page("order-dependence.md");
    let (_, shown) = blocks(&page).find(|block| block.0 == "text").unwrap();
    check.says(shown.lines().next().unwrap());
}

#[test]
fn the_table_of_settings_has_what_help_has_and_its_example_is_valid() {
    let (page, help) = (
        page("settings.md"),
        fixture!("mixed", "--help").run().exits(0).stdout,
    );
    let flags = |text: &str| -> Vec<String> {
        let words = text.split(|c: char| !c.is_alphabetic() && c != '-');
        let mut flags: Vec<String> = words
            .filter(|word| word.starts_with("--") && word.ends_with(char::is_alphabetic))
            .map(str::to_owned)
            .collect();
        flags.sort();
        flags.dedup();
        flags.retain(|flag| flag != "--help");
        flags
    };
    assert_eq!(flags(&page), flags(&help));
    for variable in page
        .split('`')
        .filter(|word| word.starts_with("PROCESSION_"))
    {
        fixture!("mixed", "--list")
            .env(variable, "")
            .run()
            .exits(0)
            .never_says("is no setting");
    }
    let (_, example) = blocks(&page).find(|block| block.0 == "toml").unwrap();
    fixture!("mixed", "passes")
        .config(example)
        .run()
        .exits(0)
        .says("--order-seed 9999");
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for (path, text) in pages() {
        for link in text
            .split("](")
            .skip(1)
            .map(|rest| rest.split_once(')').unwrap().0)
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                path.clone()
            } else {
                path.with_file_name(file)
            };
            let content =
                fs::read(&target).unwrap_or_else(|_| panic!("{}: {link}", path.display()));
            let is_anchor = |line: &str| {
                line.starts_with('#')
                    && line
                        .trim_start_matches(['#', ' '])
                        .to_lowercase()
                        .replace(' ', "-")
                        == anchor
            };
            assert!(
                anchor.is_empty() || String::from_utf8_lossy(&content).lines().any(is_anchor),
                "{}: {link}",
                path.display()
            );
        }
    }
}
