//! Free tests: those that the linker gathers, and those that were written for libtest.

use std::cmp::Ordering;
use std::panic::Location;
use std::sync::OnceLock;

use super::defs::{Def, FreeDef, Options, PLAIN, Site};
use crate::api::Body;

/// Set by `main`, in every process: the tests, and whether it is that of `procession-compat`.
static LINKED: OnceLock<(&'static [FreeDef], bool)> = OnceLock::new();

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

pub(crate) fn install(linked: &'static [FreeDef], has_libtest_ids: bool) {
    LINKED.get_or_init(|| (linked, has_libtest_ids));
}

/// The others are among the `ENTRIES`.
pub(super) fn linked() -> &'static [FreeDef] {
    LINKED.get().map_or(&[], |linked| linked.0)
}

/// libtest's ids keep the `r#` of a raw name.
pub(crate) fn has_libtest_ids() -> bool {
    LINKED.get().is_some_and(|linked| linked.1)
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
