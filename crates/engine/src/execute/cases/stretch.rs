//! A part of a list, for a worker or a thread that may never need the rest.
//!
//! A run can have as many workers as cases, if the cases are isolated or crash. If each of those
//! evaluated the whole list, the run's cost would grow with the square of its length.

use std::collections::HashMap;
use std::ops::Range;

use super::Evaluation;
use super::matching::is_same;
use crate::suite::CaseRef;
use crate::verdict::Verdict;

/// A list up to this length is evaluated whole, which also shows whether its other cases have changed.
const SHORT_LIST: usize = 256;
const FIRST_LENGTH: usize = 64;

pub(super) struct Stretch<V> {
    /// The unused values with their `Debug` texts, by their index in the list.
    values: HashMap<usize, (String, V)>,
    /// How many values the next evaluation is to give. It doubles each time, unless one case is all
    /// that is needed.
    next_length: usize,
    is_only_case: bool,
}

impl<V> Stretch<V> {
    /// Returns `None` if whoever begins with this case should evaluate the whole list. That holds for
    /// the first case of a list, so that one worker always checks all of it.
    pub(super) fn new(first: &CaseRef, is_only_case: bool) -> Option<Self> {
        let begins_midway = first.index > 0 && first.of > SHORT_LIST;
        (is_only_case || begins_midway).then(|| Self {
            values: HashMap::new(),
            next_length: if is_only_case { 1 } else { FIRST_LENGTH },
            is_only_case,
        })
    }

    /// Returns the value of the case, or `None` if the whole list is needed after all: the case is
    /// not at its planned index, or the stretches have grown as long as the list.
    pub(super) fn take(
        &mut self,
        case: &CaseRef,
        evaluate: &dyn Fn(Range<usize>) -> Result<Evaluation<V>, Verdict>,
    ) -> Result<Option<V>, Verdict> {
        if !self.values.contains_key(&case.index) && self.next_length <= case.of {
            let wanted = case.index..case.index + self.next_length;
            self.values = wanted.clone().zip(evaluate(wanted)?).collect();
            if !self.is_only_case {
                self.next_length *= 2;
            }
        }
        let found = self.values.remove(&case.index);
        Ok(found.and_then(|(text, value)| is_same(&text, &case.text).then_some(value)))
    }
}
