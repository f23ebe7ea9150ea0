//! A log of who did what, and assertions on its order.

use std::collections::HashMap;
use std::fmt::{self, Display, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::columns::{self, TraceEvent};
use crate::counted;
use procession_base::suggest;

/// A log of events, each an actor and a step, that any thread can add to. Clones share the log.
///
/// Actors and steps are anything that implements [`Display`], and are compared as text.
///
/// ```
/// use procession::ops::Trace;
///
/// let trace = Trace::new();
/// for step in ["begin", "commit"] {
///     trace.record("t1", step);
///     trace.record("t2", step);
/// }
/// trace.assert_each_actor(["begin", "commit"]);
/// trace.assert_before(("t2", "begin"), ("t1", "commit"));
/// trace.assert_round_robin();
/// ```
///
/// An assertion that does not hold panics, draws the trace with one column for each actor, and
/// marks the event at fault. Every assertion fails on an empty trace, and on an actor or step that
/// was never recorded. `Display` draws the same columns.
#[derive(Clone, Default)]
pub struct Trace(Arc<TraceInner>);

#[derive(Default)]
struct TraceInner {
    log: Mutex<TraceLog>,
    grew: Condvar,
}

struct TraceLog {
    /// Every actor and step, end to end, so that recording seldom allocates.
    text: String,
    /// Where in `text` each event starts, where its step starts, and where it ends.
    events: Vec<[usize; 3]>,
    /// Waking costs a system call even when nobody waits.
    waiters: usize,
}

impl Default for TraceLog {
    fn default() -> Self {
        Self {
            text: String::with_capacity(256),
            events: Vec::with_capacity(16),
            waiters: 0,
        }
    }
}

impl TraceLog {
    fn to_events(&self) -> Vec<TraceEvent> {
        let event = |&[start, step, end]: &[usize; 3]| {
            (self.text[start..step].into(), self.text[step..end].into())
        };
        self.events.iter().map(event).collect()
    }
}

/// Why an assertion does not hold, and the index of the event at fault if one is.
type Fault = (String, Option<usize>);

impl Trace {
    /// An empty trace.
    pub fn new() -> Self {
        Self::default()
    }

    /// Notes that `actor` has done `step`. Their `Display` must not use this trace.
    pub fn record(&self, actor: impl Display, step: impl Display) {
        let mut log = self.lock();
        let start = log.text.len();
        let mut append = |part: fmt::Arguments| {
            log.text.write_fmt(part).expect("`Display` should not fail");
            log.text.len()
        };
        let event = [
            start,
            append(format_args!("{actor}")),
            append(format_args!("{step}")),
        ];
        log.events.push(event);
        if log.waiters > 0 {
            self.0.grew.notify_all();
        }
    }

    /// The events so far, as actor and step.
    pub fn events(&self) -> Vec<(String, String)> {
        self.lock().to_events()
    }

    /// How many events there are.
    pub fn len(&self) -> usize {
        self.lock().events.len()
    }

    /// Whether there is no event.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Waits until there are at least `n` events.
    ///
    /// # Panics
    ///
    /// If that takes longer than `timeout`.
    #[track_caller]
    pub fn wait_for(&self, n: usize, timeout: Duration) {
        let mut log = self.lock();
        log.waiters += 1;
        let too_few = |log: &mut TraceLog| log.events.len() < n;
        let waited = self.0.grew.wait_timeout_while(log, timeout, too_few);
        log = waited.unwrap_or_else(PoisonError::into_inner).0;
        log.waiters -= 1;
        if too_few(&mut log) {
            let (seen, columns) = (log.events.len(), columns::draw(&log.to_events(), None));
            drop(log);
            let n = counted(n, "event");
            panic!("only {seen} of {n} happened within {timeout:?}\n\n{columns}");
        }
    }

    /// Asserts that `actor` did exactly these steps, in this order.
    #[track_caller]
    pub fn assert_steps(&self, actor: impl Display, steps: impl IntoIterator<Item: Display>) {
        let steps: Vec<_> = steps.into_iter().map(|step| step.to_string()).collect();
        self.assert(&|events| did_steps(events, &actor.to_string(), &steps));
    }

    /// Asserts that every actor in the trace did exactly these steps, in this order.
    #[track_caller]
    pub fn assert_each_actor(&self, steps: impl IntoIterator<Item: Display>) {
        let steps: Vec<_> = steps.into_iter().map(|step| step.to_string()).collect();
        self.assert(&|events| {
            let actors = columns::actors(events);
            actors.iter().try_for_each(|a| did_steps(events, a, &steps))
        });
    }

    /// Asserts that the event `first` came before the event `second`: if they repeat, every
    /// `first` before any `second`.
    #[track_caller]
    pub fn assert_before(
        &self,
        first: (impl Display, impl Display),
        second: (impl Display, impl Display),
    ) {
        let first = (first.0.to_string(), first.1.to_string());
        let second = (second.0.to_string(), second.1.to_string());
        self.assert(&|events| came_before(events, &first, &second));
    }

    /// Asserts that at least once an actor did a step between two steps of another.
    #[track_caller]
    pub fn assert_interleaved(&self) {
        self.assert(&|events| match ran_to_completion(events) {
            Ok(()) => Err((
                "expected the actors to interleave, but each ran to completion".into(),
                None,
            )),
            Err(_) => Ok(()),
        });
    }

    /// Asserts that each actor ran to completion: nobody did a step between two of its steps.
    #[track_caller]
    pub fn assert_not_interleaved(&self) {
        self.assert(&ran_to_completion);
    }

    /// Asserts that the actors advanced in stages: all did their first step before any did its
    /// second, and so on. Within a stage they may go in any order, and an actor with no steps
    /// left is not waited for.
    #[track_caller]
    pub fn assert_round_robin(&self) {
        self.assert(&took_turns);
    }

    #[track_caller]
    fn assert(&self, holds: &dyn Fn(&[TraceEvent]) -> Result<(), Fault>) {
        let events = self.events();
        assert!(
            !events.is_empty(),
            "the trace is empty, so there is nothing to assert on\n  \
             if another thread records it, call `wait_for` first"
        );
        if let Err((fault, at)) = holds(&events) {
            panic!("{fault}\n\n{}", columns::draw(&events, at));
        }
    }

    fn lock(&self) -> MutexGuard<'_, TraceLog> {
        self.0.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&columns::draw_rows(&self.events(), 0..usize::MAX, None))
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Trace").field(&self.events()).finish()
    }
}

/// The indices of an actor's events, of which there is at least one.
fn events_of(events: &[TraceEvent], actor: &str) -> Result<Vec<usize>, Fault> {
    let indices = (0..events.len()).filter(|&at| events[at].0 == actor);
    let own: Vec<_> = indices.collect();
    if own.is_empty() {
        let hint = suggest::hint(actor, &columns::actors(events));
        return Err((format!("no actor is called {actor:?}{hint}"), None));
    }
    Ok(own)
}

fn did_steps(events: &[TraceEvent], actor: &str, steps: &[String]) -> Result<(), Fault> {
    let own = events_of(events, actor)?;
    let pairs = own.iter().zip(steps);
    let right = pairs.take_while(|&(&at, due)| events[at].1 == *due).count();
    let (fault, at) = match (own.get(right), steps.get(right)) {
        (None, None) => return Ok(()),
        (None, Some(due)) => (format!("stopped before {due:?}"), own[right - 1]),
        (Some(&at), None) => (format!("went on with {:?}", events[at].1), at),
        (Some(&at), Some(due)) => (format!("did {:?} when {due:?} was due", events[at].1), at),
    };
    let fault = format!("expected {actor} to do {steps:?}, but it {fault}");
    Err((fault, Some(at)))
}

fn came_before(
    events: &[TraceEvent],
    first: &TraceEvent,
    second: &TraceEvent,
) -> Result<(), Fault> {
    let span = |(actor, step): &TraceEvent| {
        let own = events_of(events, actor)?;
        let mut times = own.iter().filter(|&&at| events[at].1 == *step);
        if let Some(&earliest) = times.next() {
            return Ok((earliest, times.next_back().map_or(earliest, |&at| at)));
        }
        let steps = columns::distinct(&mut own.iter().map(|&at| &*events[at].1));
        let hint = suggest::hint(step, &steps);
        Err((format!("{actor} never did {step:?}{hint}"), None))
    };
    let ((_, first_ends), (second_starts, _)) = (span(first)?, span(second)?);
    if first_ends < second_starts {
        return Ok(());
    }
    let fault = format!(
        "expected {} to do {:?} before {} did {:?}, but it did so at event {}",
        first.0,
        first.1,
        second.0,
        second.1,
        first_ends + 1
    );
    Err((fault, Some(second_starts)))
}

fn ran_to_completion(events: &[TraceEvent]) -> Result<(), Fault> {
    let mut latest = HashMap::new();
    for (at, (actor, step)) in events.iter().enumerate() {
        if let Some(previous) = latest.insert(actor, at)
            && previous + 1 < at
        {
            let (other, its_step) = &events[previous + 1];
            let fault = format!(
                "expected each actor to run to completion, but {other} did {its_step:?} while \
                 {actor} had yet to do {step:?}"
            );
            return Err((fault, Some(previous + 1)));
        }
    }
    Ok(())
}

fn took_turns(events: &[TraceEvent]) -> Result<(), Fault> {
    let mut done = HashMap::new();
    // The event with which each stage began.
    let mut openers = Vec::new();
    for (at, (actor, step)) in events.iter().enumerate() {
        let stage = done.entry(actor).or_insert(0);
        if *stage == openers.len() {
            openers.push(at);
        }
        *stage += 1;
        if let Some(&early) = openers.get(*stage) {
            let (other, its_step) = &events[early];
            let fault = format!(
                "expected the actors to advance round-robin, but {other} began stage {} with \
                 {its_step:?} before {actor} finished stage {stage} with {step:?}",
                *stage + 1
            );
            return Err((fault, Some(early)));
        }
    }
    Ok(())
}
