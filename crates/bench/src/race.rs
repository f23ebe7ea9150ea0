//! Runs jobs in turns, so that a drift in the machine's speed falls on all alike.

use crate::Result;
use crate::job::Job;
use crate::probe::Sample;

/// A job's medians, unless it failed.
pub type Figure = Option<Sample>;

#[derive(Default)]
pub struct Race {
    results: Vec<(Job, Result<Sample>)>,
}

impl Race {
    /// A job that fails drops out, and the others go on.
    pub fn in_turns<const N: usize>(&mut self, jobs: [Job; N], rounds: usize) -> [Figure; N] {
        let mut entrants = jobs.map(|job| {
            eprintln!("  preparing {job}");
            job.prepare().map(|sampler| (sampler, Vec::new()))
        });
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
        std::array::from_fn(|index| {
            let entrant = entrants[index].as_ref().map_err(String::clone);
            self.record(jobs[index], entrant.map(|(_, samples)| medians(samples)))
        })
    }

    /// For what is too slow to repeat: an earlier row's figure, or else a single sample.
    pub fn once(&mut self, job: Job) -> Figure {
        match self.results.iter().rfind(|(known, _)| *known == job) {
            Some((_, result)) => result.clone().ok(),
            None => self.in_turns([job], 1)[0],
        }
    }

    pub fn failures(&self) -> Vec<(Job, &String)> {
        self.results
            .iter()
            .filter_map(|(job, result)| Some((*job, result.as_ref().err()?)))
            .collect()
    }

    fn record(&mut self, job: Job, result: Result<Sample>) -> Figure {
        match &result {
            Ok(sample) => eprintln!("  {job}: {:.2?}", sample.time),
            Err(_) => eprintln!("  {job}: failed; the cause follows the table"),
        }
        self.results.push((job, result.clone()));
        result.ok()
    }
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
