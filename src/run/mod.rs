//! The executor and its hosts: a plan in, events out.

mod capture;
pub(crate) mod early_exit;
mod executor;
mod guard;
mod in_process;
mod job;
mod lane;
mod ledger;
mod locks;
mod setup;
#[cfg(unix)]
pub(crate) mod workers;

use crate::event::{Chore, Observer, Record, Subject, Summary, Verdict};
use crate::plan::Plan;
use crate::settings::Settings;
use crate::suite::CaseLists;
use crate::{ambient, os};
use job::Terms;
use ledger::Ledger;
pub(crate) use setup::Setups;

/// What a second interrupt does to a test.
const KILLED: &str = "was killed by a second interrupt";

/// Makes this process ready to call the user's setups and tests.
pub(crate) fn prepare(settings: &Settings) {
    guard::watch_panics();
    os::catch_interrupts();
    // A harness that a test starts must not wait for the locks that this test holds.
    let nested = settings.running.lock_dir.join("nested");
    os::set_variable("PROCESSION_LOCK_DIR", Some(nested.as_os_str()));
}

/// Runs the plan. Both references are `'static` because a timeout or an `exit` in process
/// finishes the reports from another thread.
pub(crate) fn run(
    plan: &'static Plan,
    settings: &Settings,
    cases: CaseLists,
    observer: &'static mut dyn Observer,
) -> Summary {
    let mut ledger = Ledger::open(plan, observer, settings.running.fail_fast);
    let runs_anything = plan.runs_anything();
    let setups = if runs_anything {
        &*plan.suite.setups
    } else {
        &[]
    };
    if !setups.is_empty() {
        ledger.waiting(None);
    }
    let (setups, verdict) = Setups::start(setups);
    if ambient::seed_was_read() {
        ledger.seed_was_read();
    }
    let mut session = Session { ledger, setups };
    if !runs_anything || !verdict.is_passed() {
        session.run_nothing(verdict);
        return session.close();
    }
    let is_debugged = os::is_under_debugger();
    let terms = Terms::new(&settings.running, is_debugged);
    #[cfg(unix)]
    {
        // nextest would not repeat a class, or undo a setup, after a crash.
        let must_survive =
            || !plan.suite.setups.is_empty() || plan.parts.iter().any(|part| part.retries > 0);
        if !is_debugged
            && (!settings.running.in_process || (settings.under_nextest && must_survive()))
        {
            workers::run(&mut session.ledger, &terms, settings.running.workers);
            // Freeing each case would only delay the exit.
            std::mem::forget(cases);
            return session.close();
        }
    }
    in_process::run(session, terms, cases)
}

/// Runs the plan on one fresh worker, between setups that the caller holds.
#[cfg(unix)]
pub(crate) fn trial(plan: &Plan, settings: &Settings, observer: &mut dyn Observer) -> Summary {
    let mut ledger = Ledger::open(plan, observer, false);
    workers::run(&mut ledger, &Terms::new(&settings.running, false), Some(1));
    ledger.close()
}

/// What must be closed however the run ends.
struct Session {
    ledger: Ledger<'static>,
    setups: Setups,
}

impl Session {
    fn run_nothing(&mut self, setup: Verdict) {
        let verdict = if setup.is_failed() {
            self.ledger
                .record_afterwards(Record::new(Subject::Run(Chore::Setup), setup));
            Verdict::failed("not run: a setup failed; see [setup]")
        } else {
            setup
        };
        for part in 0..self.ledger.plan.parts.len() {
            self.ledger.give_up(part, &verdict);
        }
    }

    fn close(mut self) -> Summary {
        let verdict = self.setups.undo();
        if verdict.is_failed() {
            self.ledger
                .record_afterwards(Record::new(Subject::Run(Chore::Teardown), verdict));
        }
        self.ledger.close()
    }
}
