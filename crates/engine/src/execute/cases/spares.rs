//! The unused values of a list that has been evaluated as a whole.

use super::Evaluation;
use super::matching::Matcher;
use crate::suite::{CaseRef, MOST_CASES};
use crate::verdict::{NotRun, Verdict};

/// However long a list is, there is room for the values of this many tries at each case.
const TRIES_KEPT: usize = 16;

pub(super) struct Spares<V> {
    /// The `Debug` texts of the first evaluation here.
    texts: Vec<String>,
    /// The unused values for each of the texts.
    piles: Vec<Vec<V>>,
    /// The limit on a pile, which bounds the memory that the values take.
    highest_pile: usize,
    /// Finds the place in `texts` of each planned case.
    planned: Matcher,
    digest: u32,
}

impl<V> Spares<V> {
    /// `repeat` is how often one try runs each case.
    pub(super) fn new(first: Evaluation<V>, repeat: usize) -> Self {
        let (texts, piles): (Vec<String>, _) = first
            .into_iter()
            .map(|(text, value)| (text, vec![value]))
            .unzip();
        Self {
            highest_pile: (repeat * TRIES_KEPT).max(MOST_CASES / texts.len().max(1)),
            planned: Matcher::new(texts.len()),
            digest: texts.iter().fold(0, |sum, text| CaseRef::digest(sum, text)),
            piles,
            texts,
        }
    }

    /// Returns a value for the case, and calls `evaluate` if none is left.
    pub(super) fn take(
        &mut self,
        case: &CaseRef,
        evaluate: &dyn Fn() -> Result<Evaluation<V>, Verdict>,
    ) -> Result<V, Verdict> {
        let gone = || Verdict::from(NotRun::CaseGone(case.text.clone()));
        let at = self.planned.find(case.index, &case.text, &self.texts);
        let at = at.ok_or_else(gone)?;
        if case.digest.is_some_and(|digest| digest != self.digest) {
            return Err(NotRun::CasesDiffer.into());
        } else if self.piles[at].is_empty() {
            self.add(evaluate()?);
        }
        self.piles[at].pop().ok_or_else(gone)
    }

    /// Keeps the values of all cases, so that one evaluation serves one more use of each: a
    /// repetition, a retry, an order, or a test of a `per_method` class.
    fn add(&mut self, evaluation: Evaluation<V>) {
        let mut matcher = Matcher::new(evaluation.len());
        for (index, (text, value)) in evaluation.into_iter().enumerate() {
            if let Some(at) = matcher.find(index, &text, &self.texts)
                && self.piles[at].len() < self.highest_pile
            {
                self.piles[at].push(value);
            }
        }
    }
}
