use orders::{SCHEMA, place, refund};
use testkit::{Database, Result};

procession::main!();

#[derive(Default)]
struct Refunds;

#[procession::class]
impl Refunds {
    #[before_each]
    fn place_an_order(db: &Database) -> Result {
        db.query(SCHEMA)?;
        db.query(&place(100))?;
        Ok(())
    }

    #[test]
    fn add_up(db: &Database) -> Result {
        assert_eq!(db.query(&refund(1, 30))?, "70");
        assert_eq!(db.query(&refund(1, 70))?, "0");
        Ok(())
    }

    #[test]
    fn never_exceed_the_price(db: &Database) {
        assert!(db.query(&refund(1, 101)).is_err());
    }
}
