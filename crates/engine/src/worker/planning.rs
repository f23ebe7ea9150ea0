//! The part of planning that calls the user's code: lists of cases, orderers and `orders = …`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::base::{Refusal, refuse, worker};
use crate::execute::end_if_forked;
use crate::history::{History, Store};
use crate::ops::seam;
use crate::plan::{Arrangement, Request, Requirements};
use crate::protocol::{Notice, PlanRequest, Planned, Uplink};
use crate::suite::{self, CaseLists, Suite};

const ORDERER: &str = "an orderer, or the `Debug` of a case,";

/// Answers the request. Unless the plan is refused, it returns the suite and the values of its
/// cases, in case this worker goes on to run tests.
pub(super) fn plan(
    request: &PlanRequest,
    uplink: &Uplink,
    suite: &'static Suite,
) -> Option<(&'static Suite, CaseLists)> {
    let (answer, kept) = match try_to_plan(request, uplink, suite) {
        Ok((planned, suite, cases)) => (Ok(Box::new(planned)), Some((suite, cases))),
        Err(refusal) => (Err(refusal), None),
    };
    end_if_forked(false);
    // What was printed without a line end belongs to planning.
    crate::execute::flush();
    uplink.notify(Notice::Planned(answer));
    kept
}

fn try_to_plan(
    request: &PlanRequest,
    uplink: &Uplink,
    suite: &'static Suite,
) -> Result<(Planned, &'static Suite, CaseLists), Refusal> {
    let (mut class_cases, mut has_lists) = (Vec::new(), false);
    let mut announce_list = |place: String, id: &str| {
        has_lists = true;
        uplink.notify(Notice::Evaluating(format!(
            "{place}: the list of cases of {id}"
        )));
    };
    let suite = suite.with_cases(&mut |class, runs_on_request| {
        announce_list(suite::place(&class.site, &class.def), class.def.name);
        let cases = suite::class_cases::evaluate(class, runs_on_request);
        end_if_forked(false);
        cases.inspect(|cases| class_cases.push(cases.clone()))
    })?;
    let cases = CaseLists::evaluate(suite, &mut |test, evaluate| {
        announce_list(suite.place(test), &suite.id(test));
        evaluate();
        end_if_forked(false);
    })?;

    uplink.notify(Notice::Evaluating(ORDERER.to_owned()));
    let arranged = catch_unwind(AssertUnwindSafe(|| arrange(request, suite, &cases, uplink)));
    let (arrangement, has_called_any) = arranged.or_else(|_| refuse!("{ORDERER} panicked"))??;
    arrangement.refuse_unusable_cases(&cases)?;
    for task in arrangement.tasks.iter().filter(|task| task.runs()) {
        suite::class_cases::refuse_empty(suite, task.test)?;
    }
    let mut tests = arrangement.tasks.iter().map(|task| suite.def(task.test));
    let has_orders = tests.any(|test| test.options.orders.is_some());
    if has_orders {
        seam::validate(&worker::current().params)?;
    }
    let planned = Planned {
        arrangement,
        class_cases,
        has_run_users_code: has_lists || has_called_any || has_orders,
    };
    Ok((planned, suite, cases))
}

/// Also returns whether an orderer or a requirement of the user's was called.
fn arrange(
    asked: &PlanRequest,
    suite: &'static Suite,
    cases: &CaseLists,
    uplink: &Uplink,
) -> Result<(Arrangement, bool), Refusal> {
    let has_run_users_code = std::cell::Cell::new(false);
    let evaluate = |place: String, name: &str, holds: fn() -> bool| {
        has_run_users_code.set(true);
        uplink.notify(Notice::Evaluating(format!(
            "{place}: the `requires` of {name}"
        )));
        let outcome = catch_unwind(holds).ok();
        end_if_forked(false);
        uplink.notify(Notice::Evaluating(ORDERER.to_owned()));
        outcome
    };
    let requirements = Requirements::new(suite, (!asked.is_for_later_round).then_some(&evaluate));
    let store = (asked.history.as_ref()).map(|(folder, name)| Store::new(folder, name));
    let request = Request {
        suite,
        cases,
        selection: &asked.selection,
        ordering: &asked.ordering,
        params: &worker::current().params,
        history: &History::new(store),
        requirements: &requirements,
        has_custom_orderer: &has_run_users_code,
    };
    let mut arrangement = match &asked.order_file {
        None => Arrangement::new(request)?,
        Some(file) => file.arrange(request)?,
    };
    if asked.is_for_search {
        arrangement.add_rankings(suite);
    }
    arrangement.unset_variables = requirements.finish()?;
    Ok((arrangement, has_run_users_code.get()))
}
