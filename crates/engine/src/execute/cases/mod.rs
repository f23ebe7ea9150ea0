//! The values of cases.
//!
//! A value cannot cross to a worker, and a test uses it up. So a list may be evaluated again, and
//! may then come out in another order. Each planned case is found again by its `Debug` text, and if
//! the lists do not match, the case fails.

mod matching;
mod spares;
mod stretch;

use std::any::TypeId;
use std::ops::Range;

use spares::Spares;
use stretch::Stretch;

use super::guard::guarded;
use super::visit::Visit;
use crate::api::Case;
use crate::suite::defs::{CaseList, Options};
use crate::suite::{CaseRef, MOST_CASES, Test};
use crate::verdict::{Code, NotRun, Verdict};

/// The unused values of each class, and of the last test that took a case. `V` is a boxed case,
/// which may or may not be `Send`.
pub(super) struct Cases<V>(Vec<Stock<V>>);

/// The test or the class that a list is written on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum CaseOwner {
    Test(Test),
    Class(TypeId),
}

/// Asks for the value of one planned case.
pub(super) struct CaseRequest<'a> {
    pub(super) owner: CaseOwner,
    pub(super) options: &'a Options,
    pub(super) case: &'a CaseRef,
    /// No other case of this list will be asked for, so the rest of it is of no use.
    pub(super) is_only_case: bool,
    /// The values from which the plan was made. It is empty unless that was done in this process, and
    /// this is the first request for the list.
    pub(super) original: CaseList,
    /// This is called before the user's code, and goes to the folder in which that is to run.
    pub(super) prepare: &'a dyn Fn() -> Visit,
}

/// The unused values of one list.
struct Stock<V> {
    owner: CaseOwner,
    /// This serves for as long as the whole list has not been evaluated.
    stretch: Option<Stretch<V>>,
    whole: Option<Result<Spares<V>, Verdict>>,
}

/// The values of one evaluation, each with its `Debug` text.
type Evaluation<V> = Vec<(String, V)>;

impl<V> Default for Cases<V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<V> Cases<V> {
    /// Returns the value of a planned case. `convert` gives a new value the form in which it is kept.
    pub(super) fn take(
        &mut self,
        mut request: CaseRequest<'_>,
        convert: fn(Box<dyn Case>) -> V,
    ) -> Result<V, Verdict> {
        let (stock, case) = (self.stock(&request), request.case);
        let original = std::mem::take(&mut request.original);
        if let Some(stretch) = &mut stock.stretch {
            let evaluate = |wanted| request.evaluate(wanted, Vec::new(), convert);
            match stretch.take(case, &evaluate)? {
                Some(value) => return Ok(value),
                None => stock.stretch = None,
            }
        }
        let whole = |known| match request.evaluate(0..MOST_CASES + 1, known, convert)? {
            values if values.len() == case.of => Ok(values),
            values => Err(Verdict::from(NotRun::CaseCount {
                was: case.of,
                is: values.len(),
            })),
        };
        let repeat = request.options.repeat.unwrap_or(1);
        let spares = (stock.whole).get_or_insert_with(|| Ok(Spares::new(whole(original)?, repeat)));
        let spares = spares.as_mut().map_err(|verdict| verdict.clone())?;
        spares.take(case, &|| whole(Vec::new()))
    }

    fn stock(&mut self, request: &CaseRequest<'_>) -> &mut Stock<V> {
        if let Some(at) = self.0.iter().rposition(|it| it.owner == request.owner) {
            return &mut self.0[at];
        }
        if let CaseOwner::Test(_) = request.owner {
            self.0.retain(|it| matches!(it.owner, CaseOwner::Class(_)));
        }
        let at = self.0.len();
        self.0.push(Stock {
            owner: request.owner,
            stretch: Stretch::new(request.case, request.is_only_case)
                .filter(|_| request.original.is_empty()),
            whole: None,
        });
        &mut self.0[at]
    }
}

impl CaseRequest<'_> {
    /// Evaluates the `wanted` part of the list, unless its values are `known`.
    fn evaluate<V>(
        &self,
        wanted: Range<usize>,
        known: CaseList,
        convert: fn(Box<dyn Case>) -> V,
    ) -> Result<Evaluation<V>, Verdict> {
        let _visit = (self.prepare)();
        let (mut texts, mut values) = (Vec::new(), known);
        let unwound = guarded(&mut || {
            if let (true, Some(cases)) = (values.is_empty(), self.options.cases) {
                values = (cases.values)(wanted.clone());
            }
            texts = values.iter().map(|value| format!("{value:?}")).collect();
        });
        super::end_if_forked(unwound.is_err());
        unwound.map_err(|unwound| unwound.into_verdict(Code::Cases))?;
        Ok(texts
            .into_iter()
            .zip(values.into_iter().map(convert))
            .collect())
    }
}
