//! One worker, as its parent sees it.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::os::fd::{AsFd, BorrowedFd};
use std::time::{Duration, Instant};

use super::child;
use super::frames::{Piece, Splitter};
use super::message::{Command, Hello, receive_number};
use crate::run::job::{Job, Notice, Terms};
use crate::run::lane::Lane;
use crate::run::ledger::Ledger;
use crate::{ambient, os};

/// How much is read from a dead worker's pipe at most; a child of it may print for ever.
const LAST_READS: usize = 32;

pub(super) struct Worker {
    twin: os::Twin,
    splitter: Splitter,
    pub(super) lane: Lane,
    /// The parts that it has been sent and has not begun.
    pub(super) sent: VecDeque<usize>,
    /// A part that has failed and is to run again.
    pub(super) retry: Option<usize>,
    pub(super) has_begun_anything: bool,
    pub(super) recall: Recall,
    has_output: bool,
}

/// Whether the jobs in `sent` can be asked back.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Recall {
    Possible,
    Pending,
    Impossible,
}

impl Worker {
    pub(super) fn start(terms: &Terms) -> io::Result<Self> {
        let secret = crate::seed::random();
        let mut worker = Self {
            twin: os::Twin::start(child::MARKER)?,
            splitter: Splitter::new(secret),
            lane: Lane::default(),
            sent: VecDeque::new(),
            retry: None,
            has_begun_anything: false,
            recall: Recall::Impossible,
            has_output: true,
        };
        let (seed, params) = (ambient::seed_unnoticed(), ambient::params().clone());
        worker.send(&Command::Hello(Hello {
            secret,
            seed,
            params,
            terms: terms.clone(),
        }));
        Ok(worker)
    }

    /// A failure to send means that it has died, which reading will show.
    pub(super) fn send(&mut self, command: &Command<'_>) {
        let _ = command.send(&mut self.twin.control);
    }

    pub(super) fn assign(&mut self, parts: Vec<usize>, recall: Recall, ledger: &Ledger<'_>) {
        let job =
            |&part: &usize| Job::new(ledger.plan, part, ledger.is_retry(part), ledger.fail_fast);
        self.send(&Command::Run(parts.iter().map(job).collect()));
        self.sent = parts.into();
        self.recall = recall;
    }

    pub(super) fn is_idle(&self) -> bool {
        self.lane.part.is_none() && self.sent.is_empty() && self.recall != Recall::Pending
    }

    /// The pipe and the socket. A pipe that has ended would always be ready, so the socket stands in.
    pub(super) fn sources(&self) -> [BorrowedFd<'_>; 2] {
        let control = self.twin.control.as_fd();
        [
            if self.has_output {
                self.twin.output.as_fd()
            } else {
                control
            },
            control,
        ]
    }

    /// Reads the pipe once.
    pub(super) fn read(&mut self, buffer: &mut [u8], ledger: &mut Ledger<'_>) {
        self.has_output = self.read_with(buffer, true, ledger) > 0;
    }

    fn read_with(
        &mut self,
        buffer: &mut [u8],
        heeds_notices: bool,
        ledger: &mut Ledger<'_>,
    ) -> usize {
        if !self.has_output {
            return 0;
        }
        let count = loop {
            match self.twin.output.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result.unwrap_or(0),
            }
        };
        let now = Instant::now();
        self.splitter
            .feed(&buffer[..count], &mut |piece| match piece {
                Piece::Output(bytes) => self.lane.output.push(bytes),
                Piece::SeedRead => ledger.seed_was_read(),
                Piece::Notice(_) if !heeds_notices => {}
                Piece::Notice(notice) => {
                    if let Notice::Began { .. } = notice {
                        self.sent.pop_front();
                        self.has_begun_anything = true;
                    }
                    if let Some(ended) = self.lane.follow(notice, now, ledger) {
                        self.retry = ended.is_to_be_retried.then_some(ended.part);
                    }
                }
            });
        count
    }

    /// Reads the socket: the parts that a recall brought back, or nothing if the worker has died.
    pub(super) fn recalled(&mut self) -> Option<VecDeque<usize>> {
        let count = receive_number(&mut self.twin.control)?;
        self.recall = Recall::Impossible;
        Some(
            self.sent
                .split_off(self.sent.len().saturating_sub(count as usize)),
        )
    }

    /// The socket ends with the worker, unless a forked child holds it open.
    pub(super) fn has_ended(&self) -> bool {
        self.twin.has_ended()
    }

    /// Kills it and all that it started, reads what it left in the pipe, and says how it ended.
    /// Notices do not count after a timeout, since by then the verdict has been decided.
    pub(super) fn kill(
        &mut self,
        heeds_notices: bool,
        buffer: &mut [u8],
        ledger: &mut Ledger<'_>,
    ) -> String {
        let status = self.twin.kill();
        for _ in 0..LAST_READS {
            let is_ready = os::readable(&[self.twin.output.as_fd()], Duration::ZERO)[0];
            if !is_ready || self.read_with(buffer, heeds_notices, ledger) == 0 {
                break;
            }
        }
        self.lane.output.push(&self.splitter.finish());
        os::describe_end(&status)
    }

    /// After `Quit`: waits for it to end, and says how if that was not well. What its tests left
    /// running is left alone, as under libtest.
    pub(super) fn wait(
        &mut self,
        deadline: Instant,
        buffer: &mut [u8],
        ledger: &mut Ledger<'_>,
    ) -> Option<String> {
        loop {
            let ready = os::readable(&self.sources(), super::TICK);
            if ready[0] {
                self.read(buffer, ledger);
            }
            if ready[1] || self.has_ended() {
                let status = self.twin.wait();
                return (!status.as_ref().is_ok_and(|status| status.success()))
                    .then(|| os::describe_end(&status));
            }
            if Instant::now() >= deadline || ledger.heed_interrupts() {
                self.kill(false, buffer, ledger);
                return Some("did not end after its last test, and was killed".to_owned());
            }
        }
    }
}
