//! Tells apart moved tests that have one name and one module, as tests inside functions can.

use super::UnseededMap;
use super::defs::{Def, FreeDef, Site};
use super::leak::leak;
use crate::base::repeats;
use crate::base::sort;

/// Appends `#2`, `#3` and so on to the names of all but one test of each id. The least indented
/// test keeps its name, since it may stand outside any function, where libtest runs it too.
pub(super) fn number(tests: &mut [&'static FreeDef]) {
    let names: Vec<&str> = tests.iter().map(|it| it.def.name).collect();
    let mut by_id: UnseededMap<_, Vec<usize>> = UnseededMap::default();
    for index in repeats::suspects(&names) {
        let id = (tests[index].site.module, names[index]);
        by_id.entry(id).or_default().push(index);
    }
    for mut namesakes in by_id.into_values() {
        sort::by_key(&mut namesakes, |&index| {
            (tests[index].def.column, tests[index].def.line)
        });
        for (&index, number) in namesakes.iter().zip(1..).skip(1) {
            let test = tests[index];
            let name = leak(format!("{}#{number}", test.def.name));
            let def = Def { name, ..test.def };
            let site = Site { ..test.site };
            tests[index] = leak(FreeDef { def, site, ..*test });
        }
    }
}
