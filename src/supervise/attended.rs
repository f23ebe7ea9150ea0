//! Supervises a worker that the dispatcher does not: the one that plans, or the one that keeps the
//! setups and `run` fixtures.

use std::time::{Duration, Instant};

use super::TICK;
use super::link::{Heard, Link};
use crate::dispatch::Watch;
use crate::os;
use crate::protocol::{Command, Notice};
use crate::verdict::{End, ServiceEnd};

/// How long a second interrupt still waits, so that a quick teardown is not lost.
const LAST_CHANCE: Duration = Duration::from_millis(300);

pub(super) struct Attended {
    pub(super) link: Link,
    pub(super) watch: Watch,
    /// SIGTERM and SIGHUP limit the time of each call.
    pub(super) heeds_terminate: bool,
    /// Those of its services that have ended. It is `None` if it has never had a service.
    pub(super) ended_services: Option<Vec<ServiceEnd>>,
    /// How many times it has been asked to catch up with its services, and has not answered.
    pub(super) unanswered: usize,
    start: Instant,
    /// All that the worker did until this time has been read.
    heard_until: Duration,
    /// When SIGTERM or SIGHUP was first seen, and when a second interrupt was.
    terminated: Option<Duration>,
    hurried: Option<Duration>,
}

/// What [`Attended::next`] has found.
pub(super) enum Sign {
    Notice(Notice),
    Ended(End),
    /// Nothing has happened. `is_slow` is true once, when the current call has taken a minute.
    Quiet {
        is_slow: bool,
    },
}

impl Attended {
    pub(super) fn new(link: Link) -> Self {
        Self {
            link,
            watch: Watch::default(),
            heeds_terminate: true,
            ended_services: None,
            unanswered: 0,
            start: Instant::now(),
            heard_until: Duration::ZERO,
            terminated: None,
            hurried: None,
        }
    }

    pub(super) fn now(&self) -> Duration {
        self.start.elapsed()
    }

    /// Waits a tick at most for the worker's next sign of life, and kills it if its time is up.
    pub(super) fn next(&mut self) -> Sign {
        if let Some(sign) = self.take_heard() {
            return sign;
        }
        if let Some(end) = self.overdue() {
            self.watch.killed.get_or_insert(end);
            self.link.kill_after_stacks();
        }
        self.link.proceed();
        self.listen(TICK);
        let now = self.now();
        self.take_heard().unwrap_or_else(|| Sign::Quiet {
            is_slow: (self.watch.since.as_mut()).is_some_and(|since| since.turns_slow(now)),
        })
    }

    /// Waits so long for the worker, and reads what it has sent. Returns for how long it may have
    /// been held up.
    pub(super) fn listen(&mut self, patience: Duration) -> Option<Duration> {
        Link::wait(&mut [&mut self.link], patience);
        // This is taken before reading: a call that ended by this time has its notice in the pipe.
        let now = self.now();
        let stall = (self.link).listen(now - std::mem::replace(&mut self.heard_until, now))?;
        self.watch.extend(stall, now);
        self.link.send(&Command::ExtendTimeout(stall));
        Some(stall)
    }

    /// Deals with what has been read, up to the next thing that the caller must know.
    pub(super) fn take_heard(&mut self) -> Option<Sign> {
        loop {
            match self.link.heard.pop_front()? {
                Heard::Output(bytes) => self.watch.output.push(&bytes),
                Heard::Notice(notice @ Notice::Evaluating(_)) => return Some(Sign::Notice(notice)),
                Heard::Notice(Notice::Clue(clue)) => self.watch.note(clue, self.now()),
                Heard::Notice(Notice::Services(ended)) => self.ended_services = Some(ended),
                Heard::Notice(Notice::CaughtUp) => self.unanswered -= 1,
                // Once it is being killed, its verdict has been decided.
                Heard::Notice(_) if self.watch.killed.is_some() => {}
                Heard::Notice(Notice::Entered(activity)) => self.watch.enter(activity, self.now()),
                Heard::Notice(Notice::Ended) => drop(self.watch.leave(self.now())),
                Heard::Notice(notice) => return Some(Sign::Notice(notice)),
                Heard::Ended(exit) => return Some(Sign::Ended(self.watch.end(exit))),
            }
        }
    }

    pub(super) fn kill(&mut self, why: End) {
        self.watch.killed.get_or_insert(why);
        self.link.kill();
    }

    pub(super) fn quit(&mut self) {
        self.watch.quit_at = Some(self.now());
        self.link.send(&Command::Quit);
    }

    /// Tells a worker that has built nothing to quit, and waits for that.
    pub(super) fn dismiss(mut self) {
        self.quit();
        while !matches!(self.next(), Sign::Ended(_)) {}
    }

    fn overdue(&mut self) -> Option<End> {
        let now = self.heard_until;
        if let Some(os::Interrupts { first, is_repeated }) = os::interrupts() {
            if first.is_urgent() && self.heeds_terminate {
                self.terminated.get_or_insert(self.start.elapsed());
            }
            if is_repeated && now >= *self.hurried.get_or_insert(self.start.elapsed()) + LAST_CHANCE
            {
                return Some(End::Interrupted);
            }
        }
        let deadline = self
            .watch
            .deadline(self.terminated.filter(|_| self.heeds_terminate));
        deadline.filter(|(at, _)| now >= *at).map(|(_, end)| end)
    }
}
