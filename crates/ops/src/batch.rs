//! Holds operations back, and releases them in a chosen order.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::Duration;
use std::{fmt, mem};

use crate::{Order, counted};

type Operation = Box<dyn FnOnce() + Send>;

/// Imposes an order on operations that the code under test submits itself, from any thread.
///
/// Outside a batch, [`submit`](Self::submit) runs its operation at once. After
/// [`begin`](Self::begin), operations are held and numbered as they arrive, and
/// [`flush`](Self::flush) runs them one by one in the chosen order. Then the next batch can begin.
/// Clones share their state.
///
/// ```
/// use procession::ops::Batch;
/// use std::sync::mpsc;
///
/// let (batch, (sender, receiver)) = (Batch::new(), mpsc::channel());
/// batch.begin([2, 0, 1]);
/// for name in ["a", "b", "c"] {
///     let sender = sender.clone();
///     batch.submit(move || sender.send(name).unwrap());
/// }
/// batch.flush();
/// assert!(receiver.try_iter().eq(["c", "a", "b"]));
/// ```
///
/// Each operation runs once. If one panics, the rest still run, and then the first panic goes on
/// in the thread that released them. What is submitted during a release runs at its end, so an
/// operation must not wait for one that it submits.
#[derive(Clone, Default)]
pub struct Batch(Arc<BatchInner>);

#[derive(Default)]
struct BatchInner {
    state: Mutex<Backlog>,
    changed: Condvar,
}

#[derive(Default)]
struct Backlog {
    phase: Phase,
    /// In order of arrival, each with its number if it was given one.
    held: Vec<(Option<usize>, Operation)>,
    /// Waking costs a system call even when nobody waits.
    waiters: usize,
}

#[derive(Debug, Default)]
enum Phase {
    #[default]
    Passing,
    Holding {
        order: Order,
        auto: bool,
    },
    Releasing(ThreadId),
}

impl Batch {
    /// One that passes operations straight through, until a batch begins.
    pub fn new() -> Self {
        Self::default()
    }

    /// Holds operations from now until [`flush`](Self::flush). `order` is an [`Order`] or a list
    /// of numbers, and its length is how many operations are expected.
    ///
    /// If another thread is still releasing the last batch, this waits for it.
    ///
    /// # Panics
    ///
    /// If a batch is open already, or if `order` is not a permutation.
    #[track_caller]
    pub fn begin(&self, order: impl AsRef<[usize]>) {
        self.open(order.as_ref(), false);
    }

    /// Like [`begin`](Self::begin), but the last of the expected operations to arrive releases
    /// them all, on the thread that submits it.
    ///
    /// A later [`flush`](Self::flush) waits for that to end, and reports it if too few came.
    #[track_caller]
    pub fn begin_auto(&self, order: impl AsRef<[usize]>) {
        self.open(order.as_ref(), true);
    }

    /// Like [`begin`](Self::begin), but flushes when the result is dropped.
    ///
    /// ```
    /// # use procession::ops::{Batch, Trace};
    /// let (batch, trace) = (Batch::new(), Trace::new());
    /// {
    ///     let _scope = batch.scope([1, 0]);
    ///     for step in ["write", "read"] {
    ///         let trace = trace.clone();
    ///         batch.submit(move || trace.record("db", step));
    ///     }
    /// }
    /// trace.assert_steps("db", ["read", "write"]);
    /// ```
    #[track_caller]
    pub fn scope(&self, order: impl AsRef<[usize]>) -> BatchScope {
        self.begin(order);
        BatchScope {
            batch: self.clone(),
            opened_at: panic::Location::caller(),
        }
    }

    /// Runs `operation` now, or holds it if a batch is open. It never waits for a flush.
    pub fn submit(&self, operation: impl FnOnce() + Send + 'static) {
        self.accept(None, Box::new(operation));
    }

    /// Like [`submit`](Self::submit), but as operation `number`, whenever it arrives. Threads that
    /// race to submit need this for an order to mean the same in every run. Operations without a
    /// number take those that are left over.
    ///
    /// # Panics
    ///
    /// If the open batch has no such number, or holds an operation with it already.
    #[track_caller]
    pub fn submit_as(&self, number: usize, operation: impl FnOnce() + Send + 'static) {
        self.accept(Some(number), Box::new(operation));
    }

    /// Ends the batch and runs its operations on this thread. If another thread is releasing them
    /// already, this waits for it. If no batch is open, it does nothing.
    ///
    /// # Panics
    ///
    /// If an operation panics, or if the order has the wrong length for the operations held. These
    /// then run as they arrived, so that none is lost.
    #[track_caller]
    pub fn flush(&self) {
        if let Err(error) = self.release(self.settled()) {
            panic!("{error}");
        }
    }

    /// Ends the batch without running its operations, and hands them back as they arrived.
    pub fn cancel(&self) -> Vec<Box<dyn FnOnce() + Send>> {
        let mut state = self.lock();
        if !matches!(state.phase, Phase::Holding { .. }) {
            return Vec::new();
        }
        state.phase = Phase::Passing;
        self.wake(&state);
        state.take_held()
    }

    /// How many operations are held.
    pub fn len(&self) -> usize {
        self.lock().held.len()
    }

    /// Whether no operation is held.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether a batch is open and holds exactly as many operations as its order has.
    pub fn is_ready(&self) -> bool {
        let state = self.lock();
        state.expected() == Some(state.held.len())
    }

    /// Waits for as long as an open batch expects more operations.
    ///
    /// # Panics
    ///
    /// If that is longer than `timeout`.
    #[track_caller]
    pub fn wait_until_ready(&self, timeout: Duration) {
        let expects_more = |state: &mut Backlog| state.expected() > Some(state.held.len());
        let mut state = self.wait_while(self.lock(), timeout, expects_more);
        if expects_more(&mut state) {
            let (held, expected) = (state.held.len(), state.expected().unwrap_or(0));
            drop(state);
            let expected = counted(expected, "operation");
            panic!("only {held} of {expected} arrived within {timeout:?}");
        }
    }

    #[track_caller]
    fn open(&self, order: &[usize], auto: bool) {
        let order = match Order::checked(order.to_vec()) {
            Ok(order) => order,
            Err(error) => panic!("a batch cannot begin: {error}"),
        };
        let mut state = self.settled();
        let refusal = match state.phase {
            Phase::Holding { .. } => "one is open already; flush or cancel it first",
            Phase::Releasing(_) => "this is an operation of the last one, which has not ended",
            // An automatic batch of no operations is over as soon as it begins.
            Phase::Passing if auto && order.is_empty() => return,
            Phase::Passing => {
                state.held.reserve(order.len());
                state.phase = Phase::Holding { order, auto };
                return;
            }
        };
        drop(state);
        panic!("a batch cannot begin: {refusal}");
    }

    #[track_caller]
    fn accept(&self, number: Option<usize>, operation: Operation) {
        let mut state = self.lock();
        if let Phase::Passing = state.phase {
            drop(state);
            return operation();
        }
        if let (Some(number), Some(expected)) = (number, state.expected()) {
            let is_taken = state.held.iter().any(|held| held.0 == Some(number));
            if is_taken || number >= expected {
                drop(state);
                assert!(!is_taken, "the batch holds an operation {number} already");
                let expected = counted(expected, "operation");
                panic!("there is no operation {number} in a batch of {expected}, numbered from 0");
            }
        }
        state.held.push((number, operation));
        if state.expected() == Some(state.held.len()) {
            self.wake(&state);
            if let Phase::Holding { auto: true, .. } = state.phase
                && let Err(error) = self.release(state)
            {
                panic!("{error}");
            }
        }
    }

    /// Runs the operations of the open batch, if there is one, without holding the lock.
    fn release(&self, mut state: MutexGuard<'_, Backlog>) -> Result<(), String> {
        let releasing = Phase::Releasing(thread::current().id());
        let order = match mem::replace(&mut state.phase, releasing) {
            Phase::Holding { order, .. } => order,
            phase => {
                state.phase = phase;
                return Ok(());
            }
        };
        let held = state.held.len();
        let mut operations = if held == order.len() {
            state.take_in(&order)
        } else {
            state.take_held()
        };
        self.wake(&state);
        drop(state);

        let mut outcome = Ok(());
        loop {
            outcome = outcome.and(run_all(operations));
            let mut state = self.lock();
            operations = state.take_held();
            if operations.is_empty() {
                state.phase = Phase::Passing;
                self.wake(&state);
                break;
            }
        }
        // A second panic would abort the process, and the first is the one to read.
        if thread::panicking() {
            return Ok(());
        }
        if held != order.len() {
            return Err(format!(
                "the order {order} is for {}, but the batch held {held}\n  \
                 they were run as they arrived; if more were on their way, call \
                 `wait_until_ready` first",
                counted(order.len(), "operation"),
            ));
        }
        outcome.map_err(|payload| panic::resume_unwind(payload))
    }

    /// The state, once no other thread is releasing.
    fn settled(&self) -> MutexGuard<'_, Backlog> {
        self.wait_while(
            self.lock(),
            Duration::MAX,
            |state| matches!(state.phase, Phase::Releasing(by) if by != thread::current().id()),
        )
    }

    fn wait_while<'a>(
        &self,
        mut state: MutexGuard<'a, Backlog>,
        timeout: Duration,
        condition: fn(&mut Backlog) -> bool,
    ) -> MutexGuard<'a, Backlog> {
        if condition(&mut state) {
            state.waiters += 1;
            let waited = self.0.changed.wait_timeout_while(state, timeout, condition);
            state = waited.unwrap_or_else(PoisonError::into_inner).0;
            state.waiters -= 1;
        }
        state
    }

    fn wake(&self, state: &Backlog) {
        if state.waiters > 0 {
            self.0.changed.notify_all();
        }
    }

    fn lock(&self) -> MutexGuard<'_, Backlog> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Backlog {
    fn expected(&self) -> Option<usize> {
        match &self.phase {
            Phase::Holding { order, .. } => Some(order.len()),
            _ => None,
        }
    }

    fn take_held(&mut self) -> Vec<Operation> {
        self.held.drain(..).map(|held| held.1).collect()
    }

    /// `order` has one number for each operation held.
    fn take_in(&mut self, order: &Order) -> Vec<Operation> {
        let mut slots: Vec<_> = order.iter().map(|_| None).collect();
        let mut unnumbered = Vec::with_capacity(order.len());
        for (number, operation) in self.held.drain(..) {
            match number {
                Some(number) => slots[number] = Some(operation),
                None => unnumbered.push(operation),
            }
        }
        let vacant = slots.iter_mut().filter(|slot| slot.is_none());
        for (slot, operation) in vacant.zip(unnumbered) {
            *slot = Some(operation);
        }
        let mut operations = Vec::with_capacity(order.len());
        operations.extend(order.iter().filter_map(|&op| slots[op].take()));
        operations
    }
}

/// A forgotten flush must not look like a test in which nothing went wrong.
impl Drop for Backlog {
    fn drop(&mut self) {
        let held = self.held.len();
        drop(run_all(self.take_held()));
        assert!(
            held == 0 || thread::panicking(),
            "a batch was dropped while it held {}: flush or cancel it",
            counted(held, "operation"),
        );
    }
}

/// Runs every operation, and returns the first panic.
fn run_all(operations: Vec<Operation>) -> thread::Result<()> {
    let mut outcome = Ok(());
    for operation in operations {
        outcome = outcome.and(panic::catch_unwind(AssertUnwindSafe(operation)));
    }
    outcome
}

impl fmt::Debug for Batch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let state = self.lock();
        f.debug_struct("Batch")
            .field("phase", &state.phase)
            .field("held", &state.held.len())
            .finish()
    }
}

/// Flushes a [`Batch`] when it is dropped, during a panic too. Made by [`Batch::scope`].
#[derive(Debug)]
#[must_use = "dropping the scope flushes the batch; bind it, as in `let _scope = …`"]
pub struct BatchScope {
    batch: Batch,
    opened_at: &'static panic::Location<'static>,
}

impl Drop for BatchScope {
    fn drop(&mut self) {
        if let Err(error) = self.batch.release(self.batch.settled()) {
            panic!("in the scope opened at {}: {error}", self.opened_at);
        }
    }
}
