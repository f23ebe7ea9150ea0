//! Free tests that were written for libtest.

use std::cmp::Ordering;
use std::panic::Location;

use super::defs::{Def, FreeDef, Options, PLAIN, Site};
use crate::api::Body;

/// The options of a plain `#[test]` that was written for libtest.
const FROM_LIBTEST: &Options = &Options {
    is_from_libtest: true,
    ..*PLAIN
};

impl FreeDef {
    /// Describes a `fn name()` without options. Its site is where this function is called.
    #[track_caller]
    pub const fn from_libtest(
        module: &'static str,
        name: &'static str,
        line: u32,
        column: u32,
        body: fn(),
    ) -> Self {
        let caller = Location::caller();
        Self {
            def: Def {
                name,
                line,
                column,
                options: FROM_LIBTEST,
            },
            site: Site {
                module,
                file: caller.file(),
                line: caller.line(),
                column: caller.column(),
            },
            needs: &[],
            body: Body::Plain(body),
        }
    }
}

/// Compares two tests by id, which is the order in which libtest lists and starts them.
pub(super) fn by_id(a: (&Site, &Def), b: (&Site, &Def)) -> Ordering {
    if a.0.module == b.0.module {
        return a.1.name.cmp(b.1.name);
    }
    // The ids are built only if one module's path starts with the other's.
    let shared = a.0.module.len().min(b.0.module.len());
    let id = |(site, def): (&Site, &Def)| [site.module, "::", def.name].concat();
    let modules = a.0.module.as_bytes()[..shared].cmp(&b.0.module.as_bytes()[..shared]);
    modules.then_with(|| id(a).cmp(&id(b)))
}
