//! Published crates' own tests, under libtest and then through `procession-compat`.

mod package;

use std::ffi::OsString;
use std::process::ExitCode;
use std::time::Duration;

use crate::Result;
use package::{PackageCopy, TestTarget};

struct Published {
    name: &'static str,
    /// Pinned, so that tables from different days compare.
    version: &'static str,
    style: &'static str,
    /// Dev-dependencies that the compared tests do not use.
    unneeded: &'static [&'static str],
    /// For a suite that takes minutes. All its tests are still listed and compared.
    filters: &'static [&'static str],
}

#[rustfmt::skip]
const CRATES: &[Published] = &[
    Published { name: "heck", version: "0.5.0", style: "macro-made tests, `no_std`", unneeded: &[], filters: &[] },
    Published { name: "either", version: "1.15.0", style: "tests at the root, `no_std`", unneeded: &[], filters: &[] },
    Published { name: "arrayvec", version: "0.7.6", style: "`should_panic`, several targets", unneeded: &["bencher"], filters: &[] },
    Published { name: "byteorder", version: "1.5.0", style: "quickcheck, macro-made tests", unneeded: &[], filters: &[] },
    Published { name: "console", version: "0.16.8", style: "proptest", unneeded: &["windows-bindgen"], filters: &[] },
    Published { name: "tokio-io-timeout", version: "1.2.1", style: "tokio", unneeded: &[], filters: &[] },
    Published { name: "signal-hook", version: "0.3.18", style: "serial_test, signals", unneeded: &[], filters: &[] },
    Published { name: "app_dirs2", version: "2.5.5", style: "test-case", unneeded: &[], filters: &[] },
    Published { name: "similar", version: "2.7.0", style: "insta", unneeded: &["console"], filters: &[] },
    Published { name: "base64", version: "0.22.1", style: "rstest, rstest_reuse", unneeded: &["criterion", "clap"], filters: &["malleability", "rfc_", "pad_mode", "alphabet"] },
    Published { name: "indicatif", version: "0.17.8", style: "has an order fault", unneeded: &[], filters: &[] },
    Published { name: "fern", version: "0.4.1", style: "has an order fault", unneeded: &[], filters: &[] },
];

/// The crates whose tests are known to depend on each other, each with what the search must find. Such a
/// fault may also make a verdict differ, since libtest runs all tests in one process.
#[rustfmt::skip]
const ORDER_FAULTS: [(&str, &str); 2] = [
    ("indicatif", "style::tests::wide_element_style needs style::tests::test_expand_template_flags"),
    ("fern", "test2_line_seps fails after test1_basic_usage"),
];

/// So that one slow crate does not hold up the table.
const SEARCH: [&str; 3] = ["--order-check", "--order-rounds", "4"];

/// What one harness made of a target.
#[derive(PartialEq)]
struct TargetResults {
    listed: Vec<String>,
    /// Sorted, since libtest reports tests as they end.
    verdicts: Vec<String>,
    code: Option<i32>,
}

#[derive(Default)]
struct Comparison {
    tests: usize,
    /// Of libtest, of procession, and of the search.
    times: [Duration; 3],
    differences: Vec<String>,
    findings: Vec<String>,
}

pub fn main(wanted: &[OsString]) -> ExitCode {
    let names: Vec<&str> = CRATES.iter().map(|it| it.name).collect();
    if let Some(unknown) = wanted
        .iter()
        .find(|it| !names.iter().any(|name| it == name))
    {
        eprintln!(
            "error: no crate here is called {unknown:?}\n  Known: {}",
            names.join(", ")
        );
        return ExitCode::from(2);
    }
    println!(
        "| Crate | Style | Tests | Differences | libtest | procession | `--order-check` | Findings |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|");
    let (mut notes, mut agrees) = (String::new(), true);
    for published in CRATES
        .iter()
        .filter(|it| wanted.is_empty() || wanted.contains(&it.name.into()))
    {
        let Published {
            name,
            version,
            style,
            ..
        } = published;
        let lines = match compare(published) {
            Ok(it) => {
                let times = it
                    .times
                    .map(|time| format!("{:.2} s", time.as_secs_f64()))
                    .join(" | ");
                let (tests, differences, findings) =
                    (it.tests, it.differences.len(), it.findings.len());
                println!(
                    "| {name} {version} | {style} | {tests} | {differences} | {times} | {findings} |"
                );
                let fault = ORDER_FAULTS.iter().find(|fault| fault.0 == *name);
                let missed = fault
                    .filter(|fault| !it.findings.iter().any(|report| report.contains(fault.1)));
                agrees &= missed.is_none() && (differences == 0 || fault.is_some());
                let missed = Vec::from_iter(missed.map(|fault| format!("not found: {}", fault.1)));
                [it.differences, it.findings, missed].concat()
            }
            Err(error) => {
                agrees = false;
                vec![format!("not compared: {error}")]
            }
        };
        if !lines.is_empty() {
            notes += &format!("\n{name}:\n\n```text\n{}\n```\n", lines.join("\n"));
        }
    }
    print!("{notes}");
    if agrees {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

fn compare(published: &Published) -> Result<Comparison> {
    let copy = PackageCopy::fetch(published)?;
    let mut comparison = Comparison::default();
    let mut expected = Vec::new();
    let mut targets = Vec::new();
    for target in copy.build()? {
        let theirs = results(&copy, &target, published.filters, &mut comparison.times[0])?;
        // A `#![cfg]` that empties a target would take our `main` with it.
        if !theirs.listed.is_empty() {
            expected.push(theirs);
            targets.push(target);
        }
    }
    copy.move_over(&targets)?;
    let moved = copy.build()?;
    for (target, theirs) in targets.iter().zip(expected) {
        let target = (moved.iter().find(|it| it.root == target.root))
            .ok_or_else(|| format!("the target {} is gone", target.name))?;
        let ours = results(&copy, target, published.filters, &mut comparison.times[1])?;
        comparison.tests += theirs.verdicts.len();
        let named = |line| format!("{}: {line}", target.name);
        comparison
            .differences
            .extend(differences(&theirs, &ours).into_iter().map(named));
        let (code, report) = copy.run(
            target,
            &[&SEARCH, published.filters].concat(),
            &mut comparison.times[2],
        )?;
        if code != Some(0) {
            comparison.findings.push(named(report));
        }
    }
    if comparison.tests == 0 {
        return Err("libtest ran no test".to_owned());
    }
    Ok(comparison)
}

fn results(
    copy: &PackageCopy,
    target: &TestTarget,
    filters: &[&str],
    time: &mut Duration,
) -> Result<TargetResults> {
    let (_, list) = copy.run(target, &["--list"], &mut Duration::default())?;
    let listed = list.lines().filter(|line| line.ends_with(": test"));
    let (code, report) = copy.run(target, filters, time)?;
    let is_verdict = |line: &&str| line.starts_with("test ") && line.contains(" ... ");
    let mut verdicts: Vec<String> = report
        .lines()
        .filter(is_verdict)
        .map(str::to_owned)
        .collect();
    verdicts.sort();
    Ok(TargetResults {
        listed: listed.map(str::to_owned).collect(),
        verdicts,
        code,
    })
}

fn differences(theirs: &TargetResults, ours: &TargetResults) -> Vec<String> {
    let mut lines = Vec::new();
    for (harness, own, other) in [("libtest", theirs, ours), ("procession", ours, theirs)] {
        let alone = own
            .verdicts
            .iter()
            .filter(|it| other.verdicts.binary_search(it).is_err());
        lines.extend(alone.map(|line| format!("only {harness} says: {line}")));
    }
    if theirs.code != ours.code {
        lines.push(format!(
            "the exit code is {:?}, not {:?}",
            ours.code, theirs.code
        ));
    }
    if lines.is_empty() && theirs != ours {
        lines.push("the lists differ in their order or their length".to_owned());
    }
    lines
}
