//! A one-thread transaction scheduler, checked by `Trace`, with a bug that `Orders` finds.
//!
//! Run it with `cargo run --example scheduler`.
//!
//! Three transactions of three steps each arrive in any order. The scheduler defers a step that is
//! not ready, and tries the deferred ones again whenever it has made progress.

use std::sync::mpsc::{self, Sender};
use std::time::Duration;
use std::{panic, thread};

use procession::ops::{Order, Orders, Trace};

const TRANSACTIONS: [&str; 3] = ["t0", "t1", "t2"];
const STEPS: [&str; 3] = ["read", "write", "commit"];

#[derive(Clone, Copy)]
enum Policy {
    /// Nobody starts a stage before all have finished the last.
    RoundRobin,
    /// A transaction holds a lock from its first step to its last.
    RunToCompletion,
    /// The same, with the bug: the lock is taken by the first write, after the read it depends on.
    LateLock,
}

#[derive(Clone, Copy)]
struct Step {
    transaction: usize,
    stage: usize,
}

struct Scheduler {
    policy: Policy,
    /// How many steps each transaction has done.
    done: [usize; 3],
    deferred: Vec<Step>,
    trace: Trace,
}

impl Scheduler {
    fn spawn(policy: Policy, trace: Trace) -> Sender<Step> {
        let (sender, arrivals) = mpsc::channel();
        let mut scheduler = Self {
            policy,
            done: [0; 3],
            deferred: Vec::new(),
            trace,
        };
        thread::spawn(move || arrivals.iter().for_each(|step| scheduler.accept(step)));
        sender
    }

    fn accept(&mut self, step: Step) {
        self.deferred.push(step);
        while let Some(index) = self.deferred.iter().position(|&step| self.is_ready(step)) {
            let Step { transaction, stage } = self.deferred.remove(index);
            self.done[transaction] += 1;
            self.trace.record(TRANSACTIONS[transaction], STEPS[stage]);
        }
    }

    fn is_ready(&self, Step { transaction, stage }: Step) -> bool {
        let allows = |done: usize| match self.policy {
            Policy::RoundRobin => done >= stage,
            Policy::RunToCompletion => done == 0 || done == STEPS.len(),
            Policy::LateLock => done <= 1 || done == STEPS.len(),
        };
        let mut others = (0..TRANSACTIONS.len()).filter(|&other| other != transaction);
        self.done[transaction] == stage && others.all(|other| allows(self.done[other]))
    }
}

/// Sends the nine steps in `order`, and waits until all have run.
fn run(policy: Policy, order: &Order) -> Trace {
    let trace = Trace::new();
    let scheduler = Scheduler::spawn(policy, trace.clone());
    for op in order {
        let (transaction, stage) = (op / STEPS.len(), op % STEPS.len());
        scheduler.send(Step { transaction, stage }).unwrap();
    }
    trace.wait_for(order.len(), Duration::from_secs(60));
    trace.assert_each_actor(STEPS);
    trace
}

fn check_round_robin(orders: Orders) {
    orders.check(|order| {
        let trace = run(Policy::RoundRobin, order);
        trace.assert_interleaved();
        trace.assert_round_robin();
    });
}

fn check_isolation(policy: Policy, orders: Orders) {
    orders.check(|order| run(policy, order).assert_not_interleaved());
}

fn main() {
    let arrivals = || Orders::interleavings([3, 3, 3]);
    println!("Round-robin:");
    check_round_robin(arrivals());
    println!("\nRun to completion:");
    check_isolation(Policy::RunToCompletion, arrivals());
    println!("\nRun to completion, with the lock taken too late:");
    let outcome = panic::catch_unwind(|| check_isolation(Policy::LateLock, arrivals()));
    assert!(outcome.is_err(), "the bug went unnoticed");
}

#[test]
fn round_robin_interleaves_however_the_steps_arrive() {
    check_round_robin(Orders::random(9, 200).seed(1));
}

#[test]
fn run_to_completion_never_interleaves_however_the_steps_arrive() {
    check_isolation(Policy::RunToCompletion, Orders::random(9, 200).seed(1));
}

#[test]
fn the_natural_order_hides_the_late_lock() {
    check_isolation(Policy::LateLock, Orders::exactly(0..9));
}

#[test]
#[should_panic(
    expected = "order 0,2,3,1,4,5,6,7,8: fails when 0 runs before 4 and 3 runs before 1"
)]
fn the_late_lock_is_found_and_shrunk() {
    let orders = Orders::exactly([6, 3, 0, 7, 4, 1, 8, 5, 2]);
    check_isolation(Policy::LateLock, orders);
}
