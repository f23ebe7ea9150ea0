//! A *holder*: a test binary that `cargo procession` has started only to keep `run` fixtures for all
//! the binaries of its run. It runs no setup and no test.

use std::fs::File;
use std::io::{self, Write};
use std::time::Instant;

use super::loans::HolderAnswer;
use super::{Keeper, Supervisor, TICK};
use crate::base::hub::Hub;
use crate::base::{Refusal, refuse};
use crate::dispatch::{Observer, Update};
use crate::os;
use crate::plan::RunFixture;
use crate::protocol::Provision;
use crate::report::Summary;
use crate::suite::Suite;
use crate::verdict::{Skip, TaskResult, Verdict};

impl Supervisor<'_> {
    /// Builds the fixtures of this request, and keeps them until standard input ends. The tool ends
    /// that when its run is over, and so does the system if the tool dies.
    pub(crate) fn hold(
        &mut self,
        (hub, number): (&Hub, usize),
        observer: &mut dyn Observer,
    ) -> Result<Summary, Refusal> {
        let suite = self.suite;
        let refusal =
            |error: io::Error| Refusal::new(format!("cannot hold fixtures for the run: {error}"));
        let Some(request) = hub.request(number) else {
            refuse!("`cargo procession` has no request for the holder {number}");
        };
        let mut log = File::create(hub.log_path(number)).map_err(refusal)?;
        let listen = || io::copy(&mut io::stdin(), &mut io::sink());
        let input = std::thread::Builder::new().spawn(listen).map_err(refusal)?;

        let (mut own, mut needed) = (Vec::new(), Vec::<RunFixture>::new());
        for &(key, retries) in &request.fixtures {
            let Some(fixture) = suite
                .fixture_indices()
                .find(|&it| suite.sharing_key(it) == Some(key))
            else {
                refuse!(
                    "this binary no longer has a fixture that it has asked for\n  it may have been built anew during the run"
                );
            };
            own.push(fixture);
            for &asked in suite.classes[fixture].uses.iter().chain([&fixture]) {
                if needed.iter().all(|known| known.fixture != asked) {
                    needed.push(RunFixture {
                        fixture: asked,
                        retries,
                    });
                }
            }
        }
        let start = Instant::now();
        observer.observe(Update::Started);
        let (mut keeper, set_up) =
            Keeper::build_these(self, suite, &needed, &own, &mut |_, _, _| {});
        for (&(key, _), fixture) in request.fixtures.iter().zip(own) {
            hub.set_answer(key, &self.answer(suite, fixture, &keeper))
                .map_err(refusal)?;
        }
        self.dismiss_first();
        observer.observe(Update::Result(set_up.clone()));

        let mut ended_services = Vec::new();
        while !input.is_finished() && !keeper.is_lost() && os::interrupts().is_none() {
            let _ = log.write_all(&keeper.listen(TICK).0);
            if keeper.ended_services() != ended_services {
                ended_services = keeper.ended_services();
                let _ = hub.set_ended_services(number, &ended_services);
            }
        }
        if let Some(loss) = &keeper.loss {
            let how = format!("has lost it: {}", loss.verdict.message(suite));
            hub.set_ended(number, how).map_err(refusal)?;
        }
        let began = start.elapsed();
        let torn_down = keeper
            .tear_down(&mut |_, _, _| {})
            .map(|it| TaskResult { start: began, ..it });
        let summary = Summary {
            failed: torn_down
                .iter()
                .chain([&set_up])
                .filter(|it| it.verdict.is_failed())
                .count(),
            duration: start.elapsed(),
            ..Summary::default()
        };
        torn_down
            .into_iter()
            .for_each(|result| observer.observe(Update::Result(result)));
        observer.observe(Update::Finished(summary.clone()));
        Ok(summary)
    }

    fn answer(&self, suite: &'static Suite, fixture: usize, keeper: &Keeper) -> HolderAnswer {
        let provision = |fixture| {
            self.starter
                .provisions
                .iter()
                .find(move |it| it.fixture == fixture)
        };
        // A fixture that was never tried has waited for one that could not be built.
        let needs = suite.classes[fixture]
            .uses
            .iter()
            .filter_map(|&it| provision(it));
        let told: &Provision = (needs.chain(provision(fixture)).find(|it| !it.is_built))
            .or(provision(fixture))
            .expect("every fixture that is needed has a provision");
        let words = |verdict: &Verdict| match verdict {
            Verdict::Skipped(Skip::Asked(reason)) => (true, reason.clone()),
            other => (false, other.message(suite)),
        };
        let causes: Vec<_> = told
            .setbacks
            .iter()
            .filter_map(|it| it.failures().first())
            .collect();
        let failures = keeper
            .failures
            .iter()
            .filter(|it| causes.contains(&&it.cause));
        HolderAnswer {
            setbacks: told.setbacks.iter().map(words).collect(),
            output: failures.map(|it| it.output.read()).collect(),
            is_built: told.is_built,
            shared: told.shared.clone(),
            changes: self.starter.inheritance.clone(),
            has_read_seed: self.seed_was_read(),
        }
    }
}
