//! The samples are records of version 1. They must not be edited, since every release has to read them.

use std::fs;
use std::path::Path;

use anyhow::Result;
use procession_base::testing::{Chance, fuzz_rounds};
use procession_report::{Spool, write_merged_junit};

use super::Record;
use crate::gaps::Gaps;
use crate::merge::Merged;

const BINARY: &str = include_str!("samples/binary-1.jsonl");
const TOOL: &str = include_str!("samples/tool-1.jsonl");

/// Does what `report` does with a binary's record, the tool's, and perhaps one more.
fn merge(folder: &Path, texts: &[&[u8]]) -> Result<Merged> {
    let (mut records, mut spool) = (Vec::new(), Spool::default());
    for (name, text) in ["binary-1.jsonl", "tool-1.jsonl", "other.jsonl"]
        .iter()
        .zip(texts)
    {
        fs::write(folder.join(name), text).unwrap();
        records.push(Record::read(&folder.join(name), &mut spool)?);
    }
    let gaps = Gaps::of_whole_run(&mut records);
    Ok(Merged::new(records, gaps))
}

#[test]
fn a_record_of_version_1_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    let merged = merge(folder.path(), &[BINARY.as_bytes(), TOOL.as_bytes()]).unwrap();
    let (summary, binary) = (&merged.summary, &merged.binaries[0]);
    assert_eq!(
        (
            summary.passed,
            summary.failed,
            summary.ignored,
            summary.known_failures
        ),
        (1, 2, 2, 1)
    );
    assert_eq!(
        merged.notes,
        ["left out, since a binary has failed: shop.shop"]
    );
    assert_eq!(
        (
            merged.binaries.len(),
            binary.results.len(),
            merged.waits.len()
        ),
        (1, 7, 1)
    );
    assert_eq!(
        (binary.catalogue.tests.len(), binary.catalogue.filtered_out),
        (4, 3)
    );
    let class = &binary.catalogue.groups[0];
    assert_eq!(
        (&*class.display_name, &*class.tags[0]),
        ("At the till", "db")
    );
    assert_eq!(binary.seed.as_ref().unwrap().value, 103948022483327);
    let failure = &binary.results[1];
    assert_eq!(
        (failure.earlier.len(), &*failure.advice[0].key),
        (1, "replay")
    );
    let last = &failure.last;
    assert_eq!(last.output.read(), "paying\n");
    assert_eq!(last.fixture_output.read(), "the bank is closed\n");
    assert_eq!(
        (&*last.checkpoints[0].text, &*last.stacks),
        ("card read", "main\n")
    );
    assert_eq!(
        last.attachments[0].path,
        folder.path().join("attachments/binary-1/1-cart.txt")
    );
}

#[test]
fn a_record_that_is_cut_anywhere_is_never_green() {
    let folder = tempfile::tempdir().unwrap();
    let green = BINARY.replace(r#""failed""#, r#""passed""#);
    let is_green =
        |text: &[u8]| merge(folder.path(), &[text]).is_ok_and(|it| it.summary.is_green());
    let whole = green.trim_end().as_bytes();
    assert!(is_green(whole));
    for end in (0..whole.len()).rev().step_by(7) {
        assert!(!is_green(&whole[..end]), "{end}");
    }
}

/// Removes, repeats or swaps lines, or replaces a value or a byte.
fn damage(text: &str, chance: &mut Chance) -> Vec<u8> {
    const VALUES: &str = r#"0 1 2 4 7 -1 9999999999 4294967295 18446744073709551615 1e308 null true [] "" "é\u0000" "test" "class" "cases" "drop" "process" "teardown" "dropped-tests" "failed" "skipped" "ships" "cart::Checkout" "2/3" "0/0""#;
    let values: Vec<&str> = VALUES.split(' ').collect();
    let mut lines: Vec<String> = text.split_inclusive('\n').map(str::to_owned).collect();
    for _ in 0..chance.below(3) {
        let (at, other) = (chance.below(lines.len()), chance.below(lines.len()));
        let colons: Vec<usize> = lines[at].match_indices("\":").map(|it| it.0 + 2).collect();
        match chance.below(8) {
            0 => _ = lines.remove(at),
            1 => lines.insert(other, lines[at].clone()),
            2 => lines.swap(at, other),
            _ => {
                let start = chance.pick(&colons);
                let length = lines[at][start..].find([',', '}']).unwrap_or(0);
                lines[at].replace_range(start..start + length, chance.pick(&values));
            }
        }
    }
    let mut bytes = lines.concat().into_bytes();
    let at = chance.below(bytes.len());
    match chance.below(12) {
        0 => bytes.truncate(at),
        1 => bytes[at] = chance.pick(&[0, b'\n', b'"', 0xff]),
        _ => {}
    }
    bytes
}

#[test]
fn damaged_records_merge_or_give_an_error_with_a_file_and_a_line() {
    let (folder, mut merges) = (tempfile::tempdir().unwrap(), 0);
    for seed in 0..fuzz_rounds() / 3 {
        let mut chance = Chance::new(seed);
        let texts = [BINARY, TOOL, BINARY].map(|text| damage(text, &mut chance));
        match merge(folder.path(), &texts.each_ref().map(Vec::as_slice)) {
            Ok(merged) => {
                write_merged_junit(
                    &merged.binaries,
                    &merged.summary,
                    folder.path().join("all.xml"),
                )
                .unwrap();
                merges += 1;
            }
            Err(error) => {
                let place = error.to_string();
                let line = place
                    .split_once(".jsonl:")
                    .map(|it| it.1)
                    .unwrap_or_default();
                assert!(
                    line.starts_with(|it: char| it.is_ascii_digit()),
                    "seed {seed}: {error:#}"
                );
            }
        }
    }
    assert!(merges > 0);
}
