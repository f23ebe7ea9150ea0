//! Reads what libtest prints. Its JSON needs a variable that the tests would see too.

use std::collections::HashMap;

/// The results in one binary's output. rustdoc prints those of several runs.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Printed {
    pub(super) tests: Vec<PrintedTest>,
    pub(super) filtered_out: usize,
    /// It has begun a run and has a summary for each, and the tests agree with those.
    pub(super) is_whole: bool,
}

#[derive(Debug, PartialEq)]
pub(super) struct PrintedTest {
    pub(super) name: String,
    pub(super) verdict: PrintedVerdict,
    pub(super) output: String,
}

#[derive(Debug, PartialEq)]
pub(super) enum PrintedVerdict {
    Passed,
    Failed,
    Ignored(String),
    /// It has started, and its line has no verdict.
    Open,
}

/// The counts in the line that ends a run.
#[derive(Clone, Copy)]
struct PrintedCounts {
    failed: usize,
    /// How many tests have passed, failed or been ignored.
    total: usize,
    filtered_out: usize,
}

pub(super) fn parse(text: &str) -> Printed {
    let (mut printed, mut lines) = (Printed::default(), text.lines());
    let announced = |line: &str| {
        line.strip_prefix("running ")?
            .trim_end_matches('s')
            .strip_suffix(" test")?
            .parse::<usize>()
            .ok()
    };
    // Even without tests, libtest announces a run.
    printed.is_whole = text.lines().any(|line| announced(line).is_some());
    while let Some(count) = lines.find_map(announced) {
        let (tests, counts) = one_run(&mut lines, count);
        let failed = tests
            .iter()
            .filter(|it| it.verdict == PrintedVerdict::Failed)
            .count();
        printed.is_whole &= counts.is_some_and(|it| it.total == tests.len() && it.failed == failed);
        printed.filtered_out += counts.map_or(0, |it| it.filtered_out);
        printed.tests.extend(tests);
    }
    printed
}

/// Reads up to the summary, and also returns its counts.
fn one_run<'a>(
    lines: &mut impl Iterator<Item = &'a str>,
    announced: usize,
) -> (Vec<PrintedTest>, Option<PrintedCounts>) {
    let (mut tests, mut by_name) = (Vec::<PrintedTest>::new(), HashMap::new());
    // The heading of the section that shows output, and the test whose output is being read.
    let (mut section, mut shown) = (None, None::<usize>);
    for line in lines {
        // A test may print the summary of another binary.
        if let Some(counts) =
            summary(line).filter(|it| [announced, tests.len()].contains(&it.total))
        {
            // What a test's child prints can tear a line. Then the list of failures tells.
            for test in tests
                .iter_mut()
                .filter(|it| it.verdict == PrintedVerdict::Open)
            {
                test.verdict = PrintedVerdict::Passed;
            }
            return (tests, Some(counts));
        }
        let named = |name: Option<&str>| by_name.get(name?).copied();
        if matches!(line, "failures:" | "successes:" | "flaky:") {
            (section, shown) = (Some(line), None);
        } else if section.is_none() {
            if let Some(test) = test_line(line) {
                by_name.insert(test.name.clone(), tests.len());
                tests.push(test);
            }
        } else if let Some(at) = named(
            line.strip_prefix("---- ")
                .and_then(|it| it.strip_suffix(" stdout ----")),
        ) {
            shown = Some(at);
        } else if let Some(at) = shown {
            tests[at].output.extend([line, "\n"]);
        } else if let (Some("failures:"), Some(at)) = (section, named(line.strip_prefix("    "))) {
            tests[at].verdict = PrintedVerdict::Failed;
        }
    }
    (tests, None)
}

fn test_line(line: &str) -> Option<PrintedTest> {
    let (start, verdict) = line.split_once(" ... ")?;
    let name = start
        .strip_prefix("test ")
        .or_else(|| Some(start.rsplit_once("test ")?.1))?;
    let name = [" - should panic", " - compile fail", " - compile"]
        .iter()
        .find_map(|mode| name.strip_suffix(mode))
        .unwrap_or(name);
    let verdict = match verdict.split([' ', ',']).next() {
        Some("ok") => PrintedVerdict::Passed,
        Some("FAILED") => PrintedVerdict::Failed,
        Some("ignored") => PrintedVerdict::Ignored(
            verdict
                .strip_prefix("ignored, ")
                .unwrap_or_default()
                .to_owned(),
        ),
        _ => PrintedVerdict::Open,
    };
    Some(PrintedTest {
        name: name.to_owned(),
        verdict,
        output: String::new(),
    })
}

/// Returns `None` unless the line is the one that ends a run.
fn summary(line: &str) -> Option<PrintedCounts> {
    let counts = line
        .strip_prefix("test result: ")?
        .split_once(". ")?
        .1
        .split("; ")
        .take(5);
    let counts: Option<Vec<u32>> = counts
        .map(|part| part.split(' ').next()?.parse().ok())
        .collect();
    let [passed, failed, ignored, _measured, filtered_out] = <[u32; 5]>::try_from(counts?)
        .ok()?
        .map(|count| count as usize);
    Some(PrintedCounts {
        failed,
        total: passed + failed + ignored,
        filtered_out,
    })
}

#[cfg(test)]
mod tests {
    use super::{PrintedVerdict, parse};

    const TORN: &str = "\nrunning 3 tests\ntest a ... noise\nok\ntest b - should panic ... more noise\nFAILED\n\
        test c ... ignored, slow\n\nfailures:\n\n---- b stdout ----\ntest inner ... ok\n\
        test result: ok. 1 passed; 0 failed; 0 ignored; 0 measured; 0 filtered out\n\nfailures:\n    b\n\n\
        test result: FAILED. 1 passed; 1 failed; 1 ignored; 0 measured; 4 filtered out; finished in 0.00s\n";

    #[test]
    fn torn_lines_and_printed_results_do_not_mislead() {
        let printed = parse(TORN);
        let verdicts: Vec<_> = printed
            .tests
            .iter()
            .map(|it| (&*it.name, &it.verdict))
            .collect();
        let ignored = PrintedVerdict::Ignored("slow".to_owned());
        assert_eq!(
            verdicts,
            [
                ("a", &PrintedVerdict::Passed),
                ("b", &PrintedVerdict::Failed),
                ("c", &ignored)
            ]
        );
        assert!(printed.tests[1].output.starts_with("test inner ... ok\n"));
        assert_eq!((printed.is_whole, printed.filtered_out), (true, 4));
    }

    #[test]
    fn output_without_its_summary_is_not_whole() {
        let printed = parse("running 2 tests\ntest a ... ok\ntest b ... ");
        assert_eq!(
            (printed.is_whole, &printed.tests[1].verdict),
            (false, &PrintedVerdict::Open)
        );
    }
}
