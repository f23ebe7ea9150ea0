//! The summary that GitHub Actions shows for a step, in Markdown.
//!
//! Users' text appears only in code spans and code blocks, whose fences it cannot close.

use std::fmt::Write as _;
use std::fs::File;
use std::io::Write as _;
use std::path::Path;

use procession_os::exit;
use procession_report::{BinaryResults, TestResult, shortened, whereabouts};

use crate::merge::Merged;
use crate::wording::{ShownVerdict, excerpt, headline, readable};

/// GitHub drops a summary of more than 1 MiB, and a step may run the tool more than once.
const MOST_BYTES: usize = 256 << 10;
const MOST_RESULTS: usize = 50;
const LONGEST_TEXT: usize = 4 << 10;
const LONGEST_NAME: usize = 300;

/// Appends to the file that `GITHUB_STEP_SUMMARY` names, if it is set.
pub(crate) fn append(merged: &Merged) {
    let Some(path) = std::env::var_os("GITHUB_STEP_SUMMARY").filter(|it| !it.is_empty()) else {
        return;
    };
    let file = File::options().create(true).append(true).open(&path);
    // Nobody has asked for this file, and a container may inherit the variable without it.
    if let Err(error) = file.and_then(|mut it| it.write_all(markdown(merged).as_bytes())) {
        let path = Path::new(&path).display();
        exit::say(format_args!(
            "warning: cannot write the step summary {path}: {error}"
        ));
    }
}

fn markdown(merged: &Merged) -> String {
    let results = (merged.binaries.iter())
        .flat_map(|binary| binary.results.iter().map(move |result| (binary, result)));
    let count = |verdict| {
        let verdicts = results.clone().map(|it| ShownVerdict::of(it.1));
        verdicts.filter(|it| *it == verdict).count()
    };
    let mut text = format!(
        "\n## {}\n\n\
         | Failed | Flaky | Known failures | Quarantined | Skipped | Passed | Time |\n\
         |--:|--:|--:|--:|--:|--:|--:|\n\
         | {} | {} | {} | {} | {} | {} | {:.2} s |\n\n",
        headline(&merged.summary),
        count(ShownVerdict::Failed),
        count(ShownVerdict::Flaky),
        count(ShownVerdict::Known),
        count(ShownVerdict::Quarantined),
        count(ShownVerdict::Skipped),
        count(ShownVerdict::Passed),
        merged.summary.duration.as_secs_f64(),
    );
    text += &block(&merged.notes.join("\n"));
    let mut troubled: Vec<_> = results
        .filter(|(_, it)| it.is_failed() || it.is_flaky())
        .collect();
    troubled.sort_by_key(|(_, it)| (ShownVerdict::of(it), it.is_collateral));
    for (shown, (binary, result)) in troubled.iter().enumerate() {
        if shown == MOST_RESULTS || text.len() > MOST_BYTES {
            let rest = troubled.len() - shown;
            let _ = writeln!(text, "Failed or flaky, and not shown here: {rest} more.\n");
            break;
        }
        text += &section(binary, result);
    }
    text
}

fn section(binary: &BinaryResults, result: &TestResult) -> String {
    let (word, tried) = match result.earlier.last() {
        Some(failed) if result.is_flaky() => ("Flaky", failed),
        _ => ("Failed", &result.last),
    };
    let name = format!("{} {}", binary.name, result.subject.id(&binary.catalogue));
    let mut text = format!("### {word}: {}\n\n", span(&name));
    text += &block(&tried.status.message());
    let advice = (result.advice.iter()).map(|it| format!("{}: {}\n", it.label, it.text));
    text += &block(&advice.collect::<String>());
    for (title, content) in [
        ("Where it was", block(&whereabouts(tried))),
        ("Output", block(&tried.output.read())),
    ] {
        if !content.is_empty() {
            let _ = writeln!(
                text,
                "<details><summary>{title}</summary>\n\n{content}</details>\n"
            );
        }
    }
    text
}

fn span(text: &str) -> String {
    let text = shortened(&readable(text), LONGEST_NAME).replace('\n', " ");
    let fence = fence(&text, 1);
    format!("{fence} {text} {fence}")
}

/// Returns nothing for a text that is blank.
fn block(text: &str) -> String {
    let text = excerpt(text, LONGEST_TEXT);
    let fence = fence(&text, 3);
    match text.trim().is_empty() {
        true => String::new(),
        false => format!("{fence}text\n{}\n{fence}\n\n", text.trim_matches('\n')),
    }
}

/// Returns more backticks than the text has in a row.
fn fence(text: &str, at_least: usize) -> String {
    let longest = text.split(|it| it != '`').map(str::len).max();
    "`".repeat(at_least.max(longest.unwrap_or(0) + 1))
}
