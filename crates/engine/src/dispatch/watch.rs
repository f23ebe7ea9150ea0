//! Times and captures one worker, whether it plans, keeps the `run` fixtures or runs tests.

use std::time::Duration;

use super::capture::Capture;
use super::trail::Trail;
use crate::clues::Clue;
use crate::os::Exit;
use crate::protocol::{Activity, TERMINATE_GRACE};
use crate::report::Checkpoint;
use crate::verdict::End;

/// After this long, what has not ended is named in the report.
const SLOW: Duration = Duration::from_secs(60);
/// How long a worker may take to exit, which covers thread-local destructors and coverage files.
const QUIT_GRACE: Duration = Duration::from_secs(10);
/// How long a worker gets to end a future itself, once that future's time is up.
const YIELD_GRACE: Duration = Duration::from_millis(500);
/// How long it gets beside that to look up where the future waits, which is slow in a large binary.
const TRACING_GRACE: Duration = Duration::from_secs(10);

/// All times are counted from the start of whatever clock the caller has.
#[derive(Default)]
pub struct Watch {
    /// The current call of the user's code, and when it began.
    pub activity: Option<(Activity, Duration)>,
    /// When the first call of the current test or stage began.
    pub since: Option<Since>,
    /// When the worker was told to quit, or said that it would.
    pub quit_at: Option<Duration>,
    /// Why the worker is being killed.
    pub killed: Option<End>,
    /// What the worker has printed that no result has taken yet.
    pub output: Capture,
    /// The clues that no result has taken yet.
    pub trail: Trail,
    /// When the worker began to look up where the current call waits.
    tracing_since: Duration,
    /// The time that the current call gets for that.
    tracing_grace: Duration,
}

/// When something began that may turn out slow.
#[derive(Clone, Copy)]
pub struct Since {
    pub(crate) start: Duration,
    is_told: bool,
}

impl Since {
    /// Notes that something begins at this time.
    pub fn new(start: Duration) -> Self {
        Self {
            start,
            is_told: false,
        }
    }

    /// Returns true the first time that it is called a minute or more after the start.
    pub fn turns_slow(&mut self, now: Duration) -> bool {
        now >= self.start + SLOW && !std::mem::replace(&mut self.is_told, true)
    }
}

impl Watch {
    /// Starts the clock of a call that the worker has announced.
    pub fn enter(&mut self, activity: Activity, now: Duration) {
        self.activity = Some((activity, now));
        self.since.get_or_insert(Since::new(now));
        self.tracing_grace = Duration::ZERO;
    }

    /// Keeps a clue for the worker's next result.
    pub fn note(&mut self, clue: Clue, now: Duration) {
        match clue {
            Clue::Checkpoint(text) => {
                // Between tests, a checkpoint can come only from a thread that was left running.
                if let Some(since) = self.since {
                    let at = now.saturating_sub(since.start);
                    self.trail.push(Checkpoint { at, text });
                }
            }
            Clue::Attached(attachment) => self.trail.attachments.push(attachment),
            Clue::Tracing => (self.tracing_since, self.tracing_grace) = (now, TRACING_GRACE),
            Clue::Awaits(text) => {
                self.tracing_grace = now.saturating_sub(self.tracing_since);
                self.trail.stacks += &text;
            }
            Clue::Threads(text) => self.trail.stacks += &text,
        }
    }

    /// Notes that the test or stage has ended, and returns when it began.
    pub fn leave(&mut self, now: Duration) -> Duration {
        self.activity = None;
        // The time to exit starts once the worker has ended its fixtures.
        self.quit_at = self.quit_at.map(|_| now);
        self.since.take().map_or(now, |since| since.start)
    }

    /// Gives the current call this much more time.
    pub fn extend(&mut self, time: Duration, now: Duration) {
        if let Some((_, start)) = &mut self.activity {
            *start = now.min(*start + time);
        }
    }

    /// Returns when the worker is to be killed, and why. `terminated` is when SIGTERM or SIGHUP came.
    pub fn deadline(&self, terminated: Option<Duration>) -> Option<(Duration, End)> {
        let (own, start) = match (self.activity, self.quit_at) {
            _ if self.killed.is_some() => return None,
            (Some((activity, start)), _) => {
                let grace = YIELD_GRACE * activity.may_yield.into() + self.tracing_grace;
                let timeout = activity.timeout;
                (
                    timeout.map(|it| (start + it + grace, End::TimedOut(it))),
                    start,
                )
            }
            (None, at) => (Some((at? + QUIT_GRACE, End::Lingered)), at?),
        };
        let last = terminated.map(|at| (at.max(start) + TERMINATE_GRACE, End::Interrupted));
        own.into_iter().chain(last).min_by_key(|(at, _)| *at)
    }

    /// Returns why a worker has ended that exited in this way.
    pub fn end(&mut self, exit: Exit) -> End {
        self.killed.take().unwrap_or(End::Exit(exit))
    }
}
