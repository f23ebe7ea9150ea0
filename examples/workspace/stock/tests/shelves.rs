use stock::{SCHEMA, deliver};
use testkit::{Database, Result};

procession::main!();

#[procession::test]
fn deliveries_add_up(db: &Database) -> Result {
    db.query(SCHEMA)?;
    db.query(&deliver(7, 5))?;
    assert_eq!(db.query(&deliver(7, 3))?, "8");
    Ok(())
}

#[procession::test]
fn each_item_has_its_own_count(db: &Database) -> Result {
    db.query(SCHEMA)?;
    db.query(&deliver(7, 5))?;
    assert_eq!(db.query(&deliver(8, 3))?, "3");
    Ok(())
}
