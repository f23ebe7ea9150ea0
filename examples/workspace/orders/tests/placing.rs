use orders::{SCHEMA, place};
use testkit::{Database, Result};

procession::main!();

#[procession::test]
fn orders_are_numbered_from_one(db: &Database) -> Result {
    db.query(SCHEMA)?;
    assert_eq!(db.query(&place(250))?, "1");
    assert_eq!(db.query(&place(990))?, "2");
    Ok(())
}

#[procession::test]
fn an_order_costs_something(db: &Database) -> Result {
    db.query(SCHEMA)?;
    assert!(db.query(&place(0)).is_err());
    Ok(())
}
