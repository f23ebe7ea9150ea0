//! Tests and routines that set and read flags, in memory or on a disk.

use std::ops::Range;

use rand::RngExt;

use super::super::{Observation, RoutineInfo, Trial};
use super::shapes::Declarations;
use super::{Rng, rng};

/// When a test fails. The flag of a test or routine is set once it has run, until one that clears
/// it runs.
#[derive(Clone, Debug, Default)]
pub(super) enum Fails {
    #[default]
    Never,
    Always,
    ByChance(f64),
    AfterAll(Vec<usize>),
    AfterAny(Vec<usize>),
    WithoutAll(Vec<usize>),
    WithoutAny(Vec<usize>),
}

#[derive(Clone, Default)]
pub(super) struct Behaviour {
    pub(super) fails: Fails,
    pub(super) crashes: bool,
    pub(super) skips: bool,
    pub(super) clears: Vec<usize>,
    /// Its flag outlives the trial.
    pub(super) is_on_disk: bool,
    /// It flips its flag, where others set theirs.
    pub(super) toggles: bool,
    /// The chance that its verdict is the opposite while other trials run.
    pub(super) clashes: f64,
}

/// The routines of a class, in the order in which they run.
pub(super) const CONSTRUCTOR: usize = 0;
pub(super) const BEFORE_ALL: usize = 1;
pub(super) const BEFORE_EACH: usize = 2;
pub(super) const AFTER_EACH: usize = 3;
pub(super) const AFTER_ALL: usize = 4;
pub(super) const DROP: usize = 5;

#[derive(Clone)]
pub(super) struct SimulatedSuite {
    /// One for each flag: the tests, and then the routines. A routine's id is its flag.
    pub(super) code: Vec<Behaviour>,
    /// The tests of each class that has routines, and its constructor's id. Outer ones are first.
    classes: Vec<(Range<usize>, usize)>,
    /// Whether the disk is wiped before each trial.
    pub(super) resets: bool,
    pub(super) disk: Vec<usize>,
    pub(super) rng: Rng,
}

impl SimulatedSuite {
    pub(super) fn new(tests: usize) -> Self {
        Self {
            code: vec![Behaviour::default(); tests],
            classes: Vec::new(),
            resets: false,
            disk: Vec::new(),
            rng: rng(0),
        }
    }

    /// Gives the id of the first routine.
    pub(super) fn add_routines(&mut self, tests: Range<usize>) -> usize {
        let first = self.code.len();
        self.code.resize(first + DROP + 1, Behaviour::default());
        self.classes.push((tests, first));
        first
    }

    pub(super) fn routines(&self, test: usize) -> Vec<RoutineInfo> {
        let mut routines = Vec::new();
        for (_, first) in self.classes.iter().filter(|class| class.0.contains(&test)) {
            let own = (CONSTRUCTOR..=DROP).map(|role| RoutineInfo {
                id: first + role,
                is_shared: !matches!(role, BEFORE_EACH | AFTER_EACH),
                is_constructor: role == CONSTRUCTOR,
            });
            let middle = routines.len() / 2;
            routines.splice(middle..middle, own);
        }
        routines
    }

    pub(super) fn run(
        &mut self,
        rules: &Declarations,
        trial: &Trial,
        overlaps: bool,
    ) -> Vec<Observation> {
        let order = &trial.order;
        let mut flags = vec![false; self.code.len()];
        let mut passed = flags.clone();
        for &flag in self.disk.iter().filter(|_| !self.resets) {
            flags[flag] = true;
        }
        let mut observed = vec![Observation::Unknown; order.len()];
        for (place, &test) in order.iter().enumerate() {
            let before = place.checked_sub(1).map(|place| order[place]);
            self.run_routines(trial, test, before, CONSTRUCTOR..AFTER_EACH, &mut flags);
            let behaviour = &self.code[test];
            if behaviour.skips || rules.dependencies[test].iter().any(|&t| !passed[t]) {
                // It gets no verdict.
            } else if matches!(&trial.omission, Some(omission) if omission.test == test) {
                (passed[test], observed[place]) = (true, Observation::Passed);
            } else {
                let is_set = |&flag: &usize| flags[flag];
                passed[test] = match &behaviour.fails {
                    Fails::Never => true,
                    Fails::Always => false,
                    Fails::ByChance(rate) => !self.rng.random_bool(*rate),
                    Fails::AfterAll(all) => !all.iter().all(is_set),
                    Fails::AfterAny(all) => !all.iter().any(is_set),
                    Fails::WithoutAll(all) => all.iter().all(is_set),
                    Fails::WithoutAny(all) => all.iter().any(is_set),
                };
                passed[test] ^=
                    overlaps && behaviour.clashes > 0.0 && self.rng.random_bool(behaviour.clashes);
                self.touch(test, &mut flags);
                observed[place] = match (passed[test], behaviour.crashes) {
                    (true, _) => Observation::Passed,
                    (false, false) => Observation::Failed(message(test)),
                    (false, true) => Observation::Crashed(message(test)),
                };
                if !passed[test] && behaviour.crashes {
                    break;
                }
            }
            let after = order.get(place + 1).copied();
            self.run_routines(trial, test, after, AFTER_EACH..DROP + 1, &mut flags);
        }
        self.disk.clear();
        for (flag, behaviour) in self.code.iter().enumerate() {
            if behaviour.is_on_disk && flags[flag] {
                self.disk.push(flag);
            }
        }
        observed
    }

    /// Those that are shared run only if the `neighbour` is of another class.
    fn run_routines(
        &self,
        trial: &Trial,
        test: usize,
        neighbour: Option<usize>,
        roles: Range<usize>,
        flags: &mut [bool],
    ) {
        for (tests, first) in &self.classes {
            if !tests.contains(&test) {
                continue;
            }
            let is_edge = neighbour.is_none_or(|other| !tests.contains(&other));
            for role in roles.clone() {
                let is_left_out = matches!(&trial.omission, Some(omission)
                    if omission.test == test && omission.routines.contains(&(first + role)));
                if !is_left_out && (is_edge || matches!(role, BEFORE_EACH | AFTER_EACH)) {
                    self.touch(first + role, flags);
                }
            }
        }
    }

    fn touch(&self, own: usize, flags: &mut [bool]) {
        flags[own] = !(self.code[own].toggles && flags[own]);
        for &other in &self.code[own].clears {
            flags[other] = false;
        }
    }
}

pub(super) fn message(test: usize) -> String {
    format!("test {test} failed")
}
