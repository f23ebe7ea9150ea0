//! Tests that number their turns through a static, which only those in one process share.

pub mod talk;

use std::sync::atomic::{AtomicU32, Ordering};

procession::main!();

fn take_turn(name: &str) {
    static TURN: AtomicU32 = AtomicU32::new(1);
    talk::say(format!("{name} {}", TURN.fetch_add(1, Ordering::Relaxed)));
}

#[procession::test(order = 2)]
fn later() {
    take_turn("later");
}

#[procession::test(order = 1)]
fn sooner() {
    take_turn("sooner");
}

#[derive(Default)]
struct Close;

#[procession::class(order = 20)]
impl Close {
    #[test]
    fn runs() {
        take_turn("Close");
    }
}

#[derive(Default)]
struct Open;

#[procession::class(order = 10)]
impl Open {
    #[test]
    fn runs() {
        take_turn("Open");
    }
}
