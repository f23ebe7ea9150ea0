//! Defects to plant at random places, each with the finding that it calls for.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::super::{Culprit, Diagnosis, SearchReport};
use super::shapes::SuiteShape;
use super::simulator::Simulator;
use super::world::{DROP, Fails};
use super::{Rng, rng};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Defect {
    Polluter,
    PolluterWithThreeCleaners,
    /// Every test without a role in a defect cleans up.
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
    PollutingRoutine,
    SettingRoutine,
    /// The disk is reset before each trial.
    PolluterOnDisk,
    /// The culprit comes later in the order at hand, and there is no reset.
    PolluterOnDiskWithoutReset,
    /// The polluter comes earlier, so the victim never sees a clean disk.
    EarlyPolluterOnDisk,
    /// There are three cleaners, and no reset.
    PolluterOnDiskWithCleaners,
    /// The culprit comes later in the order at hand, and there is no reset.
    SetterOnDisk,
    PollutesItself,
}

pub(super) struct Planted {
    pub(super) defect: Defect,
    pub(super) victim: usize,
    culprits: Vec<Culprit>,
}

impl Defect {
    pub(super) const ALL: [Self; 21] = [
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
        Self::PollutingRoutine,
        Self::SettingRoutine,
        Self::PolluterOnDisk,
        Self::PolluterOnDiskWithoutReset,
        Self::EarlyPolluterOnDisk,
        Self::PolluterOnDiskWithCleaners,
        Self::SetterOnDisk,
        Self::PollutesItself,
    ];

    /// How many culprits and cleaners it takes.
    fn cast(self) -> (usize, usize) {
        match self {
            Self::AlwaysFails | Self::AlwaysCrashes | Self::CoinToss | Self::PollutesItself => {
                (0, 0)
            }
            Self::SetterWithCleaner => (1, 1),
            Self::PolluterWithThreeCleaners | Self::PolluterOnDiskWithCleaners => (1, 3),
            Self::JointPolluters | Self::JointSetters | Self::EitherPolluter => (2, 0),
            Self::AnyOfTwentySetters => (20, 0),
            _ => (1, 0),
        }
    }

    fn is_on_disk(self) -> bool {
        matches!(
            self,
            Self::PolluterOnDisk
                | Self::PolluterOnDiskWithoutReset
                | Self::PolluterOnDiskWithCleaners
                | Self::SetterOnDisk
                | Self::PollutesItself
                | Self::EarlyPolluterOnDisk
        )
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
            let can_show = || match self {
                Self::PolluterAmongCleaners => suite.rules.is_pair(test, victim),
                Self::SetterOnDisk | Self::PolluterOnDiskWithoutReset => test > victim,
                Self::EarlyPolluterOnDisk => test < victim,
                _ => true,
            };
            if cast.len() <= culprits + cleaners && cast.iter().all(fits) && can_show() {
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
            suite.world.code[cleaner].clears.extend(&culprits);
        }
        let mut tests = culprits.clone();
        let mut culprits = Vec::from_iter(culprits.into_iter().map(Culprit::Test));
        match self {
            Self::PollutingRoutine | Self::SettingRoutine => {
                let first = suite
                    .world
                    .add_routines(suite.rules.widest(tests[0], victim));
                tests[0] = first + rng.random_range(0..=DROP);
                culprits[0] = Culprit::Routine(tests[0]);
            }
            Self::PollutesItself => tests.push(victim),
            _ => {}
        }
        if self.is_on_disk() {
            suite.world.code[tests[0]].is_on_disk = true;
            suite.world.resets |= self == Self::PolluterOnDisk;
        }
        let behaviour = &mut suite.world.code[victim];
        behaviour.crashes = matches!(self, Self::CrashAfterPolluter | Self::AlwaysCrashes);
        behaviour.fails = match self {
            Self::AlwaysFails | Self::AlwaysCrashes => Fails::Always,
            Self::CoinToss => Fails::ByChance(0.5),
            Self::EitherPolluter => Fails::AfterAny(tests),
            Self::AnyOfTwentySetters => Fails::WithoutAny(tests),
            Self::Setter
            | Self::SetterWithCleaner
            | Self::JointSetters
            | Self::SettingRoutine
            | Self::SetterOnDisk => Fails::WithoutAll(tests),
            _ => Fails::AfterAll(tests),
        };
        Some(Planted {
            defect: self,
            victim,
            culprits,
        })
    }
}

/// A small suite in which tests pollute, set, clean up and crash at random.
pub(super) fn tangled(seed: u64) -> Simulator {
    let rng = &mut rng(seed);
    let n = rng.random_range(2..16);
    let mut suite = Simulator::new(SuiteShape::Declared.build(n, rng));
    for test in &mut suite.world.code {
        let others = vec![rng.random_range(0..n), rng.random_range(0..n)];
        test.crashes = rng.random_bool(0.2);
        test.clears = vec![rng.random_range(0..n)];
        test.fails = match rng.random_range(0..14) {
            0 => Fails::AfterAll(others),
            1 => Fails::AfterAny(others),
            2 => Fails::WithoutAll(others),
            3 => Fails::WithoutAny(others),
            _ => Fails::Never,
        };
    }
    suite
}

impl Planted {
    /// Whether the report has the right finding.
    pub(super) fn is_named(&self, suite: &Simulator, report: &SearchReport) -> bool {
        let all = |named: &[Culprit]| {
            named.len() == self.culprits.len() && self.culprits.iter().all(|t| named.contains(t))
        };
        let one = |named: &[Culprit]| matches!(named, [test] if self.culprits.contains(test));
        let finding = report.findings.iter().find(|one| one.victim == self.victim);
        finding.is_some_and(|found| {
            match (&suite.world.code[self.victim].fails, &found.diagnosis) {
                (Fails::Always, Diagnosis::AlwaysFails)
                | (Fails::ByChance(_), Diagnosis::Flaky) => true,
                (Fails::AfterAll(_), Diagnosis::FailsAfter(named)) => all(named),
                (Fails::AfterAny(_), Diagnosis::FailsAfter(named)) => one(named),
                (Fails::WithoutAll(_), Diagnosis::Needs(named)) => all(named),
                (Fails::WithoutAny(_), Diagnosis::Needs(named)) => one(named),
                (_, Diagnosis::AlwaysFails) => self.defect == Defect::EarlyPolluterOnDisk,
                (fails, &Diagnosis::OutlivesProcess { passed_at_first }) => {
                    self.defect.is_on_disk()
                        && !suite.world.resets
                        && passed_at_first == matches!(fails, Fails::AfterAll(_))
                }
                _ => false,
            }
        })
    }

    /// Whether a finding is about another test, or names one that has no share in the defect.
    pub(super) fn blames_an_innocent(&self, report: &SearchReport) -> bool {
        report.findings.iter().any(|found| match &found.diagnosis {
            _ if found.victim != self.victim => true,
            Diagnosis::FailsAfter(named) | Diagnosis::Needs(named) => {
                named.iter().any(|one| !self.culprits.contains(one))
            }
            _ => false,
        })
    }
}
