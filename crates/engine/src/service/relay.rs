//! Passes on what a service prints, and watches for its end.

use std::io::{ErrorKind, PipeReader, Read};
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::lines::Lines;
use super::roster;
use crate::os::{self, Daemon};

/// How often a silent service is asked whether it has ended.
const TICK: Duration = Duration::from_millis(50);
/// A process closes its files a moment before the system says that it has ended.
const LAST_MOMENT: Duration = Duration::from_millis(100);
const SHORT_PAUSE: Duration = Duration::from_millis(1);
/// One read of this size empties a pipe.
const PIPE_SIZE: usize = 64 << 10;

pub(super) struct Relay {
    /// The name of the program's file.
    pub(super) name: String,
    /// How the program has ended, if it did so before it was asked to.
    pub(super) early_end: OnceLock<String>,
    output: PipeReader,
    state: Mutex<RelayState>,
    changed: Condvar,
}

struct RelayState {
    /// It is `None` once the program has been killed.
    daemon: Option<Daemon>,
    lines: Lines,
    buffer: Vec<u8>,
    /// The program, and all that shares its streams, has closed them.
    has_hung_up: bool,
    is_asked_to_end: bool,
}

/// Why there is no line with some text.
pub(super) struct Missed {
    /// It is `None` if the program is still running.
    pub(super) status: Option<String>,
    pub(super) last_lines: String,
}

impl Relay {
    pub(super) fn new(name: String, daemon: Daemon, output: PipeReader) -> Self {
        Self {
            name,
            early_end: OnceLock::new(),
            output,
            state: Mutex::new(RelayState {
                daemon: Some(daemon),
                lines: Lines::default(),
                buffer: vec![0; PIPE_SIZE],
                has_hung_up: false,
                is_asked_to_end: false,
            }),
            changed: Condvar::new(),
        }
    }

    /// Keeps the pipe empty until the program has been killed. It is the life of the service's thread.
    pub(super) fn run(&self) {
        loop {
            let state = self.state();
            let (is_over, has_hung_up) = (state.daemon.is_none(), state.has_hung_up);
            drop(state);
            if is_over {
                return;
            } else if has_hung_up {
                std::thread::park_timeout(TICK);
            } else {
                os::can_read(&self.output, TICK);
            }
            self.catch_up();
            // A service that prints without end must not keep other threads from the lock.
            std::thread::yield_now();
        }
    }

    /// Passes on all that the program has printed until now, and tells the supervisor if it has ended.
    pub(super) fn catch_up(&self) {
        let mut state = self.state();
        let had_hung_up = state.has_hung_up;
        // The status is taken first, so that no line from before the end is missed.
        let mut status = state.status();
        self.pass_on(&mut state);
        let (start, is_news) = (Instant::now(), !state.is_asked_to_end);
        let is_ending = is_news && state.has_hung_up && !had_hung_up;
        while is_ending && status.is_none() && start.elapsed() < LAST_MOMENT {
            std::thread::sleep(SHORT_PAUSE);
            status = state.status();
        }
        if is_news && status.is_some_and(|status| self.early_end.set(status).is_ok()) {
            state.lines.end_line();
            roster::announce();
        }
        self.changed.notify_all();
    }

    fn pass_on(&self, state: &mut RelayState) {
        if state.has_hung_up || !os::can_read(&self.output, Duration::ZERO) {
            return;
        }
        match (&self.output).read(&mut state.buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Ok(0) | Err(_) => {
                state.has_hung_up = true;
                state.lines.end_line();
            }
            Ok(count) => {
                let _ = os::write_error(&state.buffer[..count]);
                state.lines.push(&state.buffer[..count]);
            }
        }
    }

    pub(super) fn wait_for(&self, text: &str, limit: Duration) -> Result<String, Missed> {
        let ticket = self.state().lines.look_for(text);
        self.catch_up();
        let is_open = |state: &mut RelayState| {
            !state.lines.has_found(ticket) && self.early_end.get().is_none()
        };
        let waited = self
            .changed
            .wait_timeout_while(self.state(), limit, is_open);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        state.lines.take_found(ticket).ok_or_else(|| Missed {
            status: self.early_end.get().cloned(),
            last_lines: state.lines.last(),
        })
    }

    /// Asks the program to end, waits so long at most, and kills what is left.
    pub(super) fn stop(&self, grace: Duration) {
        self.catch_up();
        let (mut state, start) = (self.state(), Instant::now());
        state.is_asked_to_end = true;
        let is_asked = state.daemon.as_ref().is_some_and(Daemon::ask_to_end);
        // A script may end at once, while the server that it has started is still saving its files.
        // That server holds the pipe.
        while is_asked
            && !(state.has_hung_up && state.status().is_some())
            && start.elapsed() < grace
        {
            let waited = self.changed.wait_timeout(state, SHORT_PAUSE);
            (state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        }
        state.daemon = None;
        self.pass_on(&mut state);
    }

    fn state(&self) -> MutexGuard<'_, RelayState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl RelayState {
    fn status(&mut self) -> Option<String> {
        self.daemon.as_mut()?.status()
    }
}
