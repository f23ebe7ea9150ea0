//! Faults to plant at random places, each with the finding that it calls for.

use rand::seq::SliceRandom;

use super::super::{Kind, Report};
use super::Rng;
use super::simulator::{Fails, Simulator};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fault {
    Polluter,
    PolluterWithThreeCleaners,
    /// Every test without a part in a fault cleans up.
    PolluterAmongCleaners,
    JointPolluters,
    EitherPolluter,
    Setter,
    SetterWithCleaner,
    JointSetters,
    AnyOfTwentySetters,
    CrashAfterPolluter,
    AlwaysFails,
    AlwaysCrashes,
    CoinToss,
}

pub(super) struct Planted {
    pub(super) fault: Fault,
    pub(super) victim: usize,
    culprits: Vec<usize>,
}

impl Fault {
    pub(super) const ALL: [Self; 13] = [
        Self::Polluter,
        Self::PolluterWithThreeCleaners,
        Self::PolluterAmongCleaners,
        Self::JointPolluters,
        Self::EitherPolluter,
        Self::Setter,
        Self::SetterWithCleaner,
        Self::JointSetters,
        Self::AnyOfTwentySetters,
        Self::CrashAfterPolluter,
        Self::AlwaysFails,
        Self::AlwaysCrashes,
        Self::CoinToss,
    ];

    /// How many culprits and cleaners it takes.
    fn cast(self) -> (usize, usize) {
        match self {
            Self::AlwaysFails | Self::AlwaysCrashes | Self::CoinToss => (0, 0),
            Self::Polluter | Self::Setter | Self::CrashAfterPolluter => (1, 0),
            Self::PolluterAmongCleaners => (1, 0),
            Self::SetterWithCleaner => (1, 1),
            Self::PolluterWithThreeCleaners => (1, 3),
            Self::JointPolluters | Self::JointSetters | Self::EitherPolluter => (2, 0),
            Self::AnyOfTwentySetters => (20, 0),
        }
    }

    /// Casts tests from `unused` that are free among each other, unless there are too few.
    pub(super) fn plant(
        self,
        suite: &mut Simulator,
        unused: &mut Vec<usize>,
        rng: &mut Rng,
    ) -> Option<Planted> {
        let (culprits, cleaners) = self.cast();
        unused.shuffle(rng);
        // A victim that others follow would keep them from running.
        let is_last = |test: &usize| !suite.rules.before.iter().any(|all| all.contains(test));
        let victim = unused.iter().copied().find(is_last)?;
        let mut cast = vec![victim];
        for &test in unused.iter() {
            let fits = |&other: &usize| suite.rules.are_free(test, other);
            if cast.len() <= culprits + cleaners && cast.iter().all(fits) {
                cast.push(test);
            }
        }
        if cast.len() <= culprits + cleaners {
            return None;
        }
        unused.retain(|test| !cast.contains(test));
        let cleaners = match self {
            Self::PolluterAmongCleaners => unused.clone(),
            _ => cast[1 + culprits..].to_vec(),
        };
        let mut culprits = cast[1..=culprits].to_vec();
        culprits.sort_unstable();
        for cleaner in cleaners {
            suite.tests[cleaner].clears.extend(&culprits);
        }
        let tests = culprits.clone();
        let behaviour = &mut suite.tests[victim];
        behaviour.crashes = matches!(self, Self::CrashAfterPolluter | Self::AlwaysCrashes);
        behaviour.fails = match self {
            Self::AlwaysFails | Self::AlwaysCrashes => Fails::Always,
            Self::CoinToss => Fails::ByChance(0.5),
            Self::EitherPolluter => Fails::AfterAny(tests),
            Self::AnyOfTwentySetters => Fails::WithoutAny(tests),
            Self::Setter | Self::SetterWithCleaner | Self::JointSetters => Fails::WithoutAll(tests),
            _ => Fails::AfterAll(tests),
        };
        Some(Planted {
            fault: self,
            victim,
            culprits,
        })
    }
}

impl Planted {
    /// Whether the report has the right finding.
    pub(super) fn is_named(&self, suite: &Simulator, report: &Report) -> bool {
        let all = |named: &[usize]| {
            named.len() == self.culprits.len() && self.culprits.iter().all(|t| named.contains(t))
        };
        let one = |named: &[usize]| matches!(named, [test] if self.culprits.contains(test));
        let finding = report.findings.iter().find(|one| one.victim == self.victim);
        finding.is_some_and(
            |found| match (&suite.tests[self.victim].fails, &found.kind) {
                (Fails::Always, Kind::AlwaysFails) | (Fails::ByChance(_), Kind::Flaky) => true,
                (Fails::AfterAll(_), Kind::FailsAfter(named)) => all(named),
                (Fails::AfterAny(_), Kind::FailsAfter(named)) => one(named),
                (Fails::WithoutAll(_), Kind::Needs(named)) => all(named),
                (Fails::WithoutAny(_), Kind::Needs(named)) => one(named),
                _ => false,
            },
        )
    }

    /// Whether cleaners can hide the fault from rounds that cover every pair of siblings.
    pub(super) fn may_hide(&self) -> bool {
        self.fault.cast().1 > 0 || self.fault == Fault::PolluterAmongCleaners
    }
}
