//! One customer's visit, step by step, against the real program on loopback.
//!
//! The migrations come first, and the visit has two endings. `cargo test -p shop -- Visit::orders` runs
//! the migrations and the steps up to that one. If a step fails, it shows what the shop printed
//! meanwhile, and the later ones are skipped, so the report shows one failure and not its echoes.

mod client;
mod shopd;

use std::io;

use procession::{ClassTempDir, Shared};
use reqwest::StatusCode;

use client::{Answer, Client};
use shopd::{Data, Shopd};

procession::main!();

#[derive(Default)]
struct Migrations;

#[procession::class(stepwise, timeout = "30s")]
impl Migrations {
    #[test(name = "are needed to open the shop")]
    fn are_needed(empty: &ClassTempDir) {
        let error = Shopd::serve(empty).unwrap_err().to_string();
        assert!(error.contains("the catalogue is not migrated"), "{error}");
    }

    #[test(name = "are applied, once")]
    fn are_applied(data: &Shared<Data>) -> io::Result<()> {
        shopd::migrate(data)?;
        assert_eq!(shopd::migrate(data)?, "shopd: applied 0 migrations");
        Ok(())
    }
}

/// It has a shop of its own, so it may run beside `Visit` once the migrations have passed.
struct Window(Shopd);

#[procession::class(name = "The shop window", depends_on = [Migrations], timeout = "30s")]
impl Window {
    #[new]
    fn open_the_shop(data: &Shared<Data>) -> io::Result<Self> {
        Shopd::serve(data).map(Self)
    }

    #[test(cases = [("tea", 10), ("cups", 4)])]
    async fn shows(&self, #[case] (item, count): (&str, u32)) {
        assert_eq!(Client::new(self.0.address).in_stock(item).await, Ok(count));
    }
}

struct Visit {
    shop: Shopd,
    ada: Client,
    orders: Vec<u64>,
}

#[procession::class(name = "A customer's visit", depends_on = [Migrations], stepwise, timeout = "30s")]
impl Visit {
    /// The shop serves until the class has ended, nested classes included, and ends with it.
    #[new]
    fn open_the_shop(data: &Shared<Data>) -> io::Result<Self> {
        let shop = Shopd::serve(data)?;
        Ok(Self {
            ada: Client::new(shop.address),
            shop,
            orders: Vec::new(),
        })
    }

    #[test(name = "signs up, once")]
    async fn signs_up(&self) -> Answer {
        self.ada.sign_up("ada", "engine").await?;
        let again = self.ada.sign_up("ada", "another").await;
        assert_eq!(again, Err(StatusCode::CONFLICT));
        Ok(())
    }

    #[test(name = "logs in with the right password")]
    async fn logs_in(&mut self) -> Answer {
        let guess = self.ada.log_in("ada", "another").await;
        assert_eq!(guess, Err(StatusCode::UNAUTHORIZED));
        self.ada.log_in("ada", "engine").await
    }

    #[test(cases = [("tea", 3), ("cups", 4)])]
    async fn orders(&mut self, #[case] line: (&str, u32)) -> Answer {
        let (item, quantity) = line;
        let before = self.ada.in_stock(item).await?;
        self.orders.push(self.ada.order(item, quantity).await?);
        assert_eq!(self.ada.in_stock(item).await?, before - quantity);
        Ok(())
    }

    #[test(cases = [
        ("cups", 1, StatusCode::CONFLICT),
        ("tea", 0, StatusCode::UNPROCESSABLE_ENTITY),
        ("coffee", 1, StatusCode::NOT_FOUND),
    ])]
    async fn is_refused(&self, #[case] line: (&str, u32, StatusCode)) {
        let (item, quantity, status) = line;
        assert_eq!(self.ada.order(item, quantity).await, Err(status));
    }
}

/// It runs after the steps of `Visit`, and finds the shop as they left it.
struct Neighbour {
    grace: Client,
}

#[procession::class(name = "The next customer", parent = Visit)]
impl Neighbour {
    #[new]
    async fn arrive(visit: &Visit) -> Answer<Self> {
        let mut grace = Client::new(visit.shop.address);
        grace.sign_up("grace", "cobol").await?;
        grace.log_in("grace", "cobol").await?;
        Ok(Self { grace })
    }

    #[test(name = "sees what is left")]
    async fn sees_the_stock(&self) {
        assert_eq!(self.grace.in_stock("tea").await, Ok(7));
    }

    #[test(name = "cannot cancel another's order")]
    async fn cannot_cancel(&self, visit: &Visit) {
        let adas_tea = visit.orders[0];
        assert_eq!(
            self.grace.cancel(adas_tea).await,
            Err(StatusCode::NOT_FOUND)
        );
    }

    #[test(name = "cannot order without logging in")]
    async fn needs_a_session(visit: &Visit) {
        let answer = Client::new(visit.shop.address).order("tea", 1).await;
        assert_eq!(answer, Err(StatusCode::UNAUTHORIZED));
    }
}

/// One ending. A branch gets a new shop, in which the steps of `Visit` have run again.
#[derive(Default)]
struct Cancellation;

#[procession::class(name = "She changes her mind", parent = Visit, branch)]
impl Cancellation {
    #[test(name = "and cancels the cups, which go back in stock")]
    async fn cancels(visit: &Visit) -> Answer {
        let (ada, cups) = (&visit.ada, visit.orders[1]);
        ada.cancel(cups).await?;
        assert_eq!(ada.in_stock("cups").await?, 4);
        assert_eq!(ada.take_delivery(cups).await, Err(StatusCode::NOT_FOUND));
        Ok(())
    }
}

/// The other ending, in which the same order was never cancelled.
#[derive(Default)]
struct Delivery;

#[procession::class(name = "She waits for the van", parent = Visit, branch)]
impl Delivery {
    #[test(name = "and gets the cups, which she can no longer cancel")]
    async fn arrives(visit: &Visit) -> Answer {
        let (ada, cups) = (&visit.ada, visit.orders[1]);
        ada.take_delivery(cups).await?;
        assert_eq!(ada.cancel(cups).await, Err(StatusCode::NOT_FOUND));
        assert_eq!(ada.in_stock("cups").await?, 0);
        Ok(())
    }
}
