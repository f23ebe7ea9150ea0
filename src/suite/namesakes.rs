//! Tells apart moved tests that have one name and one module, as tests inside functions can.

use super::UnseededMap;

use super::defs::{Def, FreeDef, Site};
use super::leak::leak;

/// Appends `#2`, `#3` and so on to the names of all but one test of each id. The least indented
/// test keeps its name, since it may stand outside any function, where libtest runs it too.
pub(super) fn number(tests: &mut [&'static FreeDef]) {
    // Hashing every id took nine tenths of the time of a run of one test among 10,000. So only the tests
    // whose names share a checksum are compared.
    let sums: Vec<usize> = tests
        .iter()
        .map(|it| checksum(it.def.name) % (tests.len() * 16))
        .collect();
    let mut counts = vec![0_u8; tests.len() * 16];
    for &sum in &sums {
        counts[sum] = counts[sum].saturating_add(1);
    }
    let mut by_id: UnseededMap<_, Vec<usize>> = UnseededMap::default();
    for (index, test) in tests.iter().enumerate() {
        if counts[sums[index]] > 1 {
            by_id
                .entry((test.site.module, test.def.name))
                .or_default()
                .push(index);
        }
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

fn checksum(name: &str) -> usize {
    let (mut sum, mut rest) = (0_usize, name.as_bytes());
    while let [byte, others @ ..] = rest {
        (sum, rest) = (sum.wrapping_mul(131) ^ *byte as usize, others);
    }
    sum
}
