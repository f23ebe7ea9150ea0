//! The `run` fixtures that another process holds for a whole run of `cargo procession`.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::time::{Duration, Instant};

use super::keeper::OnWait;
use crate::base::hub::{HoldRequest, Hub};
use crate::base::wire_structs;
use crate::dispatch::Since;
use crate::launch::STARTED_BY;
use crate::os::{self, Inheritance, exit};
use crate::plan::RunFixture;
use crate::settings::Settings;
use crate::suite::Suite;
use crate::verdict::{Failure, ServiceEnd, Skip, Stop, Verdict};

/// How often a wait for a holder looks for its answer.
const POLL: Duration = Duration::from_millis(5);
/// How long a failure waits for what a holder's services have printed.
const CATCH_UP: Duration = Duration::from_millis(20);
/// The most that is read at once of what a holder's fixtures print.
const LONGEST_READ: u64 = 1 << 20;

/// What a holder leaves about one fixture. It is in words, since indices differ between binaries.
#[derive(Default)]
pub(super) struct HolderAnswer {
    /// For each try that did not build it: whether it was skipped, and why it was or else failed.
    pub(super) setbacks: Vec<(bool, String)>,
    /// What those tries printed.
    pub(super) output: String,
    pub(super) is_built: bool,
    pub(super) shared: Option<String>,
    /// What the holder's fixtures have changed that a child would inherit.
    pub(super) changes: Inheritance,
    pub(super) has_read_seed: bool,
}

wire_structs!(HolderAnswer: setbacks output is_built shared changes has_read_seed;);

impl HolderAnswer {
    fn failed(why: String) -> Self {
        Self {
            setbacks: vec![(false, why)],
            ..Self::default()
        }
    }

    /// Returns the verdicts of the tries that did not build the fixture.
    pub(super) fn verdicts(&self) -> Vec<Verdict> {
        let verdict = |(is_skipped, why): &(bool, String)| match is_skipped {
            true => Verdict::Skipped(Skip::Asked(why.clone())),
            false => Failure::Worded(why.clone()).into(),
        };
        match (self.is_built, &*self.setbacks) {
            (false, []) => vec![Verdict::Skipped(Skip::Stopped(Stop::Interrupted))],
            (_, setbacks) => setbacks.iter().map(verdict).collect(),
        }
    }
}

/// What one process borrows.
pub(super) struct Loans {
    hub: Hub,
    suite: &'static Suite,
    /// The fixtures that it borrows.
    fixtures: Vec<RunFixture>,
    /// The holder of each fixture's key. It is empty until the first is needed.
    holders: Vec<(u64, usize)>,
    lenders: Vec<Lender>,
    /// When it last waited for their output.
    caught_up: Option<Instant>,
}

/// A holder that has lent a fixture.
struct Lender {
    holder: usize,
    /// The first fixture that it has lent.
    fixture: usize,
    /// What its fixtures print.
    log: Option<File>,
}

impl Loans {
    /// Decides which of the `needed` fixtures to borrow: all that can be shared, but for those in `own`
    /// and those whose instance a fixture of this process asks for.
    pub(super) fn new(
        hub: &Hub,
        suite: &'static Suite,
        needed: &[RunFixture],
        own: &[usize],
    ) -> Self {
        let mut local: HashSet<usize> = own.iter().copied().collect();
        let mut fixtures = Vec::new();
        // Each fixture comes after those that it asks for.
        for &RunFixture { fixture, retries } in needed.iter().rev() {
            if suite.sharing_key(fixture).is_some() && !local.contains(&fixture) {
                fixtures.insert(0, RunFixture { fixture, retries });
                continue;
            }
            for borrowed in suite.instances_borrowed_by(fixture) {
                if local.insert(borrowed) && suite.sharing_key(borrowed).is_some() {
                    let (asker, id) = (&suite.classes[fixture].id, &suite.classes[borrowed].id);
                    exit::say(format_args!(
                        "note: {asker} borrows {id}, so it gets an instance of its own beside the one that the run shares\n  \
                         to use the shared one, take `&Shared<…>` there"
                    ));
                }
            }
        }
        Self {
            hub: hub.clone(),
            suite,
            fixtures,
            holders: Vec::new(),
            lenders: Vec::new(),
            caught_up: None,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.fixtures.is_empty()
    }

    pub(super) fn has(&self, fixture: usize) -> bool {
        self.fixtures.iter().any(|it| it.fixture == fixture)
    }

    /// Waits until a holder has built the fixture, or has failed to. If it is the first, this asks for
    /// them all, with the variables as the setups have left them.
    pub(super) fn borrow(
        &mut self,
        fixture: usize,
        settings: &Settings,
        changes: &Inheritance,
        on_wait: OnWait<'_>,
    ) -> HolderAnswer {
        let id = &self.suite.classes[fixture].id;
        if self.holders.is_empty() {
            match self
                .request(settings, changes)
                .and_then(|it| self.hub.ask(it))
            {
                Ok(holders) => self.holders = holders,
                Err(error) => {
                    return HolderAnswer::failed(format!(
                        "cannot ask `cargo procession` for {id}: {error}"
                    ));
                }
            }
        }
        let key = self.suite.sharing_key(fixture);
        let held = self.holders.iter().find(|(held, _)| Some(*held) == key);
        let &(key, holder) = held.expect("every borrowed fixture has been asked for");
        let (start, mut since) = (Instant::now(), Since::new(Duration::ZERO));
        loop {
            let (end, answer) = (self.hub.ended(holder), self.hub.answer::<HolderAnswer>(key));
            match (answer, end) {
                (Some(answer), _) if !answer.is_built => return answer,
                (_, Some(how)) => {
                    return HolderAnswer::failed(format!(
                        "the process that held {id} for the run {how}"
                    ));
                }
                (Some(answer), None) => {
                    self.follow(holder, fixture);
                    return answer;
                }
                (None, None) if os::interrupts().is_some() => return HolderAnswer::default(),
                (None, None) => {}
            }
            on_wait(id.clone(), since.turns_slow(start.elapsed()), None);
            std::thread::sleep(POLL);
        }
    }

    /// Returns what the holders' fixtures have printed since the last call, and the cause if a holder
    /// has ended.
    pub(super) fn listen(&mut self) -> (Vec<u8>, Option<Failure>) {
        let (mut printed, mut loss) = (Vec::new(), None);
        for Lender {
            holder,
            fixture,
            log,
        } in &mut self.lenders
        {
            if let Some(how) = self.hub.ended(*holder) {
                let id = &self.suite.classes[*fixture].id;
                loss = Some(Failure::Worded(format!(
                    "the process that held {id} for the run {how}"
                )));
            }
            if let Some(log) = log {
                let _ = log.take(LONGEST_READ).read_to_end(&mut printed);
            }
        }
        (printed, loss)
    }

    /// Gives the holders a moment to pass on what their fixtures have printed, and returns those of their
    /// services that have ended. It returns `None` if nothing is borrowed.
    pub(super) fn catch_up(&mut self) -> Option<Vec<ServiceEnd>> {
        self.lenders.first()?;
        // Many failures in a row must not each cost that moment.
        if self.caught_up.is_none_or(|at| at.elapsed() > 5 * CATCH_UP) {
            std::thread::sleep(CATCH_UP);
            self.caught_up = Some(Instant::now());
        }
        let ended = self
            .lenders
            .iter()
            .filter_map(|lender| self.hub.ended_services::<Vec<ServiceEnd>>(lender.holder));
        Some(ended.flatten().collect())
    }

    fn follow(&mut self, holder: usize, fixture: usize) {
        if self.lenders.iter().all(|lender| lender.holder != holder) {
            let log = File::open(self.hub.log_path(holder)).ok();
            let log = log.filter(|mut log| log.seek(SeekFrom::End(0)).is_ok());
            self.lenders.push(Lender {
                holder,
                fixture,
                log,
            });
        }
    }

    fn request(&self, settings: &Settings, changes: &Inheritance) -> io::Result<HoldRequest> {
        let executable = std::env::current_exe()?;
        let mut variables = changes.all_variables();
        variables.retain(|(name, _)| name != STARTED_BY);
        let keyed = |it: &RunFixture| Some((self.suite.sharing_key(it.fixture)?, it.retries));
        Ok(HoldRequest {
            fixtures: self.fixtures.iter().filter_map(keyed).collect(),
            name: settings.launch.qualified_name().to_owned(),
            words: [executable.into()]
                .into_iter()
                .chain(std::env::args_os().skip(1))
                .collect(),
            folder: std::env::current_dir()?,
            variables,
        })
    }
}
