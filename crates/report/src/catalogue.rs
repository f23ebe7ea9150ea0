//! The tests of a run, with the classes around them.

use std::borrow::Cow;

use crate::Ids;

/// Text that a test binary has among its constants, and any other program has read from a file.
pub type Name = Cow<'static, str>;

/// What one test binary has selected to run.
#[derive(Debug, Default)]
pub struct Catalogue {
    /// The name of the cargo target.
    pub target: Name,
    /// The classes and fixtures, and the tests that have cases or repetitions.
    pub groups: Vec<Entry>,
    /// The selected tests in run order. A test's index here is its *position*.
    pub tests: Vec<Entry>,
    /// How many tests of the binary were not selected.
    pub filtered_out: usize,
    /// The units, in order. Only a run that is recorded needs them.
    pub units: Vec<UnitSpan>,
    /// Under `--shard`, a digest of all the shards' tests and of which shard runs each.
    pub division: Option<u64>,
    /// The run that this binary is part of is refused if none of its binaries selects a test.
    pub denies_empty: bool,
}

/// Tests that stay together.
#[derive(Debug)]
pub struct UnitSpan {
    /// The name by which nextest and the shards know it.
    pub name: String,
    /// The position after its last test.
    pub end: usize,
}

/// A test, or a group of tests.
#[derive(Clone, Debug)]
pub struct Entry {
    /// Such as `api::Users::create`.
    pub id: String,
    /// The identifier of the function or the type.
    pub name: Name,
    /// What people are shown. For a case it is the value's `Debug` text.
    pub display_name: Name,
    /// The part of the id before the name, which is a module or a class.
    pub prefix: Name,
    /// Where the identifier is written.
    pub place: Place,
    /// The index of the group that holds it.
    pub parent: Option<usize>,
    /// Its own tags, and those of the classes around it.
    pub tags: Vec<Name>,
    /// What it is.
    pub kind: EntryKind,
}

/// What an [`Entry`] stands for.
#[derive(Clone, Debug, PartialEq)]
pub enum EntryKind {
    /// A class, or a fixture.
    Class,
    /// A test function whose cases or repetitions are the tests in this group.
    Cases,
    /// A test, or one case or repetition of one.
    Test {
        /// It is to run, and passes only if it panics.
        expects_panic: bool,
        /// The reason, which may be empty, if it is marked as ignored.
        ignore: Option<Name>,
        /// The path under which an editor has asked for it, and looks for its result.
        editor_path: Option<String>,
    },
}

/// A place in a source file.
#[derive(Clone, Debug)]
pub struct Place {
    /// The file, as `file!` gives it.
    pub file: Name,
    /// The line, counted from 1.
    pub line: u32,
    /// The column, counted from 1.
    pub column: u32,
}

impl Catalogue {
    /// Returns this group and those around it, outermost first.
    pub fn path(&self, group: Option<usize>) -> Vec<usize> {
        let outwards = std::iter::successors(group, |&inner| self.groups[inner].parent);
        let mut path: Vec<usize> = outwards.collect();
        path.reverse();
        path
    }

    /// Returns the innermost class around the test at this position.
    pub fn class_of(&self, position: usize) -> Option<usize> {
        let parent = self.tests[position].parent?;
        match self.groups[parent].kind {
            EntryKind::Cases => self.groups[parent].parent,
            _ => Some(parent),
        }
    }
}

impl Ids for Catalogue {
    fn test_id(&self, position: usize) -> &str {
        &self.tests[position].id
    }

    fn class_id(&self, class: usize) -> &str {
        &self.groups[class].id
    }
}
