//! A file as an editor sees it. Names extend one another, so a loose filter runs too much.

mod audit;

use procession::Context;

procession::main!();

#[procession::test]
fn ping() {}

#[procession::test(cases = [1, 2])]
fn ping_host(#[case] host: u8) {
    assert!(host > 0);
}

#[derive(Default)]
struct Users {
    names: Vec<String>,
}

#[procession::class(name = "A user's life")]
impl Users {
    #[before_all]
    fn seed(&mut self) {
        self.names.push("ada".to_owned());
    }

    #[test(order = 1)]
    fn create(&mut self, context: &Context) {
        self.names.push(context.id().to_owned());
    }

    #[test(order = 2)]
    fn create_again(&mut self) -> Result<(), String> {
        let count: usize = self.names.len();
        self.names.push(count.to_string());
        Ok(())
    }
}

#[derive(Default)]
struct UsersAbroad;

#[procession::class]
impl UsersAbroad {
    #[test]
    fn miscounts(&self) {
        assert_eq!(1 + 1, 3, "arithmetic abroad");
    }

    #[test]
    #[ignore]
    fn emigrates(&self) {}
}
