use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::Duration;

use procession::ops::{Batch, Orders};

use crate::support::*;

const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<usize>>>);

impl Log {
    fn op(&self, id: usize) -> impl FnOnce() + Send + use<> {
        let log = self.clone();
        move || log.0.lock().unwrap().push(id)
    }

    fn take(&self) -> Vec<usize> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

fn setup() -> (Batch, Log) {
    Default::default()
}

#[test]
fn one_batch_after_another_runs_in_its_order_and_passes_through_between() {
    let (batch, log) = setup();
    for order in Orders::all(4) {
        batch.submit(log.op(9));
        assert_eq!(log.take(), [9]);
        batch.begin(&order);
        for id in 0..4 {
            assert_eq!((batch.len(), batch.is_ready()), (id, false));
            batch.submit(log.op(id));
        }
        assert!(batch.is_ready() && log.take().is_empty());
        batch.flush();
        assert_eq!(log.take(), *order);
        assert!(batch.is_empty() && !batch.is_ready());
    }
}

#[test]
fn an_automatic_batch_is_released_by_its_last_operation() {
    let (batch, log) = setup();
    batch.begin_auto([]);
    batch.begin_auto([1, 0]);
    (0..3).for_each(|id| batch.submit(log.op(id)));
    assert_eq!(log.take(), [1, 0, 2]);
}

#[test]
fn racing_threads_run_in_the_chosen_order() {
    let (batch, log) = setup();
    for (round, order) in Orders::all(4).enumerate() {
        [Batch::begin, Batch::begin_auto][round % 2](&batch, order.clone());
        thread::scope(|scope| {
            for id in 0..4 {
                let (batch, op) = (&batch, log.op(id));
                scope.spawn(move || batch.submit_as(id, op));
            }
            batch.wait_until_ready(PATIENCE);
            batch.flush();
            assert_eq!(log.take(), *order);
        });
    }
}

#[test]
fn operations_without_a_number_take_those_left_over() {
    let (batch, log) = setup();
    batch.begin([0, 1, 2]);
    batch.submit(log.op(1));
    batch.submit_as(0, log.op(0));
    assert_refused(|| batch.submit_as(0, || {}), "operation 0 already");
    assert_refused(|| batch.submit_as(3, || {}), "there is no operation 3");
    batch.submit(log.op(2));
    batch.flush();
    assert_eq!(log.take(), [0, 1, 2]);
}

#[test]
fn a_panic_loses_no_other_operation() {
    let (batch, log) = setup();
    batch.begin([3, 1, 2, 0]);
    batch.submit(log.op(0));
    batch.submit(|| panic!("first"));
    batch.submit(|| panic!("second"));
    batch.submit(log.op(3));
    assert_eq!(panic_of(|| batch.flush()), "first");
    batch.flush();
    batch.submit(log.op(4));
    assert_eq!(log.take(), [3, 0, 4]);
}

#[test]
fn what_an_operation_submits_runs_after_the_batch() {
    let (batch, log) = setup();
    batch.begin([1, 0]);
    batch.submit(log.op(0));
    let (inner, follow_up) = (batch.clone(), log.op(2));
    batch.submit(move || {
        inner.submit(follow_up);
        inner.flush();
        assert!(inner.cancel().is_empty());
        assert_refused(|| inner.begin([0]), "has not ended");
    });
    batch.flush();
    assert_eq!(log.take(), [0, 2]);
}

#[test]
fn the_next_batch_waits_for_a_release_on_another_thread() {
    let (batch, log) = setup();
    let (started, has_started) = mpsc::channel();
    batch.begin_auto([0, 1]);
    batch.submit(move || started.send(()).unwrap());
    thread::scope(|scope| {
        scope.spawn(|| batch.submit(log.op(1)));
        has_started.recv_timeout(PATIENCE).unwrap();
        batch.begin([0]);
        assert_eq!(log.take(), [1]);
    });
}

#[test]
fn cancel_hands_the_operations_back_unrun() {
    let (batch, log) = setup();
    batch.begin([2, 1, 0]);
    (0..2).for_each(|id| batch.submit(log.op(id)));
    let operations = batch.cancel();
    batch.submit(log.op(9));
    operations.into_iter().for_each(|operation| operation());
    assert_eq!(log.take(), [9, 0, 1]);
}

#[test]
fn an_order_of_the_wrong_length_is_an_error_that_loses_nothing() {
    let (batch, log) = setup();
    for held in [0, 2, 4] {
        batch.begin([2, 1, 0]);
        (0..held).for_each(|id| batch.submit(log.op(id)));
        let message = format!("the order 2,1,0 is for 3 operations, but the batch held {held}");
        assert_refused(|| batch.flush(), &message);
        assert!(log.take().into_iter().eq(0..held));
    }
}

#[test]
fn a_batch_cannot_begin_twice_or_with_a_bad_order() {
    let batch = Batch::new();
    assert_refused(|| batch.begin([0, 0]), "0 appears twice");
    batch.begin([0]);
    assert_refused(|| batch.begin([0]), "one is open already");
    assert_refused(
        || batch.wait_until_ready(Duration::ZERO),
        "only 0 of 1 operation arrived",
    );
}

#[test]
fn a_scope_flushes_on_drop_and_hides_no_panic() {
    let (batch, log) = setup();
    let fill = |count, fail: bool| {
        let _scope = batch.scope([1, 0]);
        (0..count).for_each(|id| batch.submit(log.op(id)));
        assert!(!fail, "the test's own");
    };
    fill(2, false);
    assert_eq!(log.take(), [1, 0]);
    assert_refused(|| fill(1, false), &format!("scope opened at {}:", file!()));
    assert_eq!(panic_of(|| fill(1, true)), "the test's own");
    assert_eq!(log.take(), [0, 0]);
}

#[test]
fn a_forgotten_flush_is_reported() {
    let (batch, log) = setup();
    batch.begin([0]);
    batch.submit(log.op(0));
    assert_refused(|| drop(batch), "dropped while it held 1 operation");
    assert_eq!(log.take(), [0]);
}
