//! A suite with one of everything that the page shows. The test builds it as a crate of its own.

procession::main!();

use std::io::Write;
use std::time::Duration;

use procession::{Context, Shared};

fn work(milliseconds: u64) {
    std::thread::sleep(Duration::from_millis(milliseconds));
}

struct Database;

#[procession::fixture(scope = run)]
impl Database {
    #[new]
    fn start() -> Self {
        work(250);
        Self
    }

    #[share]
    fn port(&self) -> u16 {
        5432
    }
}

#[derive(Default)]
struct Checkout;

#[procession::class(stepwise, name = "A customer checks out", tags = ["payments"], lock = "stock")]
impl Checkout {
    #[before_all]
    fn opens_the_shop() {
        work(120);
    }

    #[test(name = "fills the cart")]
    fn fills(_database: &Shared<Database>) {
        work(140);
    }

    #[test(name = "pays by card")]
    fn pays(context: &Context) {
        work(200);
        procession::checkpoint!("the card is accepted");
        context.attach("cart.json", r#"{ "tea": 450, "milk": 120 }"#);
        assert_eq!(450 + 120, 520, "the coupon was not taken off");
    }

    #[test(name = "gets a receipt")]
    fn gets_a_receipt() {}

    #[test(name = "tracks the parcel")]
    fn tracks() {}
}

#[derive(Default)]
struct Stock;

#[procession::class(name = "The stock", lock = "stock")]
impl Stock {
    #[test(name = "is counted at night", timeout = "2s")]
    fn is_counted() {
        procession::checkpoint!("waiting for the warehouse");
        work(600_000);
    }
}

#[derive(Default)]
struct Refunds;

#[procession::class(depends_on = [Checkout], tags = ["payments"])]
impl Refunds {
    #[test]
    fn returns_the_money() {}
}

#[procession::test(cases = ["tea", "milk", "honey"])]
fn finds(#[case] product: &str) {
    work(40 * product.len() as u64);
}

#[procession::test(known_failure = "SHOP-12")]
fn rounds_half_up() {
    assert_eq!(5 / 2, 3);
}

#[procession::test(quarantine = "SHOP-31")]
fn prints_the_label() {
    let _ = std::io::stdout().write_all(b"\x1b[31mlabel\x1b[0m \xff\xfe </script>\n");
    panic!("the printer is jammed");
}

#[procession::test(retries = 1)]
fn sends_the_newsletter() {
    work(90);
    assert!(std::fs::File::create_new("sent").is_err(), "no answer");
}
