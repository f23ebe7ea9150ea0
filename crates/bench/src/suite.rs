//! Which tests a generated crate holds, and for which harness.

pub const TESTS_PER_CLASS: usize = 50;

#[derive(Clone, Copy, PartialEq)]
pub enum Harness {
    Procession,
    Libtest,
    Rstest,
    TestR,
}

impl Harness {
    pub fn name(self) -> &'static str {
        match self {
            Self::Procession => "procession",
            Self::Libtest => "libtest",
            Self::Rstest => "rstest",
            Self::TestR => "test-r",
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Suite {
    /// This many classes. For a harness without classes they are modules.
    Classes(Harness, usize),
    Single(Harness),
    /// This many modules of procession's free tests.
    Free(usize),
    /// One test of procession's, with this many cases.
    Cases(usize),
    /// This many classes, each with one test that sleeps.
    Sleepers(usize),
}

impl Suite {
    pub fn harness(self) -> Harness {
        match self {
            Self::Classes(harness, _) | Self::Single(harness) => harness,
            Self::Free(_) | Self::Cases(_) | Self::Sleepers(_) => Harness::Procession,
        }
    }

    pub fn tests(self) -> usize {
        match self {
            Self::Classes(_, groups) | Self::Free(groups) => groups * TESTS_PER_CLASS,
            Self::Single(_) => 1,
            Self::Cases(tests) | Self::Sleepers(tests) => tests,
        }
    }

    /// Holds the size, so that a quick try does not evict the build of the full suite.
    pub fn name(self) -> String {
        let shape = match self {
            Self::Classes(..) => "classes",
            Self::Single(_) => "single",
            Self::Free(_) => "free",
            Self::Cases(_) => "cases",
            Self::Sleepers(_) => "sleepers",
        };
        format!("{}-{shape}-{}", self.harness().name(), self.tests())
    }
}
