//! Tests against a real PostgreSQL, each of which finds the tables empty.
//!
//! Run them with `cargo test -p ledger --test accounts`. They start a server of their own, or use
//! the one that `DATABASE_URL` names.

mod fixtures;

use fixtures::Database;
use ledger::{balance, open, transfer};
use postgres::Error;
use postgres::error::SqlState;

procession::main!();

#[procession::test(cases = [0, 250])]
fn opens_an_account(db: &mut Database, #[case] cents: i64) -> Result<(), Error> {
    assert_eq!(balance(db, "ada")?, None);
    open(db, "ada", cents)?;
    assert_eq!(balance(db, "ada")?, Some(cents));
    Ok(())
}

#[procession::test]
fn refuses_a_second_account(db: &mut Database) -> Result<(), Error> {
    open(db, "ada", 0)?;
    let error = open(db, "ada", 0).unwrap_err();
    assert_eq!(error.code(), Some(&SqlState::UNIQUE_VIOLATION));
    Ok(())
}

#[derive(Default)]
struct Transfers;

#[procession::class]
impl Transfers {
    /// The fixture's own hook has begun the transaction, so these rows are rolled back too.
    #[before_each]
    fn open_two_accounts(db: &mut Database) -> Result<(), Error> {
        open(db, "ada", 100)?;
        open(db, "bob", 0)
    }

    #[test]
    fn move_money(db: &mut Database) -> Result<(), Error> {
        assert!(transfer(db, "ada", "bob", 30)?);
        assert_eq!(balance(db, "ada")?, Some(70));
        assert_eq!(balance(db, "bob")?, Some(30));
        Ok(())
    }

    #[test]
    fn lose_nothing_to_a_stranger(db: &mut Database) -> Result<(), Error> {
        assert!(!transfer(db, "ada", "eve", 30)?);
        assert_eq!(balance(db, "ada")?, Some(100));
        Ok(())
    }

    #[test]
    fn never_overdraw(db: &mut Database) {
        let error = transfer(db, "ada", "bob", 101).unwrap_err();
        assert_eq!(error.code(), Some(&SqlState::CHECK_VIOLATION));
    }
}
