//! The plain tests of `procession-compat`, each of which is one static and no code.

use std::cmp::Ordering;
use std::panic::Location;
use std::sync::OnceLock;

use super::defs::{Def, FreeDef, Options, PLAIN, Site};
use crate::api::Call;

/// A `fn name()` without options.
pub struct PlainDef {
    pub(super) free: FreeDef,
    body: fn(),
}

/// Set by the `main` of `procession-compat`, in every process.
static LINKED: OnceLock<&'static [PlainDef]> = OnceLock::new();

/// No option, for a test that was written for libtest.
pub static FROM_LIBTEST: Options = Options {
    is_from_libtest: true,
    ..*PLAIN
};

impl PlainDef {
    /// The site is that of the call.
    #[track_caller]
    pub const fn new(
        module: &'static str,
        name: &'static str,
        line: u32,
        column: u32,
        body: fn(),
    ) -> Self {
        let caller = Location::caller();
        let free = FreeDef {
            def: Def {
                name,
                line,
                column,
                options: &FROM_LIBTEST,
            },
            site: Site {
                module,
                file: caller.file(),
                line: caller.line(),
                column: caller.column(),
            },
            call,
        };
        Self { free, body }
    }
}

fn call(call: &Call<'_>) {
    (all()[call.index()].body)();
}

pub(crate) fn install(tests: &'static [PlainDef]) {
    LINKED.get_or_init(|| tests);
}

pub(super) fn all() -> &'static [PlainDef] {
    LINKED.get().copied().unwrap_or_default()
}

/// libtest's ids keep the `r#` of a raw name.
pub(crate) fn has_libtest_ids() -> bool {
    LINKED.get().is_some()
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
