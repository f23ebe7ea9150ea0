//! What the settings ask of a plan: which tests, and in which order.

mod tags;

use std::path::PathBuf;

pub use tags::TagFilter;

use crate::order::NamedOrderer;

/// Which tests a run was asked for.
#[derive(Clone, Default)]
pub struct Selection {
    /// A test is selected if its id matches one of these, or if there are none.
    pub filters: Vec<String>,
    /// A test whose id matches one of these is left out.
    pub skip: Vec<String>,
    /// The filters match whole ids, and not parts of them.
    pub exact: bool,
    /// The filters are the names of units, as nextest has read them from the list.
    pub names_units: bool,
    /// What becomes of ignored tests.
    pub ignored: Ignored,
    /// The expression of `--tags`.
    pub tags: Option<TagFilter>,
    /// Tests tagged `manual` are selected like any other.
    pub with_manual: bool,
    /// A test that lacks what it requires will fail, so `--last-failed` keeps it.
    pub denies_skipped: bool,
    /// Tests with `#[should_panic]` are left out.
    pub exclude_should_panic: bool,
    /// `cargo bench` runs no test.
    pub benchmarks_only: bool,
    /// The steps and classes that the selected tests need are not added.
    pub no_deps: bool,
    /// Only what failed last time, or is new, is selected.
    pub last_failed: bool,
    /// `--last-failed` selects nothing if nothing has failed, since other binaries are run too.
    pub leaves_out_green: bool,
}

impl Selection {
    /// Returns whether there is any filter or `--skip`.
    pub fn has_name_filters(&self) -> bool {
        !self.filters.is_empty() || !self.skip.is_empty()
    }
}

/// What becomes of ignored tests.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Ignored {
    /// They are listed in the report, and do not run.
    #[default]
    Reported,
    /// They run like the others.
    Included,
    /// They run, and no other test does.
    Only,
}

/// The order that a run was asked for.
#[derive(Clone, Default)]
pub struct Ordering {
    /// The orderer of tests, in a class that names none.
    pub methods: DefaultOrderer,
    /// The orderer of classes, inside a class that names none and at the top level.
    pub classes: DefaultOrderer,
    /// The seed of the run.
    pub seed: u64,
    /// A flag or a variable gave the seed.
    pub seed_is_explicit: bool,
    /// The file of `--order-file`.
    pub file: Option<PathBuf>,
    /// A random order holds no units together, since each is to be a process of its own.
    pub random_keeps_units: bool,
}

/// The orderer for what has none of its own.
#[derive(Clone, Copy, Default)]
pub struct DefaultOrderer {
    /// `None` stands for source order.
    pub named: Option<&'static NamedOrderer>,
    /// A flag or a variable named it.
    pub is_explicit: bool,
}
