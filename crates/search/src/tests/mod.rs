//! Seeded property tests: generated suites with planted defects, run by a simulator.

mod batches;
mod budget;
mod chance;
mod cost;
mod coverage;
mod crashes;
mod defects;
mod detection;
mod findings;
mod interruption;
mod outliving;
mod routines;
mod shapes;
mod simulator;
mod world;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus as Rng;

use super::{Culprit, Diagnosis, SearchReport};

fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

fn fails_after(tests: &[usize]) -> Diagnosis {
    Diagnosis::FailsAfter(tests.iter().map(|&test| Culprit::Test(test)).collect())
}

fn needs(tests: &[usize]) -> Diagnosis {
    Diagnosis::Needs(tests.iter().map(|&test| Culprit::Test(test)).collect())
}

/// The tests that a finding names.
fn named(culprits: &[Culprit]) -> Vec<usize> {
    let test = |culprit: &Culprit| match culprit {
        Culprit::Test(test) => Some(*test),
        Culprit::Routine(_) => None,
    };
    culprits.iter().filter_map(test).collect()
}

fn diagnoses(report: &SearchReport) -> Vec<(usize, Diagnosis)> {
    let findings = report.findings.iter();
    findings
        .map(|one| (one.victim, one.diagnosis.clone()))
        .collect()
}
