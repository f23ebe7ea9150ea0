//! Tells apart moved tests that have one name and one module, as tests inside functions can.

use std::collections::HashMap;

use super::defs::{Def, FreeDef, Site};
use super::leak::leak;

/// Appends `#2`, `#3` and so on to the names of all but one test of each id. The least indented
/// test keeps its name, since it may stand outside any function, where libtest runs it too.
pub(super) fn number(tests: &mut [&'static FreeDef]) {
    let mut by_id: HashMap<_, Vec<usize>> = HashMap::new();
    for index in suspects(tests) {
        let test = tests[index];
        let id = (test.site.module, test.def.name);
        by_id.entry(id).or_default().push(index);
    }
    for mut namesakes in by_id.into_values() {
        namesakes.sort_by_key(|&index| (tests[index].def.column, tests[index].def.line));
        for (&index, number) in namesakes.iter().zip(1..).skip(1) {
            let test = tests[index];
            let name = leak(format!("{}#{number}", test.def.name));
            let def = Def { name, ..test.def };
            let site = Site { ..test.site };
            tests[index] = leak(FreeDef { def, site, ..*test });
        }
    }
}

/// Returns the indices of all tests that have a namesake, and of a few others. Every process does
/// this at its start, in unoptimised code, where a `HashMap` of all tests would be slow.
fn suspects(tests: &[&FreeDef]) -> Vec<usize> {
    let mut counts = vec![0_u8; tests.len() * 32 + 1];
    let mut slots = Vec::with_capacity(tests.len());
    for test in tests {
        let mut hash = test.site.module.len();
        for &byte in test.def.name.as_bytes() {
            hash = hash.wrapping_mul(257).wrapping_add(usize::from(byte));
        }
        let slot = hash % counts.len();
        counts[slot] = counts[slot].saturating_add(1);
        slots.push(slot);
    }
    let indices = 0..tests.len();
    indices.filter(|&index| counts[slots[index]] > 1).collect()
}
