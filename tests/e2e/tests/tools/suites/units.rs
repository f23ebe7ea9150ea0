//! Each kind of unit. Every test logs its name, and a class's tests need its state.

pub mod talk;

use talk::say;

procession::main!();

#[procession::test]
fn free_a() {
    say("free_a");
}

#[procession::test]
fn free_b() {
    say("free_b");
}

#[procession::test]
#[ignore]
fn free_ignored() {
    say("free_ignored");
}

#[derive(Default)]
struct Cart(Vec<&'static str>);

#[procession::class]
impl Cart {
    #[test(order = 2)]
    fn remove(&mut self) {
        say("Cart::remove");
        assert_eq!(self.0.pop(), Some("cups"));
    }

    #[test(order = 1)]
    fn add(&mut self) {
        say("Cart::add");
        self.0.extend(["tea", "cups"]);
    }
}

#[derive(Default)]
struct Checkout;

#[procession::class(parent = Cart)]
impl Checkout {
    #[test]
    fn pay(cart: &Cart) {
        say("Cart::Checkout::pay");
        assert_eq!(cart.0, ["tea"]);
    }
}

#[derive(Default)]
struct Mixed;

#[procession::class]
impl Mixed {
    #[test]
    fn quick() {
        say("Mixed::quick");
    }

    #[test]
    #[ignore]
    fn slow() {
        say("Mixed::slow");
    }
}

#[derive(Default)]
struct Shelved;

#[procession::class]
#[ignore]
impl Shelved {
    #[test]
    fn old() {
        say("Shelved::old");
    }
}
