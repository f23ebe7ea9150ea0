//! A library of fixtures.

#![deny(warnings, missing_docs)]
#![forbid(unsafe_code)]

use std::io::Write;

use procession::{Context, Shared};

fn say(line: &str) {
    let path = std::env::var("FIXTURE_FOLDER").unwrap() + "/calls";
    let log = std::fs::File::options()
        .create(true)
        .append(true)
        .open(path);
    writeln!(log.unwrap(), "{line}").unwrap();
}

/// Shares a port.
pub struct Server;

#[procession::fixture(scope = run)]
impl Server {
    #[new]
    fn start() -> Self {
        say("start");
        Self
    }

    #[share]
    fn port() -> u16 {
        5432
    }

    #[after_all]
    fn stop() {
        say("stop");
    }
}

#[derive(Default)]
struct Logger;

#[procession::fixture(scope = worker, auto)]
impl Logger {
    #[before_each]
    fn log(context: &Context, _port: &Shared<Server>) {
        say(context.id());
    }
}
