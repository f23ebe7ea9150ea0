//! Free tests that were written for libtest.

use std::cmp::Ordering;
use std::panic::Location;

use super::defs::{Def, FreeDef, Options, PLAIN, Site};
use crate::api::Body;

/// No option, for a test that was written for libtest.
const FROM_LIBTEST: &Options = &Options {
    is_from_libtest: true,
    ..*PLAIN
};

impl FreeDef {
    /// A `fn name()` without options. The site is that of the call.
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

/// The order in which libtest lists and starts its tests.
pub(super) fn by_id(a: (&Site, &Def), b: (&Site, &Def)) -> Ordering {
    if a.0.module == b.0.module {
        return a.1.name.cmp(b.1.name);
    }
    let shared = a.0.module.len().min(b.0.module.len());
    let id = |(site, def): (&Site, &Def)| [site.module, "::", def.name].concat();
    let modules = a.0.module.as_bytes()[..shared].cmp(&b.0.module.as_bytes()[..shared]);
    modules.then_with(|| id(a).cmp(&id(b)))
}
