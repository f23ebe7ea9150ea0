//! How long each binary will take, going by its last run.

use std::collections::VecDeque;
use std::time::Duration;

use super::binary::TestBinary;
use super::harness::Harness;
use super::past_runs::PastRuns;
use super::running::RunningBinary;

/// *Work* is the number of seconds that something takes in one slot.
pub(super) struct Estimates<'a> {
    past_runs: &'a PastRuns,
    slots: usize,
    /// The work of the slowest binary. One that has never run is taken to be as slow.
    most: f64,
    /// The work of all binaries together.
    total: f64,
    has_all_times: bool,
}

impl<'a> Estimates<'a> {
    pub(super) fn new(binaries: &[&TestBinary], past_runs: &'a PastRuns, slots: usize) -> Self {
        let known = binaries.iter().map(|binary| past_runs.of(binary).work);
        let most = known.clone().flatten().fold(0.001, f64::max);
        Self {
            past_runs,
            slots,
            most,
            total: known.clone().map(|work| work.unwrap_or(most)).sum(),
            has_all_times: known.clone().all(|work| work.is_some()),
        }
    }

    pub(super) fn work(&self, binary: &TestBinary) -> f64 {
        self.past_runs.of(binary).work.unwrap_or(self.most)
    }

    /// Returns how many slots the tool is to hold for the binary. A binary of procession's takes its own.
    pub(super) fn threads(&self, binary: &TestBinary) -> usize {
        if binary.harness == Harness::Procession {
            return 0;
        }
        let share = self.slots as f64 * self.work(binary) / self.total;
        (share.round() as usize).clamp(1, self.slots)
    }

    /// Returns `None` if some binary has never run, since the figure would then be a guess.
    pub(super) fn time_left(
        &self,
        waiting: &VecDeque<&TestBinary>,
        running: &[RunningBinary<'_>],
    ) -> Option<Duration> {
        let of_waiting = waiting.iter().map(|binary| self.work(binary));
        let of_running = running.iter().map(|it| it.work_left(self.work(it.binary)));
        let seconds = of_waiting.chain(of_running).sum::<f64>() / self.slots as f64;
        Duration::try_from_secs_f64(seconds)
            .ok()
            .filter(|_| self.has_all_times)
    }
}
