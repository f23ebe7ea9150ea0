//! Reads from a run's output how many tests passed. All the harnesses word that alike.

use crate::{Result, probe};

/// The count in the last summary.
pub fn last(output: &str) -> usize {
    output.lines().rev().find_map(passed).unwrap_or(0)
}

/// The total over the test binaries' own summaries, which leaves out nextest's.
pub fn sum(output: &str) -> usize {
    output
        .lines()
        .filter(|line| line.contains("test result: "))
        .filter_map(passed)
        .sum()
}

pub fn expect(passed: usize, expected: usize, output: &str) -> Result<()> {
    if passed == expected {
        return Ok(());
    }
    let tail = probe::tail(output);
    Err(format!(
        "{passed} tests passed, not {expected}; the run ended with:\n{tail}"
    ))
}

fn passed(line: &str) -> Option<usize> {
    let (before, _) = line.split_once(" passed")?;
    before.rsplit(' ').next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::{last, sum};

    const UNDER_NEXTEST: &str = "
    test result: ok. 50 passed; 0 failed; 0 ignored
    test result: ok. 49 passed; 0 failed; 1 ignored
Summary [ 0.2s] 2 tests run: 2 passed, 0 skipped
";

    #[test]
    fn nextest_and_the_binaries_are_counted_apart() {
        assert_eq!(last(UNDER_NEXTEST), 2);
        assert_eq!(sum(UNDER_NEXTEST), 99);
    }

    #[test]
    fn a_run_without_a_summary_passed_nothing() {
        assert_eq!(last("running 50 tests\ntest a ... ok\n"), 0);
    }
}
