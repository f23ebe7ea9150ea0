//! Finds the values of one evaluation of a list in another, by their `Debug` texts.

use std::collections::HashMap;
use std::str::Chars;

use crate::base::sort;

/// Deeper than this, the order of a set's entries counts.
const MOST_DEPTH: usize = 64;

/// Pairs off the values of two lists, so that no value stands in for two.
pub(super) struct Matcher {
    /// For each index in the first list, the place of its value in the second.
    places: Vec<Option<usize>>,
    is_taken: Vec<bool>,
    /// The places of each text, in falling order. The map is made only if the lists differ.
    by_text: Option<HashMap<String, Vec<usize>>>,
}

impl Matcher {
    pub(super) fn new(length: usize) -> Self {
        Self {
            places: vec![None; length],
            is_taken: vec![false; length],
            by_text: None,
        }
    }

    /// Returns the place in `others` of the value at `index`. The same place is preferred, since values
    /// may differ where their texts do not.
    pub(super) fn find(&mut self, index: usize, text: &str, others: &[String]) -> Option<usize> {
        if let Some(place) = self.places[index] {
            return Some(place);
        }
        let mut place = index;
        if self.is_taken[index] || !is_same(&others[index], text) {
            let by_text = self.by_text.get_or_insert_with(|| {
                let mut by_text = HashMap::<_, Vec<_>>::new();
                for (place, text) in others.iter().enumerate().rev() {
                    by_text.entry(canonical(text)).or_default().push(place);
                }
                by_text
            });
            let places = by_text.get_mut(&canonical(text))?;
            place = std::iter::from_fn(|| places.pop()).find(|&place| !self.is_taken[place])?;
        }
        (self.places[index], self.is_taken[place]) = (Some(place), true);
        Some(place)
    }
}

pub(super) fn is_same(a: &str, b: &str) -> bool {
    a == b || (a.len() == b.len() && canonical(a) == canonical(b))
}

/// Returns the text with the entries between each pair of braces sorted, since a `HashMap` or a
/// `HashSet` prints its own in another order each time.
fn canonical(text: &str) -> String {
    let (mut rest, mut whole) = (text.chars(), String::new());
    while !rest.as_str().is_empty() {
        whole += &group(&mut rest, false, 0);
    }
    whole
}

/// Reads up to and including the bracket that closes the current one.
fn group(rest: &mut Chars<'_>, is_unordered: bool, depth: usize) -> String {
    let (mut entries, mut entry, mut closing) = (Vec::new(), String::new(), None);
    while let Some(character) = rest.next() {
        match character {
            '}' | ']' | ')' => {
                closing = Some(character);
                break;
            }
            ',' if is_unordered => entries.push(std::mem::take(&mut entry).trim().to_owned()),
            '{' | '[' | '(' if depth < MOST_DEPTH => {
                entry.push(character);
                entry += &group(rest, character == '{', depth + 1);
            }
            '"' | '\'' => {
                entry.push(character);
                while let Some(inner) = rest.next() {
                    entry.push(inner);
                    match inner {
                        '\\' => entry.extend(rest.next()),
                        _ if inner == character => break,
                        _ => {}
                    }
                }
            }
            _ => entry.push(character),
        }
    }
    entries.push(if is_unordered {
        entry.trim().to_owned()
    } else {
        entry
    });
    sort::ascending(&mut entries);
    let mut text = entries.join(",");
    text.extend(closing);
    text
}

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use super::{Matcher, is_same};
    use crate::base::testing::Chance;

    type Value = Vec<HashMap<(char, u8), HashSet<String>>>;

    fn value(seed: u64) -> Value {
        let chance = &mut Chance::new(seed);
        let mut entry = |key| {
            let words = (0..3).map(|_| chance.text(&["a", "\"", ", ", "}", "'", "\\"], 2));
            let words = words.collect();
            ((chance.pick(&['\'', '"', ',', '{']), key), words)
        };
        vec![
            (0..3).map(&mut entry).collect(),
            (0..2).map(entry).collect(),
        ]
    }

    #[test]
    fn values_are_found_again_whatever_the_order_of_the_list_and_of_their_maps() {
        for seed in 0..50 {
            let mut seeds: Vec<u64> = (0..12).map(|at| seed * 8 + at % 8).collect();
            let text = |&seed: &u64| format!("{:?}", value(seed));
            let (planned, texts) = (seeds.clone(), seeds.iter().map(text).collect::<Vec<_>>());
            Chance::new(seed).shuffle(&mut seeds);
            let others: Vec<String> = seeds.iter().map(text).collect();
            let (mut matcher, mut found) = (Matcher::new(12), HashSet::new());
            for (index, text) in texts.iter().enumerate() {
                let place = matcher.find(index, text, &others).unwrap();
                assert_eq!(seeds[place], planned[index]);
                assert!(found.insert(place));
            }
        }
    }

    #[test]
    fn order_counts_outside_braces() {
        assert!(!is_same("[1, 2]", "[2, 1]") && !is_same("{1: 2}", "{2: 1}"));
        assert!(!is_same("\"{a, b}\"", "\"{b, a}\""));
    }
}
