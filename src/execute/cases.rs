//! The values of cases.
//!
//! A value cannot cross to a worker, and a test uses it up. So a list may be evaluated again, and
//! may then come out in another order. Each planned case is found again by its `Debug` text, and if
//! the lists do not match, the case fails.

use std::any::TypeId;
use std::ops::Range;

use super::guard::guarded;
use super::matching::{Matcher, is_same};
use crate::api::Case;
use crate::suite::defs::{CaseList, Options};
use crate::suite::{CaseLists, CaseRef, MOST_CASES, Test};
use crate::verdict::{Code, NotRun, Verdict};

#[derive(Default)]
pub(super) struct Cases {
    /// The values from which the plan was made, if it was made in this process.
    original: CaseLists,
    /// The unused values of each class, and of the last test that took a case.
    spares: Vec<(CaseOwner, Result<Spares, Verdict>)>,
    /// A value that was fetched for the next case, on another thread.
    pub(super) given: Option<Box<dyn Case>>,
    /// One case is all that this thread will take, so the rest of the list is of no use.
    pub(super) takes_one: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum CaseOwner {
    Test(Test),
    Class(TypeId),
}

struct Spares {
    /// The `Debug` texts of the first evaluation here, and the unused values for each.
    texts: Vec<String>,
    piles: Vec<CaseList>,
    /// Finds the place in `texts` of each planned case.
    planned: Matcher,
    digest: u32,
}

impl Cases {
    pub(super) fn new(original: CaseLists) -> Self {
        Self {
            original,
            ..Self::default()
        }
    }

    /// Returns the value of a planned case. `announce` is called before the user's code is.
    pub(super) fn take(
        &mut self,
        (owner, options): (CaseOwner, &Options),
        case: &CaseRef,
        announce: &mut dyn FnMut(),
    ) -> Result<Box<dyn Case>, Verdict> {
        if let Some(value) = self.given.take() {
            return Ok(value);
        }
        let mut evaluate = |wanted: Range<usize>, known: CaseList| {
            announce();
            evaluate(options, wanted, known)
        };
        if std::mem::take(&mut self.takes_one) {
            let (texts, mut values) = evaluate(case.index..case.index + 1, Vec::new())?;
            if let Some(value) = values.pop().filter(|_| is_same(&texts[0], &case.text)) {
                return Ok(value);
            }
        }
        let mut whole = |known| match evaluate(0..MOST_CASES + 1, known)? {
            (texts, values) if values.len() == case.of => Ok((texts, values)),
            (_, values) => Err(Verdict::from(NotRun::CaseCount {
                was: case.of,
                is: values.len(),
            })),
        };
        let known = self.spares.iter().rposition(|entry| entry.0 == owner);
        if known.is_none() {
            let mut original = Vec::new();
            if let CaseOwner::Test(test) = owner {
                self.spares
                    .retain(|entry| matches!(entry.0, CaseOwner::Class(_)));
                original = self.original.take(test);
            }
            self.spares.push((owner, whole(original).map(Spares::new)));
        }
        let at = known.unwrap_or(self.spares.len() - 1);
        let spares = self.spares[at].1.as_mut().map_err(|it| it.clone())?;
        let gone = || Verdict::from(NotRun::CaseGone(case.text.clone()));
        let at = (spares.planned).find(case.index, &case.text, &spares.texts);
        let at = at.ok_or_else(gone)?;
        if case.digest.is_some_and(|digest| digest != spares.digest) {
            return Err(NotRun::CasesDiffer.into());
        } else if spares.piles[at].is_empty() {
            spares.add(whole(Vec::new())?, options.repeat.unwrap_or(1));
        }
        spares.piles[at].pop().ok_or_else(gone)
    }
}

impl Spares {
    fn new((texts, values): (Vec<String>, CaseList)) -> Self {
        Self {
            planned: Matcher::new(texts.len()),
            digest: texts.iter().fold(0, |sum, text| CaseRef::digest(sum, text)),
            piles: values.into_iter().map(|value| vec![value]).collect(),
            texts,
        }
    }

    /// One evaluation serves one repetition, or one retry, of every case.
    fn add(&mut self, (texts, values): (Vec<String>, CaseList), most: usize) {
        let mut matcher = Matcher::new(texts.len());
        for (index, value) in values.into_iter().enumerate() {
            if let Some(at) = matcher.find(index, &texts[index], &self.texts)
                && self.piles[at].len() < most
            {
                self.piles[at].push(value);
            }
        }
    }
}

/// Returns the values and their `Debug` texts. The list is evaluated unless some values are `known`.
fn evaluate(
    options: &Options,
    wanted: Range<usize>,
    known: CaseList,
) -> Result<(Vec<String>, CaseList), Verdict> {
    let (mut texts, mut values) = (Vec::new(), known);
    let unwound = guarded(&mut || {
        if let (true, Some(cases)) = (values.is_empty(), options.cases) {
            values = (cases.values)(wanted.clone());
        }
        texts = values.iter().map(|value| format!("{value:?}")).collect();
    });
    super::end_if_forked(unwound.is_err());
    match unwound {
        Ok(()) => Ok((texts, values)),
        Err(unwound) => Err(unwound.into_verdict(Code::Cases)),
    }
}
