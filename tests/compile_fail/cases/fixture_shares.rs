procession::main!();

use procession::Shared;

#[derive(Default)]
struct Fallible;

#[procession::fixture(scope = run)]
impl Fallible {
    #[share]
    fn port(&self) -> std::io::Result<u16> {
        Ok(1)
    }
}

#[derive(Default)]
struct Borrowing;

#[procession::fixture(scope = run)]
impl Borrowing {
    #[share]
    fn url(&self) -> std::borrow::Cow<'_, str> {
        "url".into()
    }
}

#[derive(Default)]
struct Nameless;

#[procession::fixture(scope = run)]
impl Nameless {
    #[share]
    fn url(&self) -> impl std::fmt::Display {
        "url"
    }
}

#[procession::test]
fn adds_no_error(_: &Shared<Fallible>, _: &Shared<Borrowing>, _: &Shared<Nameless>) {}
