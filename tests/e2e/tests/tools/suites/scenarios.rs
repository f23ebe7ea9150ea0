//! Steps, cases and tags.

pub mod talk;

use talk::say;

procession::main!();

#[procession::test(cases = [2, 3, 5], tags = ["maths"])]
fn prime(#[case] number: u32) {
    say(format!("prime {number}"));
}

#[derive(Default)]
struct Queries;

#[procession::class(tags = ["db"])]
impl Queries {
    #[test]
    fn select() {
        say("select");
    }

    #[test(tags = ["slow"])]
    fn vacuum() {
        say("vacuum");
    }
}

#[derive(Default)]
struct Steps;

#[procession::class(stepwise)]
impl Steps {
    #[test]
    fn first() {
        say("first");
    }

    #[test]
    fn second() {
        say("second");
        panic!("stumbled");
    }

    #[test]
    fn third() {
        say("third");
    }

    #[after_all]
    fn tidy() {
        say("tidy");
    }
}
