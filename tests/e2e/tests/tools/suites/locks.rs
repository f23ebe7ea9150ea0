//! Units that stay in their test until they are told to leave.

pub mod talk;

procession::main!();

fn stay() {
    talk::say("in");
    talk::count("entered");
    talk::wait_for("leave");
    talk::say("out");
}

/// Cases are evaluated at start-up, so this runs in every process before it asks for its locks.
fn announce() -> [(); 1] {
    if std::env::args().all(|argument| argument != "--list") {
        talk::count("started");
    }
    [()]
}

#[procession::test(cases = announce())]
fn plain(#[case] _unused: ()) {
    stay();
}

#[derive(Default)]
struct Reader;

#[procession::class(lock = "db")]
impl Reader {
    #[test]
    fn stays() {
        stay();
    }
}

#[derive(Default)]
struct Writer;

#[procession::class(lock = "db")]
impl Writer {
    #[test]
    fn stays() {
        stay();
    }
}

#[derive(Default)]
struct Printer;

#[procession::class(lock = "paper")]
impl Printer {
    #[test]
    fn stays() {
        stay();
    }
}

#[derive(Default)]
struct Hermit;

#[procession::class(exclusive)]
impl Hermit {
    #[test]
    fn stays() {
        stay();
    }
}
