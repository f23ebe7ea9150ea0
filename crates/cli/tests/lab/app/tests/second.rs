use kit::{Schema, Server, log};
use procession::Shared;

procession::main!();

#[procession::test]
fn second_uses_the_schema(schema: &Shared<Schema>, server: &Shared<Server>) {
    log(&format!("used {}", **server));
    assert_eq!(**schema, **server);
}

/// It is in a test target, so no other binary can have it.
struct Borrower;

#[procession::fixture(scope = run)]
impl Borrower {
    #[new]
    fn new(_: &Server) -> Self {
        log("borrower built");
        Self
    }

    #[share]
    fn process(&self) -> u32 {
        std::process::id()
    }
}

#[procession::test]
#[ignore = "it needs a second server"]
fn second_borrows(borrower: &Shared<Borrower>, server: &Shared<Server>) {
    assert_eq!(**borrower, **server);
}
