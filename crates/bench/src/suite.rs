//! Which tests a generated crate holds, and for which harness.

pub const TESTS_PER_CLASS: usize = 50;

#[derive(Clone, Copy, PartialEq)]
pub enum BenchHarness {
    Procession,
    /// The first release of procession.
    Release,
    /// libtest's tests, through `procession-compat`.
    Compat,
    /// The least that a harness with the five required packages could do: it parses libtest's
    /// flags, and calls plain functions from a table.
    Floor,
    Libtest,
    Rstest,
    TestR,
}

impl BenchHarness {
    pub fn name(self) -> &'static str {
        match self {
            Self::Procession => "procession",
            Self::Release => "release",
            Self::Compat => "procession-compat",
            Self::Floor => "floor",
            Self::Libtest => "libtest",
            Self::Rstest => "rstest",
            Self::TestR => "test-r",
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum BenchSuite {
    /// This many classes. For a harness without classes they are modules.
    Classes(BenchHarness, usize),
    /// The same, in a folder of its own, since its file changes.
    Edited(BenchHarness, usize),
    /// As `Edited`, with each class in a module of its own.
    EditedInModules(usize),
    Single(BenchHarness),
    /// This many modules of procession's free tests.
    Free(usize),
    /// As `Classes` and `Free`, where each test takes two fixtures.
    ClassesWithFixtures(BenchHarness, usize),
    FreeWithFixtures(usize),
    /// This many tests that each need empty tables.
    Postgres(BenchHarness, usize),
    /// One test of procession's, with this many cases.
    Cases(usize),
    /// This many tests, of which half have a fixture that fails and half an `after_all` that does.
    Failures(usize),
    /// This many classes, each with one test that sleeps.
    Sleepers(usize),
    /// The same with very unequal times, the longest last.
    Unequal(usize),
    /// This many classes that sleep, and one more on which they all depend.
    Dependents(usize),
    /// One `parallel` test with this many cases that sleep.
    ParallelCases(usize),
    /// This many classes, each of which depends on the next and runs after the last.
    Chain(usize),
}

impl BenchSuite {
    pub fn harness(self) -> BenchHarness {
        match self {
            Self::Classes(harness, _) | Self::Edited(harness, _) | Self::Single(harness) => harness,
            Self::ClassesWithFixtures(harness, _) | Self::Postgres(harness, _) => harness,
            Self::FreeWithFixtures(_) | Self::EditedInModules(_) => BenchHarness::Procession,
            Self::Free(_)
            | Self::Cases(_)
            | Self::Failures(_)
            | Self::Sleepers(_)
            | Self::Unequal(_)
            | Self::Dependents(_)
            | Self::ParallelCases(_)
            | Self::Chain(_) => BenchHarness::Procession,
        }
    }

    pub fn tests(self) -> usize {
        match self {
            Self::Classes(_, groups)
            | Self::Edited(_, groups)
            | Self::EditedInModules(groups)
            | Self::Free(groups)
            | Self::ClassesWithFixtures(_, groups)
            | Self::FreeWithFixtures(groups) => groups * TESTS_PER_CLASS,
            Self::Single(_) => 1,
            Self::Postgres(_, tests)
            | Self::Cases(tests)
            | Self::Failures(tests)
            | Self::Sleepers(tests)
            | Self::Unequal(tests)
            | Self::ParallelCases(tests)
            | Self::Chain(tests) => tests,
            Self::Dependents(classes) => classes + 1,
        }
    }

    /// Holds the size, so that a quick try does not evict the build of the full suite.
    pub fn name(self) -> String {
        let shape = match self {
            Self::Classes(..) => "classes",
            Self::Edited(..) => "edited",
            Self::EditedInModules(_) => "edited-in-modules",
            Self::Single(_) => "single",
            Self::Free(_) => "free",
            Self::ClassesWithFixtures(..) => "classes-with-fixtures",
            Self::FreeWithFixtures(_) => "free-with-fixtures",
            Self::Postgres(..) => "postgres",
            Self::Cases(_) => "cases",
            Self::Failures(_) => "failures",
            Self::Sleepers(_) => "sleepers",
            Self::Unequal(_) => "unequal",
            Self::Dependents(_) => "dependents",
            Self::ParallelCases(_) => "parallel-cases",
            Self::Chain(_) => "chain",
        };
        format!("{}-{shape}-{}", self.harness().name(), self.tests())
    }
}
