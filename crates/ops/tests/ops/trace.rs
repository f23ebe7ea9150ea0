use std::panic::catch_unwind;
use std::thread;
use std::time::Duration;

use procession::ops::{Orders, Trace};

use crate::support::*;

/// From words like `a:read`.
fn trace(events: &str) -> Trace {
    let trace = Trace::new();
    for (actor, step) in events.split(' ').filter_map(|word| word.split_once(':')) {
        trace.record(actor, step);
    }
    trace
}

#[test]
fn the_assertions_on_interleaving_agree_with_their_definitions() {
    for order in Orders::interleavings([2, 2, 2]) {
        let trace = Trace::new();
        order.iter().for_each(|op| trace.record(op / 2, op % 2));
        let holds = |assertion: fn(&Trace)| catch_unwind(|| assertion(&trace)).is_ok();
        let is_serial = order.chunks(2).all(|pair| pair[0] / 2 == pair[1] / 2);
        let is_staged = order.is_sorted_by_key(|op| op % 2);
        assert_eq!(holds(Trace::assert_not_interleaved), is_serial);
        assert_eq!(holds(Trace::assert_interleaved), !is_serial);
        assert_eq!(holds(Trace::assert_round_robin), is_staged);
        let is_before = holds(|trace| trace.assert_before((2, 0), (0, 1)));
        assert_eq!(is_before, precedes(&order, (4, 1)));
        trace.assert_each_actor(0..2);
    }
}

#[test]
fn round_robin_does_not_wait_for_an_actor_that_is_done() {
    trace("a:1 b:1 a:2 a:3").assert_round_robin();
    assert_refused(
        || trace("a:x a:y b:x").assert_round_robin(),
        "a began stage 2 with \"y\" before b finished stage 1 with \"x\"",
    );
}

#[test]
fn steps_must_be_neither_swapped_nor_missing_nor_extra() {
    let trace = trace("a:x b:x a:y");
    trace.assert_steps("a", ["x", "y"]);
    let fault = |steps: &[&str]| panic_of(|| trace.assert_steps("a", steps));
    assert_says(&fault(&["y", "x"]), "did \"x\" when \"y\" was due");
    assert_says(&fault(&["x", "y", "z"]), "stopped before \"z\"");
    assert_says(&fault(&["x"]), "went on with \"y\"");
    assert_refused(|| trace.assert_each_actor(["x", "y"]), "expected b to do");
}

#[test]
fn before_holds_for_every_repeat_or_not_at_all() {
    let trace = trace("a:x b:x a:x c:x");
    trace.assert_before(("a", "x"), ("c", "x"));
    assert_refused(|| trace.assert_before(("a", "x"), ("b", "x")), "at event 3");
    assert_refused(|| trace.assert_before(("c", "x"), ("c", "x")), "at event 4");
}

#[test]
fn nothing_holds_of_an_empty_trace() {
    let assertions: [fn(&Trace); 6] = [
        Trace::assert_interleaved,
        Trace::assert_not_interleaved,
        Trace::assert_round_robin,
        |trace| trace.assert_each_actor(0..0),
        |trace| trace.assert_steps("a", 0..0),
        |trace| trace.assert_before(("a", 1), ("a", 2)),
    ];
    for assertion in assertions {
        assert_refused(|| assertion(&Trace::new()), "the trace is empty");
    }
}

#[test]
fn an_unknown_actor_or_step_fails_with_the_nearest_spelling() {
    let trace = trace("reader:open reader:close");
    assert_refused(|| trace.assert_steps("raeder", 0..0), "mean \"reader\"?");
    assert_refused(
        || trace.assert_before(("reader", "open"), ("reader", "clsoe")),
        "reader never did \"clsoe\"\n  did you mean \"close\"?",
    );
}

#[test]
fn a_failure_draws_lanes_and_marks_the_event() {
    let message = panic_of(|| trace("a:begin bob:go a:end").assert_not_interleaved());
    let expected = "\
expected each actor to run to completion, but bob did \"go\" while a had yet to do \"end\"

  # | a     | bob
  1 | begin |
> 2 |       | go   <-- here
  3 | end   |";
    assert_eq!(message, expected);
}

#[test]
fn a_long_trace_is_drawn_around_the_fault() {
    let trace = Trace::new();
    (0..1000).for_each(|step| trace.record(if step == 500 { "b" } else { "a" }, step));
    let message = panic_of(|| trace.assert_not_interleaved());
    for part in ["(470 earlier events)", "> 501 |", "(470 later events)"] {
        assert_says(&message, part);
    }
    assert_eq!(trace.to_string().lines().count(), 1001);
}

#[test]
fn waiting_sees_other_threads_or_times_out() {
    let trace = Trace::new();
    for actor in 0..4 {
        let trace = trace.clone();
        thread::spawn(move || (0..50).for_each(|step| trace.record(actor, step)));
    }
    trace.wait_for(200, Duration::from_secs(60));
    trace.assert_each_actor(0..50);
    assert_refused(
        || trace.wait_for(201, Duration::from_millis(1)),
        "only 200 of 201 events happened within 1ms",
    );
    assert_eq!(trace.events().len(), 200);
}

#[test]
fn wide_and_control_characters_keep_the_lanes_straight() {
    let expected = "  # | 読者 | b\n  1 | x\\n  |\n  2 |      | y";
    assert_eq!(trace("読者:x\n b:y").to_string(), expected);
}
