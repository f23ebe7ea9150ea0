//! Keeps the user's code from ending the main process green.
//!
//! Nothing inside a process can see `_exit` or `exec` coming. So where the user's code runs in the
//! main process (setups, lists of cases, and tests without workers), the process that was started
//! only watches: a copy of it does the work, on the same streams, and keeps a journal. If the copy
//! dies, the journal says where, and the reports are finished from it.

use std::io::Write;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::session::TICK;
use super::workers::message::{pack, receive};
use crate::base::{exit, interrupts};
use crate::dispatch::{Activity, Remains};
use crate::event::{Code, End, Record, Subject};
use crate::execute;
use crate::os::{self, Process, Status};

/// Marks the copy. It is removed at once, so a test may start this binary again.
const MARKER: &str = "__PROCESSION_GUARDED";

/// The way to the guardian, and what has not been sent.
static JOURNAL: OnceLock<Mutex<(os::Outlet, Vec<u8>)>> = OnceLock::new();

pub(crate) enum Entry {
    /// A list of cases, by its place and owner; or nothing, once all are done.
    Evaluating(Option<(String, String)>),
    /// With the seed.
    Planned(u64),
    /// The bytes of the history, if it shaped the plan: the file changes as the run goes on.
    History(Vec<u8>),
    SeedRead,
    Entered(Activity),
    Result(Record),
    /// With the exit code.
    Done(u8),
}

pub(crate) enum Fate {
    /// With the exit code.
    Done(u8),
    /// It died before it had a plan, while this was running.
    Unplanned(Option<(String, String)>, End),
    Died {
        seed: u64,
        seed_was_read: bool,
        history: Vec<u8>,
        remains: Remains,
    },
}

/// If this process has a guardian, opens the journal.
pub(crate) fn attach() {
    let Some(channels) = std::env::var_os(MARKER) else {
        return;
    };
    os::set_variable(MARKER, None);
    let Some((guardian, mut control, pipe)) = os::take_guardian_channels(&channels) else {
        return;
    };
    JOURNAL.get_or_init(|| Mutex::new((pipe, Vec::new())));
    interrupts::come_through(guardian);
    let family = os::Family::from_now_on();
    let listen = move || {
        while let Some((first, is_repeated)) = receive(&mut control) {
            interrupts::relay(first, is_repeated);
        }
        // The guardian was killed, and nothing may outlive it.
        family.kill();
        os::exit_now(exit::FAILED);
    };
    let _ = execute::spawn("procession", Box::new(listen));
}

pub(crate) fn is_attached() -> bool {
    JOURNAL.get().is_some()
}

pub(crate) fn note(entry: &Entry) {
    let Some(journal) = JOURNAL.get() else {
        return;
    };
    let (pipe, unsent) = &mut *journal.lock().unwrap_or_else(PoisonError::into_inner);
    unsent.append(&mut pack(entry));
    // Results can wait for the user's code, which comes after another kind of entry.
    if !matches!(entry, Entry::Result(_)) || unsent.len() > 1 << 15 {
        let _ = (&*pipe).write_all(&std::mem::take(unsent));
    }
}

pub(crate) fn announce(activity: Activity) {
    note(&Entry::Entered(activity));
}

/// Has a copy of this process do the work. Nothing if none can be started.
pub(crate) fn watch() -> Option<Fate> {
    // First, since the copy may be in the user's code before this process runs again.
    interrupts::catch();
    let (start, mut copy) = (Instant::now(), Process::start_in_our_place(MARKER).ok()?);
    let (mut journal, mut buffer, mut relayed) = (Vec::new(), vec![0; 64 << 10], None);
    loop {
        let has_ended = copy.has_ended();
        os::wait_for_news(
            &mut [&mut copy],
            if has_ended { Duration::ZERO } else { TICK },
        );
        let count = copy.read(&mut buffer);
        journal.extend_from_slice(&buffer[..count]);
        if let Some(interrupts) = interrupts::get().filter(|&now| Some(now) != relayed) {
            copy.send(&pack(relayed.insert(interrupts)));
        }
        if has_ended && count == 0 {
            break;
        }
    }
    let last = journal.len().saturating_sub(pack(&Entry::Done(0)).len());
    if let Some(Entry::Done(code)) = receive(&mut &journal[last..]) {
        // A sanitizer has its say after `main`.
        return Some(Fate::Done(match copy.end(false) {
            Status::Exited(Some(status)) if code == exit::PASSED => status as u8,
            _ if code == exit::PASSED => exit::FAILED,
            _ => code,
        }));
    }
    let (status, interrupt) = (copy.end(true), interrupts::get().map(|(first, _)| first));
    let remains = Remains {
        records: Vec::new(),
        activity: Activity::untimed(Subject::Process, Code::Harness),
        end: interrupt.map_or(End::Status(status), |_| End::Interrupted),
        interrupt,
        duration: start.elapsed(),
    };
    Some(read(&journal, remains))
}

fn read(mut journal: &[u8], mut remains: Remains) -> Fate {
    let (mut evaluating, mut seed, mut seed_was_read) = (None, None, false);
    let mut history = Vec::new();
    while let Some(entry) = receive(&mut journal) {
        match entry {
            Entry::Evaluating(owner) => evaluating = owner,
            Entry::Planned(of_run) => seed = Some(of_run),
            Entry::History(bytes) => history = bytes,
            Entry::SeedRead => seed_was_read = true,
            Entry::Entered(activity) => remains.activity = activity,
            Entry::Result(record) => {
                if record.subject == remains.activity.subject {
                    remains.activity = Activity::untimed(Subject::Process, Code::Harness);
                }
                remains.records.push(record);
            }
            Entry::Done(_) => {}
        }
    }
    match seed {
        None => Fate::Unplanned(evaluating, remains.end),
        Some(seed) => Fate::Died {
            seed,
            seed_was_read,
            history,
            remains,
        },
    }
}
