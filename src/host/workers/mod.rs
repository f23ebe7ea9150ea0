//! The host with workers: copies of the test binary, all served by one loop.

mod child;
mod frames;
pub(super) mod message;
mod naps;
#[cfg(test)]
mod properties;
mod wire;

use std::ffi::OsStr;
use std::io::{self, Write};
use std::time::Duration;

pub(crate) use child::{serve, take_marker};
use frames::{Piece, Splitter};
use message::Hello;
use naps::Naps;
use wire::Wire;

use super::session::{Session, TICK, stall};
use crate::base::{ambient, seed};
use crate::dispatch::{Action, Command, Input, Notice};
use crate::event::NotRun;
use crate::execute::{Omission, Rules, handover};
use crate::os::{self, Process, Status};

/// How often a dead worker's output is read at most; a child of it may print for ever.
const LAST_READS: usize = 32;

/// With this much waiting in its pipe, a worker may have been kept from writing more.
const FULL_PIPE: usize = 8 << 10;

/// A worker, as its parent sees it.
pub(super) struct Connection {
    process: Process,
    splitter: Splitter,
    is_quitting: bool,
    pass_on_to: Option<Box<dyn Write + Send>>,
}

/// How workers are started.
pub(super) struct Terms<'a> {
    pub(super) rules: Rules,
    /// For their environment.
    pub(super) variables: &'a [(&'a str, &'a OsStr)],
    /// Their output goes straight on to standard output, and into no report.
    pub(super) is_uncaptured: bool,
    /// What `Context::slot` gives in the first slot.
    pub(super) first_slot: usize,
    pub(super) omission: Option<Omission>,
}

/// `spare` is a worker for the first slot that was started ahead of need.
pub(super) fn run(session: &mut Session<'_>, terms: &Terms<'_>, spare: Option<Connection>) {
    let mut pool = Pool {
        workers: Vec::new(),
        spare,
        terms,
        buffer: vec![0; 64 << 10],
    };
    let (mut heard_until, mut redrawn, mut most_read) = (session.now(), Duration::ZERO, 0);
    let mut naps = Naps::default();
    loop {
        let actions = session.tick(heard_until);
        if !actions.is_empty() {
            // Carrying them out may be news to the dispatcher.
            actions
                .into_iter()
                .for_each(|action| pool.carry_out(action, session));
            continue;
        } else if session.dispatcher.is_done() {
            return;
        }
        let redraws = heard_until >= redrawn + TICK;
        if redraws {
            redrawn = heard_until;
        }
        session.show(redraws);
        let nap = naps.next(heard_until, &session.dispatcher);
        if most_read < FULL_PIPE {
            std::thread::sleep(nap);
        }
        let workers = pool.workers.iter_mut().flatten();
        let mut processes: Vec<_> = workers.map(|worker| &mut worker.process).collect();
        os::wait_for_news(&mut processes, session.patience());
        // Taken before reading: a step that ended by this time has its notice in the pipe.
        let before = std::mem::replace(&mut heard_until, session.now());
        most_read = pool.listen(stall(heard_until - before), session);
    }
}

struct Pool<'a> {
    /// By the dispatcher's numbers.
    workers: Vec<Option<Connection>>,
    spare: Option<Connection>,
    terms: &'a Terms<'a>,
    buffer: Vec<u8>,
}

impl Pool<'_> {
    fn carry_out(&mut self, action: Action<'_>, session: &mut Session<'_>) {
        match action {
            Action::Start(id, slot) => {
                self.workers
                    .resize_with(self.workers.len().max(id + 1), || None);
                let spare = self.spare.take_if(|_| slot == 0);
                match spare.map_or_else(|| Connection::start(self.terms, slot), Ok) {
                    Ok(worker) => self.workers[id] = Some(worker),
                    Err(error) => {
                        session.tell(Input::NotStarted(id, NotRun::NoWorker(error.to_string())));
                    }
                }
            }
            Action::Send(id, command) => {
                if let Some(worker) = &mut self.workers[id] {
                    worker.is_quitting |= command == Command::Quit;
                    worker.send(&command);
                }
            }
            Action::Kill(id) => self.bury(id, Process::kill, session),
            Action::Lock(..) | Action::Unlock(_) => {}
        }
    }

    /// `stall` is how long this process has not been reading. Gives the size of the largest read.
    fn listen(&mut self, stall: Option<Duration>, session: &mut Session<'_>) -> usize {
        let mut most = 0;
        for id in 0..self.workers.len() {
            let Some(worker) = &mut self.workers[id] else {
                continue;
            };
            let count = worker.read(id, &mut self.buffer, session);
            most = most.max(count);
            if let (Some(time), FULL_PIPE..) = (stall, count) {
                session.tell(Input::Stalled(id, time));
            }
            match (worker.process.has_ended(), worker.is_quitting) {
                (false, _) => {}
                // What its tests left running is left alone, as under libtest.
                (true, true) => self.bury(id, |process| process.end(false), session),
                (true, false) => self.bury(id, |process| process.end(true), session),
            }
        }
        most
    }

    fn bury(&mut self, id: usize, end: fn(&mut Process) -> Status, session: &mut Session<'_>) {
        let Some(mut worker) = self.workers[id].take() else {
            return;
        };
        let status = end(&mut worker.process);
        let _ = (0..LAST_READS).all(|_| worker.read(id, &mut self.buffer, session) > 0);
        session.tell(Input::Output(id, &worker.splitter.finish()));
        session.tell(Input::Ended(id, status));
    }
}

impl Connection {
    pub(super) fn start(terms: &Terms<'_>, slot: usize) -> io::Result<Self> {
        let secret = seed::random();
        let mut worker = Self {
            process: Process::start(child::MARKER, terms.variables)?,
            splitter: Splitter::new(secret),
            is_quitting: false,
            pass_on_to: terms.is_uncaptured.then(|| os::standard_output(false)),
        };
        worker.send(&Hello {
            secret,
            seed: ambient::get().seed,
            params: ambient::get().params.clone(),
            rules: terms.rules,
            slot: terms.first_slot + slot,
            omission: terms.omission.clone(),
            handover: handover::get().clone(),
        });
        Ok(worker)
    }

    fn send(&mut self, message: &impl Wire) {
        self.process.send(&message::pack(message));
    }

    /// Whether what traces this process would miss the tests.
    pub(super) fn escapes_tracer(&self) -> bool {
        os::is_traced() && !self.process.is_traced()
    }

    fn read(&mut self, id: usize, buffer: &mut [u8], session: &mut Session<'_>) -> usize {
        let count = self.process.read(buffer);
        let (now, dispatcher) = (session.now(), &mut session.dispatcher);
        self.splitter
            .feed(&buffer[..count], &mut |piece| match piece {
                Piece::Output(bytes) => match &mut self.pass_on_to {
                    Some(stream) => drop(stream.write_all(bytes)),
                    None => dispatcher.handle(Input::Output(id, bytes), now),
                },
                Piece::Notice(notice) => {
                    self.is_quitting |= matches!(notice, Notice::Spent);
                    dispatcher.handle(Input::Notice(id, notice), now);
                }
                Piece::SeedRead => drop(ambient::seed()),
            });
        count
    }
}
