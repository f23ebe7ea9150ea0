//! Runs jobs in turns, so that a drift in the machine's speed falls on all alike.

use crate::Result;
use crate::job::{JobSampler, TimedJob};
use crate::probe::Sample;

/// A job's medians, unless it failed.
pub type Figure = Option<Sample>;

#[derive(Default)]
pub struct Race {
    figures: Vec<(TimedJob, Figure)>,
    /// What could not be measured, and why.
    failures: Vec<(String, String)>,
}

impl Race {
    /// A job that fails drops out, and the others go on.
    pub fn in_turns<const N: usize>(&mut self, jobs: [TimedJob; N], rounds: usize) -> [Figure; N] {
        let samplers = jobs.map(|job| {
            eprintln!("  preparing {job}");
            job.prepare()
        });
        let results = take_turns(samplers, rounds);
        std::array::from_fn(|index| {
            let figure = self.record(&jobs[index].to_string(), results[index].clone());
            self.figures.push((jobs[index], figure));
            figure
        })
    }

    /// Does the same for work that is no job, and has a name instead.
    pub fn samplers_in_turns<const N: usize>(
        &mut self,
        entrants: [(&str, Result<JobSampler>); N],
        rounds: usize,
    ) -> [Figure; N] {
        let names = entrants.each_ref().map(|entrant| entrant.0);
        let results = take_turns(entrants.map(|entrant| entrant.1), rounds);
        std::array::from_fn(|index| self.record(names[index], results[index].clone()))
    }

    /// For what is too slow to repeat: an earlier row's figure, or else a single sample.
    pub fn once(&mut self, job: TimedJob) -> Figure {
        match self.figures.iter().rfind(|(known, _)| *known == job) {
            Some((_, figure)) => *figure,
            None => self.in_turns([job], 1)[0],
        }
    }

    /// Returns the value, or else keeps the error for the list that follows the table.
    pub fn attempt<T>(&mut self, name: &str, result: Result<T>) -> Option<T> {
        if let Err(error) = &result {
            eprintln!("  {name}: failed; the cause follows the table");
            self.failures.push((name.to_owned(), error.clone()));
        }
        result.ok()
    }

    pub fn failures(&self) -> &[(String, String)] {
        &self.failures
    }

    fn record(&mut self, name: &str, result: Result<Sample>) -> Figure {
        self.attempt(name, result)
            .inspect(|sample| eprintln!("  {name}: {:.2?}", sample.time))
    }
}

/// Returns the medians of each sampler, or its first error.
fn take_turns<const N: usize>(
    samplers: [Result<JobSampler>; N],
    rounds: usize,
) -> [Result<Sample>; N] {
    let mut entrants = samplers.map(|it| it.map(|sampler| (sampler, Vec::new())));
    for round in 0..rounds {
        // Each job gets to go first, since a run leaves caches warm or cold for the next.
        for index in (0..N).map(|turn| (round + turn) % N) {
            if let Ok((sampler, samples)) = &mut entrants[index] {
                match sampler() {
                    Ok(sample) => samples.push(sample),
                    Err(error) => entrants[index] = Err(error),
                }
            }
        }
    }
    entrants.map(|it| it.map(|(_, samples)| medians(&samples)))
}

fn medians(samples: &[Sample]) -> Sample {
    let (low, high) = middle(samples.iter().map(|sample| sample.time)).expect("a round was run");
    let memory = middle(samples.iter().filter_map(|sample| sample.memory));
    Sample {
        time: (low + high) / 2,
        memory: memory.map(|(low, high)| low.midpoint(high)),
    }
}

/// The two middle values, which are the same one in an odd number.
fn middle<T: Ord + Copy>(values: impl Iterator<Item = T>) -> Option<(T, T)> {
    let mut values: Vec<T> = values.collect();
    values.sort_unstable();
    let last = values.len().checked_sub(1)?;
    Some((values[last / 2], values[values.len() / 2]))
}

#[cfg(test)]
mod tests {
    use super::middle;

    #[test]
    fn an_outlier_does_not_move_the_middle() {
        assert_eq!(middle([3, 900, 1].into_iter()), Some((3, 3)));
        assert_eq!(middle([3, 900, 1, 5].into_iter()), Some((3, 5)));
    }
}
