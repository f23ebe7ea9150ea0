//! One customer's visit, step by step, against a real server on loopback.
//!
//! `cargo test -p shop -- cancels` runs the steps up to that one. If a step fails, the later ones
//! are skipped, so the report shows one failure and not its echoes.

mod client;

use std::io;
use std::net::{SocketAddr, TcpListener};

use reqwest::StatusCode;

use client::{Answer, Client};

procession::main!();

struct Visit {
    listener: TcpListener,
    address: SocketAddr,
    ada: Client,
    orders: Vec<u64>,
}

#[procession::class(name = "A customer's visit", stepwise, timeout = "30s")]
impl Visit {
    /// The system picks the port, so any number of runs can share a machine.
    #[new]
    fn reserve_a_port() -> io::Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let address = listener.local_addr()?;
        Ok(Self {
            listener,
            address,
            ada: Client::new(address),
            orders: Vec::new(),
        })
    }

    /// The task serves until the class has ended, nested classes included, and ends with it.
    #[before_all]
    async fn open_the_shop(&self) -> io::Result<()> {
        self.listener.set_nonblocking(true)?;
        let listener = tokio::net::TcpListener::from_std(self.listener.try_clone()?)?;
        let app = shop::app(&[("tea", 10), ("cups", 4)]);
        tokio::spawn(axum::serve(listener, app).into_future());
        Ok(())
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

    #[test(name = "cancels the cups, which go back in stock")]
    async fn cancels(&mut self) -> Answer {
        let cups = self.orders.pop().expect("an earlier step ordered cups");
        self.ada.cancel(cups).await?;
        assert_eq!(self.ada.in_stock("cups").await?, 4);
        assert_eq!(self.ada.cancel(cups).await, Err(StatusCode::NOT_FOUND));
        Ok(())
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
        let mut grace = Client::new(visit.address);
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
        let answer = Client::new(visit.address).order("tea", 1).await;
        assert_eq!(answer, Err(StatusCode::UNAUTHORIZED));
    }
}
