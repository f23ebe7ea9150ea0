//! Three units that log the seed they were given.

pub mod talk;

use procession::Context;
use talk::say;

procession::main!();

#[procession::test]
fn free(context: &Context) {
    say(context.seed());
}

#[derive(Default)]
struct Left;

#[procession::class]
impl Left {
    #[test]
    fn reads(context: &Context) {
        say(context.seed());
    }
}

#[derive(Default)]
struct Right;

#[procession::class]
impl Right {
    #[test]
    fn reads(context: &Context) {
        say(context.seed());
    }
}
