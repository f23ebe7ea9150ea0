//! Cuts an order down to the tests that give the victim its answer.

use super::Trial;
use super::evidence::PassOrFail;
use super::probe::{EarlyEnd, VictimProbe};

/// An order from which no test can be taken without changing the victim's verdict.
pub(super) struct Shrunk {
    pub(super) order: Vec<usize>,
    /// The tests without which the victim has the opposite answer. The rest of the order is
    /// declared to be there, or the victim gets no verdict without it.
    pub(super) culprits: Vec<usize>,
}

/// Cuts down `order`, which must be known to give `answer`.
pub(super) fn shrink(
    probe: &mut VictimProbe,
    order: &[usize],
    answer: PassOrFail,
) -> Result<Shrunk, EarlyEnd> {
    let order = order.to_vec();
    let mut reducer = Reducer {
        probe,
        order,
        answer,
    };
    reducer.try_known_culprits()?;
    loop {
        let kept = reducer.narrow()?;
        if let Some(culprits) = reducer.sift(&kept)? {
            let order = reducer.order;
            return Ok(Shrunk { order, culprits });
        }
    }
}

pub(super) fn leave_out(order: &[usize], test: usize) -> Vec<usize> {
    Vec::from_iter(order.iter().copied().filter(|&other| other != test))
}

struct Reducer<'a, 'b, 'c> {
    probe: &'a mut VictimProbe<'b, 'c>,
    /// The shortest order so far that gives `answer`.
    order: Vec<usize>,
    answer: PassOrFail,
}

impl Reducer<'_, '_, '_> {
    fn try_known_culprits(&mut self) -> Result<(), EarlyEnd> {
        self.probe.candidates = self.beyond(&[]);
        let mut known = self.probe.candidates.clone();
        known.retain(|&test| self.probe.recorder.blamed[test]);
        if !self.suffices(&[])? {
            self.suffices(&known)?;
        }
        Ok(())
    }

    /// Collects tests until they alone give the answer.
    fn narrow(&mut self) -> Result<Vec<usize>, EarlyEnd> {
        let mut kept = Vec::new();
        while !self.suffices(&kept)? {
            if !kept.is_empty() {
                // After a rare chance failure, every test would be collected, one by one.
                self.probe.repeat(&Trial::of(&self.order))?;
            }
            kept.push(self.next_needed(&kept)?);
        }
        Ok(kept)
    }

    /// Finds one more test that is needed, given that `kept` is not enough.
    fn next_needed(&mut self, kept: &[usize]) -> Result<usize, EarlyEnd> {
        // Tests are dropped from the front, so a cleaner never goes while what it cleans up stays.
        // Those declared before another come and go with it, which keeps their sequences whole.
        let mut heads = self.beyond(kept);
        let dragged = self.probe.recorder.root.predecessors(&heads);
        heads.retain(|&test| !dragged[test]);
        heads.reverse();
        let count = self.fewest(kept, &heads)?;
        let with_head = [kept, &heads[count - 1..count]].concat();
        let others = match self.suffices(&with_head)? {
            true => kept.to_vec(),
            false => [kept, &heads[..count - 1]].concat(),
        };
        // The harm may be done by something that the head drags in.
        let sequence = self.beyond(&others);
        Ok(sequence[self.fewest(&others, &sequence)? - 1])
    }

    /// Returns how many of the first `tests` must run beside `kept` to give the answer. The caller
    /// knows that `kept` alone is not enough, and that `kept` with all of `tests` is.
    fn fewest(&mut self, kept: &[usize], tests: &[usize]) -> Result<usize, EarlyEnd> {
        let (mut too_few, mut enough) = (0, tests.len());
        while enough - too_few > 1 {
            let cleared = [kept, &tests[..too_few]].concat();
            self.probe.candidates = self.beyond(&cleared);
            let middle = too_few.midpoint(enough);
            match self.suffices(&[kept, &tests[..middle]].concat())? {
                true => enough = middle,
                false => too_few = middle,
            }
        }
        Ok(enough)
    }

    /// The culprits among `kept`, or `None` if one of `kept` proved idle and was dropped.
    fn sift(&mut self, kept: &[usize]) -> Result<Option<Vec<usize>>, EarlyEnd> {
        let is_kept = self.probe.recorder.root.marks(kept);
        self.probe.candidates = Vec::from_iter(self.order.iter().copied().filter(|&t| is_kept[t]));
        let mut culprits = Vec::new();
        for test in self.probe.candidates.clone() {
            let shorter = leave_out(&self.order, test);
            match self.probe.answer(&Trial::of(&shorter))? {
                Some(answer) if answer == self.answer => {
                    self.order = shorter;
                    return Ok(None);
                }
                Some(_) => culprits.push(test),
                None => {}
            }
        }
        Ok(Some(culprits))
    }

    /// Whether `tests` give the answer. If so, the order shrinks to them.
    fn suffices(&mut self, tests: &[usize]) -> Result<bool, EarlyEnd> {
        let shorter = self.with_only(tests);
        let suffices = self.probe.answer(&Trial::of(&shorter))? == Some(self.answer);
        if suffices {
            self.order = shorter;
        }
        Ok(suffices)
    }

    fn with_only(&self, tests: &[usize]) -> Vec<usize> {
        let tests = [tests, &[self.probe.victim]].concat();
        self.probe.recorder.root.only(&self.order, &tests)
    }

    /// The tests of the order that a trial of `tests` would not run.
    fn beyond(&self, tests: &[usize]) -> Vec<usize> {
        let runs = self.probe.recorder.root.marks(&self.with_only(tests));
        Vec::from_iter(self.order.iter().copied().filter(|&test| !runs[test]))
    }
}
