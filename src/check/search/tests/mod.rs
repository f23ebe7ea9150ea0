//! Seeded property tests: generated suites with planted faults, run by a simulator.

mod chance;
mod cost;
mod coverage;
mod crashes;
mod detection;
mod faults;
mod findings;
mod interruption;
mod shapes;
mod simulator;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus as Rng;

use super::{Kind, Report};

fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

fn kinds(report: &Report) -> Vec<(usize, Kind)> {
    let findings = report.findings.iter();
    findings.map(|one| (one.victim, one.kind.clone())).collect()
}
