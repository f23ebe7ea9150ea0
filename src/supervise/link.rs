//! The supervisor's end of the conversation with one worker.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::TICK;
use super::in_process::LocalWorker;
use crate::base::file_lock::Lease;
use crate::base::frames::{Piece, Splitter};
use crate::base::wire::{Wire, pack};
use crate::base::worker::SEED_WAS_READ;
use crate::clues::Clue;
use crate::os::{self, Exit, Process};
use crate::protocol::{Command, Hello, Notice};

/// How often the output of a worker that has ended is read at most. A child of it may print for ever.
const LAST_READS: usize = 32;
/// With this much waiting in its pipe, a worker may have been kept from writing more.
const FULL_PIPE: usize = 8 << 10;
/// How long a worker gets to show its stacks. With a tick added, that stays under two seconds.
const STACKS_PATIENCE: Duration = Duration::from_millis(1700);

pub(super) enum Endpoint {
    Process(Process),
    Thread(LocalWorker),
}

/// One thing that a worker has done.
pub(super) enum Heard {
    Output(Vec<u8>),
    Notice(Notice),
    /// Nothing follows this.
    Ended(Exit),
}

pub(super) struct Link {
    /// What has been read and not yet dealt with, in the order in which it happened.
    pub(super) heard: VecDeque<Heard>,
    endpoint: Endpoint,
    /// This keeps the worker's number from every other worker of a run of `cargo procession`.
    pub(super) number: Option<Lease>,
    splitter: Splitter,
    buffer: Vec<u8>,
    seed_was_read: Arc<AtomicBool>,
    shares_streams: bool,
    /// The worker waits for [`Command::Proceed`].
    is_waiting: bool,
    /// The worker has ended all that it built.
    is_quitting: bool,
    /// When the worker was asked for its stacks, after which it is to be killed.
    doomed_at: Option<Instant>,
    has_shown_stacks: bool,
    has_ended: bool,
}

impl Link {
    pub(super) fn new(endpoint: Endpoint, hello: &Hello, seed_was_read: Arc<AtomicBool>) -> Self {
        let mut link = Self {
            heard: VecDeque::new(),
            endpoint,
            number: None,
            splitter: Splitter::new(hello.secret),
            buffer: vec![0; 64 << 10],
            seed_was_read,
            shares_streams: hello.shares_streams,
            is_waiting: false,
            is_quitting: false,
            doomed_at: None,
            has_shown_stacks: false,
            has_ended: false,
        };
        link.write(pack(hello));
        link
    }

    pub(super) fn send(&mut self, command: &Command) {
        self.write(pack(command));
    }

    /// Lets a worker that shares the report's streams make its next call. The caller has shown all
    /// results so far.
    pub(super) fn proceed(&mut self) {
        if std::mem::take(&mut self.is_waiting) && self.doomed_at.is_none() {
            self.send(&Command::Proceed);
        }
    }

    /// Waits until one of these workers has done something, a signal comes, or time is up.
    pub(super) fn wait(links: &mut [&mut Self], patience: Duration) {
        let (mut processes, mut has_threads) = (Vec::new(), false);
        for link in links {
            match &mut link.endpoint {
                _ if !link.heard.is_empty() => return,
                Endpoint::Process(process) => processes.push(process),
                Endpoint::Thread(_) => has_threads = true,
            }
        }
        if has_threads && processes.is_empty() {
            std::thread::park_timeout(patience);
        } else {
            os::wait_for_news(&mut processes, patience);
        }
    }

    /// Adds to [`Self::heard`] what the last wait has found. `since` is the time since the last call.
    /// Returns for how long the worker may have been held up, because the report's reader was slow
    /// or this process was stopped.
    pub(super) fn listen(&mut self, since: Duration) -> Option<Duration> {
        if self.has_ended {
            return None;
        }
        let has_ended = match &mut self.endpoint {
            Endpoint::Process(process) => process.has_ended(),
            Endpoint::Thread(thread) => thread.has_ended(),
        };
        let count = self.read();
        if let Some(doomed_at) = self.doomed_at {
            if has_ended || self.has_shown_stacks {
                self.kill();
            } else if doomed_at.elapsed() >= STACKS_PATIENCE {
                let text = "no stack can be shown, since the worker did not give any in time\n";
                let notice = Notice::Clue(Clue::Threads(text.to_owned()));
                self.heard.push_back(Heard::Notice(notice));
                self.kill();
            }
            return None;
        } else if has_ended {
            self.read_the_rest();
            // What the tests of a worker that quits have left running is left alone, as under libtest.
            let exit = match &mut self.endpoint {
                Endpoint::Process(process) => process.end(!self.is_quitting),
                Endpoint::Thread(thread) => thread.end(),
            };
            self.close(exit);
        }
        let stall = since.checked_sub(2 * TICK);
        stall.filter(|_| self.shares_streams || count >= FULL_PIPE)
    }

    /// Asks the worker where its threads are. [`Self::listen`] kills it once it has answered or is
    /// late, so that no other worker has to wait meanwhile.
    pub(super) fn kill_after_stacks(&mut self) {
        if !os::HAS_THREAD_STACKS {
            self.kill();
        } else if !self.has_ended && self.doomed_at.is_none() {
            self.doomed_at = Some(Instant::now());
            self.send(&Command::ShowStacks);
        }
    }

    /// Kills the worker and all that it started. [`Heard::Ended`] follows its last output.
    pub(super) fn kill(&mut self) {
        if !self.has_ended {
            let exit = match &mut self.endpoint {
                Endpoint::Process(process) => process.kill(),
                Endpoint::Thread(thread) => thread.end(),
            };
            self.close(exit);
        }
    }

    /// Returns whether what traces this process traces the worker too.
    pub(super) fn is_traced(&self) -> bool {
        match &self.endpoint {
            Endpoint::Process(process) => process.is_traced(),
            Endpoint::Thread(_) => true,
        }
    }

    pub(super) fn is_thread(&self) -> bool {
        matches!(self.endpoint, Endpoint::Thread(_))
    }

    fn write(&mut self, bytes: Vec<u8>) {
        match &mut self.endpoint {
            Endpoint::Process(process) => process.send(&bytes),
            Endpoint::Thread(thread) => thread.send(bytes),
        }
    }

    fn close(&mut self, exit: Exit) {
        self.read_the_rest();
        self.heard.push_back(Heard::Output(self.splitter.finish()));
        self.heard.push_back(Heard::Ended(exit));
        (self.has_ended, self.is_waiting) = (true, false);
    }

    fn read_the_rest(&mut self) {
        for _ in 0..LAST_READS {
            if let Endpoint::Process(process) = &mut self.endpoint {
                os::wait_for_news(&mut [process], Duration::ZERO);
            }
            if self.read() == 0 {
                return;
            }
        }
    }

    /// Returns how many bytes there were.
    fn read(&mut self) -> usize {
        let count = match &mut self.endpoint {
            Endpoint::Process(process) => process.read(&mut self.buffer),
            Endpoint::Thread(thread) => thread.read(&mut self.buffer),
        };
        self.splitter
            .feed(&self.buffer[..count], &mut |piece| match piece {
                Piece::Output(bytes) => self.heard.push_back(Heard::Output(bytes.to_vec())),
                Piece::Message(SEED_WAS_READ) => self.seed_was_read.store(true, Ordering::Relaxed),
                Piece::Message(mut bytes) => {
                    while let Some(notice) = Notice::get(&mut bytes) {
                        self.is_waiting |=
                            self.shares_streams && matches!(notice, Notice::Entered(_));
                        self.is_quitting |= matches!(notice, Notice::Quitting);
                        self.has_shown_stacks |= matches!(notice, Notice::Clue(Clue::Threads(_)));
                        self.heard.push_back(Heard::Notice(notice));
                    }
                }
            });
        count
    }
}
