//! Accounts, and transfers between them.

use postgres::{Client, Error};

/// Creates the tables in an empty database.
pub fn migrate(db: &mut Client) -> Result<(), Error> {
    db.batch_execute(
        "CREATE TABLE accounts (
             owner text PRIMARY KEY,
             cents bigint NOT NULL CHECK (cents >= 0)
         )",
    )
}

/// Opens an account. An owner can have only one.
pub fn open(db: &mut Client, owner: &str, cents: i64) -> Result<(), Error> {
    db.execute("INSERT INTO accounts VALUES ($1, $2)", &[&owner, &cents])?;
    Ok(())
}

/// What the owner has, if there is such an account.
pub fn balance(db: &mut Client, owner: &str) -> Result<Option<i64>, Error> {
    let row = db.query_opt("SELECT cents FROM accounts WHERE owner = $1", &[&owner])?;
    Ok(row.map(|row| row.get(0)))
}

/// Moves money, and says whether it found two accounts to move it between. An overdraft is an
/// error.
pub fn transfer(db: &mut Client, from: &str, to: &str, cents: u32) -> Result<bool, Error> {
    let changed = db.execute(
        "UPDATE accounts SET cents = cents + CASE owner WHEN $1 THEN -$3::bigint ELSE $3 END
         WHERE owner IN ($1, $2) AND (SELECT count(*) FROM accounts WHERE owner IN ($1, $2)) = 2",
        &[&from, &to, &i64::from(cents)],
    )?;
    Ok(changed == 2)
}
