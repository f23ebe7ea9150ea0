//! A suite that was moved from libtest, and uses the library's fixtures.

#![deny(warnings)]

#[macro_use(test)]
extern crate procession_compat as core;
procession_compat::main!();

#[test]
fn plain() {}

#[test]
fn takes(port: &procession::Shared<kit::Server>) {
    assert_eq!(**port, 5432);
}

#[derive(Default)]
struct Holder<T>(T);

#[procession::class(types = [u8, Vec<u8>])]
impl<T> Holder<T> {
    #[test]
    fn holds(&self) {}
}
