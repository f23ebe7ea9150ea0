#[macro_use(test)]
extern crate procession_compat as core;
procession_compat::main!();

use std::process::Command;

use procession::{Service, Shared, eventually};

fn start(script: &str) -> Service {
    let service = Service::start(Command::new("sh").args(["-c", script])).unwrap();
    service.wait_for("open", "2m").unwrap();
    service
}

struct Till(Service);

#[procession::fixture(scope = run)]
impl Till {
    #[new]
    fn open() -> Self {
        Self(start(
            "echo open; until [ -e order ]; do sleep 0.05; done; echo out of $(cat order); touch answer; exec sleep 300",
        ))
    }

    #[share(serde)]
    fn id(&self) -> Option<u32> {
        Some(self.0.id())
    }
}

#[test]
fn orders(till: &Shared<Till>) {
    std::fs::write("till", till.unwrap().to_string()).unwrap();
    std::fs::write("draft", "tea").unwrap();
    std::fs::rename("draft", "order").unwrap();
    eventually("2m", || std::fs::exists("answer"));
    panic!("nothing came");
}

#[test]
fn loses_its_own() {
    start("echo open; exit 3").wait_for("paid", "2m").unwrap();
}
