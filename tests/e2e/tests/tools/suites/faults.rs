//! Units that go wrong, each in its own way.

pub mod talk;

use talk::{count, hang, say};

procession::main!();

#[procession::test]
fn exits_with_zero() {
    std::process::exit(0);
}

#[procession::test(timeout = "200ms")]
fn hangs() {
    hang();
}

#[procession::test]
fn bystander() {
    say("bystander");
}

#[derive(Default)]
struct Till(u32);

#[procession::class]
impl Till {
    #[test]
    fn fills(&mut self) {
        say("fills");
        self.0 = 41;
    }

    #[test]
    fn balances(&self) {
        say("balances");
        println!("the till holds {}", self.0);
        assert_eq!(self.0, 42, "a coin is missing");
    }
}

#[derive(Default)]
struct Flaky;

#[procession::class(retries = 2)]
impl Flaky {
    #[test]
    fn prepares() {
        say("prepares");
    }

    #[test]
    fn settles() {
        let attempt = count("attempts");
        say(format!("attempt {attempt}"));
        match attempt {
            1 => panic!("not yet"),
            2 => std::process::abort(),
            _ => {}
        }
    }
}
