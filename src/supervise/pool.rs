//! The workers that run tests, all served by one loop that carries out what the dispatcher decides.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::link::{Heard, Link};
use super::{Keeper, Session, Starter, TICK, WorkerOptions};
use crate::api::temp_dir;
use crate::dispatch::{Action, Input};
use crate::os::{self, Exit, Streams};
use crate::protocol::{Command, Notice, Provision};
use crate::verdict::NotRun;

/// Even a test that does nothing keeps its worker busy for about this long.
const SHORTEST_TEST: Duration = Duration::from_micros(10);
/// The supervisor sleeps for the time of at most 100 such tests. For fewer than 8, a sleep is not worth
/// its system call.
const GATHERED: RangeInclusive<usize> = 8..=100;

/// The worker that has planned, if it is free, and whether it has run any of the user's code.
pub(super) type Spare<'a> = (&'a mut Option<Link>, bool);

struct Pool<'a> {
    /// The link to each worker, at the number that the dispatcher has given it.
    links: Vec<Option<Link>>,
    starter: &'a Starter<'a>,
    options: WorkerOptions,
    spare: Option<Spare<'a>>,
    keeper: Option<&'a mut Keeper>,
    /// The keeper has ended, and taken the `run` fixtures with it.
    are_fixtures_lost: bool,
    /// A worker has printed since the last wait, and may be about to fill its pipe.
    has_heard_output: bool,
}

/// Runs the session's plan to its end, and reads the keeper meanwhile.
pub(super) fn run<'a>(
    session: &mut Session<'_>,
    starter: &'a Starter<'a>,
    options: WorkerOptions,
    spare: Option<Spare<'a>>,
    keeper: Option<&'a mut Keeper>,
) {
    let is_captured = options.streams == Streams::Captured;
    let mut pool = Pool {
        links: Vec::new(),
        starter,
        options,
        spare,
        keeper,
        are_fixtures_lost: false,
        has_heard_output: false,
    };
    let (mut heard_until, mut redrawn) = (session.now(), Duration::ZERO);
    loop {
        let actions = session.tick(heard_until);
        if !actions.is_empty() {
            // Carrying them out may be news to the dispatcher.
            for action in actions {
                pool.carry_out(action, session);
            }
            continue;
        }
        let redraws = is_captured && heard_until >= redrawn + TICK;
        if redraws {
            redrawn = heard_until;
        }
        session.show(redraws);
        if session.dispatcher.is_done() {
            return;
        }
        pool.let_notices_gather(session);
        pool.wait(session.patience());
        // This is taken before reading: a call that ended by this time has its notice in the pipe.
        let before = std::mem::replace(&mut heard_until, session.now());
        pool.listen(heard_until - before, session);
    }
}

impl Pool<'_> {
    fn carry_out(&mut self, action: Action<'_>, session: &mut Session<'_>) {
        match action {
            Action::Start {
                worker,
                slot,
                is_single,
                is_again,
            } => {
                self.links
                    .resize_with(self.links.len().max(worker + 1), || None);
                match self.start(slot, is_single, is_again) {
                    Ok(link) => self.links[worker] = Some(link),
                    Err(error) => session.tell(Input::NotStarted(
                        worker,
                        NotRun::NoWorker(error.to_string()),
                    )),
                }
            }
            Action::Send(worker, command) => {
                if let Some(link) = &mut self.links[worker] {
                    link.send(&command);
                }
            }
            Action::Kill {
                worker,
                takes_stacks,
            } => {
                let kill = match takes_stacks {
                    true => Link::kill_after_stacks,
                    false => Link::kill,
                };
                self.links[worker].iter_mut().for_each(kill);
                self.pass_on(worker, session);
            }
            Action::RemoveFolder(path) => drop(temp_dir::adopt(path.into())),
            Action::Lock(..) | Action::Unlock(_) => {}
        }
    }

    fn start(&mut self, slot: usize, is_single: bool, is_again: bool) -> std::io::Result<Link> {
        let spare = match &mut self.spare {
            Some((link, is_used)) if slot == 0 && !(is_single && *is_used) => link.take(),
            _ => None,
        };
        let options = WorkerOptions {
            slot: self.options.slot + slot,
            is_again: self.options.is_again || is_again,
            ..self.options.clone()
        };
        let mut link = spare.map_or_else(|| self.starter.start(&options), Ok)?;
        if self.are_fixtures_lost {
            link.send(&withdrawal(&self.starter.provisions));
        }
        Ok(link)
    }

    /// Sleeps for up to a millisecond while no worker can run out of tests. Waking up for each notice
    /// takes more processor time than a quick test does.
    fn let_notices_gather(&mut self, session: &Session<'_>) {
        // Under `--fail-fast` a failure must stop the other workers at once. And what the keeper prints
        // goes to the tests that are known to be running at that time.
        let is_urgent = std::mem::take(&mut self.has_heard_output)
            || self.options.streams == Streams::Inherited
            || self.starter.settings.running.fail_fast
            || self.keeper.as_ref().is_some_and(|it| !it.is_empty());
        if !is_urgent
            && let count = session.dispatcher.tests_in_hand(*GATHERED.end())
            && GATHERED.contains(&count)
        {
            std::thread::sleep(SHORTEST_TEST * count as u32);
        }
    }

    fn wait(&mut self, patience: Duration) {
        let mut links: Vec<&mut Link> = self.links.iter_mut().flatten().collect();
        links.iter_mut().for_each(|link| link.proceed());
        links.extend(self.keeper.as_mut().and_then(|keeper| keeper.link()));
        Link::wait(&mut links, patience);
    }

    /// `since` is the time since the last call.
    fn listen(&mut self, since: Duration, session: &mut Session<'_>) {
        let listen = |link: &mut Option<Link>| link.as_mut()?.listen(since);
        let stalls: Vec<_> = self.links.iter_mut().map(listen).collect();
        // The keeper is read last and passed on first. So what a server printed before a test ended
        // is there when that end is dealt with.
        let keepers_stall = self.listen_to_keeper(session);
        for (worker, stall) in stalls.into_iter().enumerate() {
            self.pass_on(worker, session);
            // A test may have been waiting for a server that was held up.
            if let (Some(time), Some(_)) = (stall.or(keepers_stall), &self.links[worker]) {
                session.tell(Input::Stalled(worker, time));
            }
        }
        if !self.are_fixtures_lost
            && let Some(loss) = self.keeper.as_ref().and_then(|it| it.loss.clone())
        {
            session.tell(Input::FixturesLost(loss));
            self.are_fixtures_lost = true;
            for link in self.links.iter_mut().flatten() {
                link.send(&withdrawal(&self.starter.provisions));
            }
        }
    }

    fn listen_to_keeper(&mut self, session: &mut Session<'_>) -> Option<Duration> {
        let keeper = self.keeper.as_mut()?;
        let (output, stall) = keeper.listen(Duration::ZERO);
        if !output.is_empty() {
            session.tell(Input::FixtureOutput(&output));
        }
        stall
    }

    /// Has the keeper catch up with its services, if this worker is about to report a failure.
    fn prepare_for_failure(&mut self, worker: usize, session: &mut Session<'_>) {
        let may_fail = |heard: &Heard| match heard {
            Heard::Notice(Notice::Finished(result)) => result.verdict.is_failed(),
            other => matches!(other, Heard::Ended(_)),
        };
        if let (Some(keeper), Some(link)) = (&mut self.keeper, &self.links[worker])
            && link.heard.iter().any(may_fail)
            && let Some(time) = keeper.catch_up(session)
        {
            for held_up in (0..self.links.len()).filter(|&it| self.links[it].is_some()) {
                session.tell(Input::Stalled(held_up, time));
            }
        }
        let has_failed =
            |heard: &Heard| may_fail(heard) && !matches!(heard, Heard::Ended(Exit::SUCCESS));
        if let (Some(keeper), Some(link)) = (&mut self.keeper, &self.links[worker])
            && link.heard.iter().any(has_failed)
        {
            keeper.catch_up_with_holders(session);
        }
    }

    /// Tells the dispatcher all that has been read from this worker.
    fn pass_on(&mut self, worker: usize, session: &mut Session<'_>) {
        if self.keeper.as_ref().is_some_and(|it| !it.is_empty()) {
            self.prepare_for_failure(worker, session);
        }
        let now = session.now();
        while let Some(link) = &mut self.links[worker]
            && let Some(heard) = link.heard.pop_front()
        {
            match heard {
                Heard::Output(bytes) => {
                    self.has_heard_output = true;
                    (session.dispatcher).handle(Input::Output(worker, &bytes), now);
                }
                Heard::Notice(notice) => {
                    if let (Notice::Entered(activity), true) = (&notice, link.is_thread()) {
                        // A crash ends this process too, and can leave only a line.
                        os::blame_fatal_signals_on(&activity.subject.id(session.plan));
                    }
                    session
                        .dispatcher
                        .handle(Input::Notice(worker, notice), now);
                }
                Heard::Ended(exit) => {
                    self.links[worker] = None;
                    session.tell(Input::Ended(worker, exit));
                }
            }
        }
    }
}

/// Returns the command that tells a worker that the `run` fixtures are gone.
fn withdrawal(provisions: &[Provision]) -> Command {
    let mut provisions = provisions.to_vec();
    for provision in provisions.iter_mut().filter(|it| it.is_built) {
        provision.is_built = false;
        provision.setbacks.push(NotRun::FixturesLost.into());
    }
    Command::Provide(provisions)
}
