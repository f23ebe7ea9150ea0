//! An interceptor that wraps each test in a transaction and rolls it back.
//!
//! Run it with `cargo test --example rollback`.
//!
//! The schema and its rows are made once. Every test may change them, and the tests pass in any
//! order.

use procession::{Context, Interceptor, Invocation};
use rusqlite::{Connection, Result};

procession::main!();

thread_local! {
    // An interceptor does not get the class's state. It does run on the same thread as the hooks
    // and the tests, so a thread-local reaches all three.
    static DATABASE: Connection = Connection::open_in_memory().expect("SQLite opens a database");
}

fn execute(sql: &str) -> Result<()> {
    DATABASE.with(|database| database.execute_batch(sql))
}

/// In the order of the owners' names.
fn balances() -> Result<Vec<i64>> {
    DATABASE.with(|database| {
        database
            .prepare("SELECT balance FROM accounts ORDER BY owner")?
            .query_map([], |row| row.get(0))?
            .collect()
    })
}

struct RolledBack;

impl Interceptor for RolledBack {
    fn intercept(&self, _: &Context, test: Invocation<'_>) {
        execute("BEGIN").expect("no transaction is open");
        test.run();
        // A panic here fails the test, which is right for one that has committed.
        execute("ROLLBACK").expect("the test leaves its transaction open");
    }
}

#[derive(Default)]
struct Accounts;

#[procession::class(intercept = [RolledBack])]
impl Accounts {
    #[before_all]
    fn migrate() -> Result<()> {
        execute(
            "CREATE TABLE accounts (owner TEXT PRIMARY KEY, balance INTEGER CHECK (balance >= 0));
             INSERT INTO accounts VALUES ('ada', 100), ('grace', 20);",
        )
    }

    /// Hooks run outside the interceptors, so this sees what the next test would inherit.
    #[after_each]
    fn nothing_was_kept() -> Result<()> {
        assert!(DATABASE.with(Connection::is_autocommit));
        assert_eq!(balances()?, [100, 20]);
        Ok(())
    }

    /// The thread, and so the connection, may go on to serve another class.
    #[after_all]
    fn drop_the_schema() -> Result<()> {
        execute("DROP TABLE accounts")
    }

    #[test]
    fn opens_an_account() -> Result<()> {
        execute("INSERT INTO accounts VALUES ('linus', 5)")?;
        assert_eq!(balances()?, [100, 20, 5]);
        Ok(())
    }

    #[test]
    fn closes_every_account() -> Result<()> {
        execute("DELETE FROM accounts")?;
        assert!(balances()?.is_empty());
        Ok(())
    }

    #[test]
    fn transfers() -> Result<()> {
        transfer("ada", "grace", 30)?;
        assert_eq!(balances()?, [70, 50]);
        Ok(())
    }

    #[test]
    #[should_panic(expected = "CHECK constraint failed")]
    fn a_panic_halfway_through_a_transfer_is_undone_too() {
        transfer("grace", "ada", 500).unwrap();
    }
}

/// It pays in first, so an overdraft fails with half of the work done.
fn transfer(from: &str, to: &str, amount: i64) -> Result<()> {
    DATABASE.with(|database| {
        let mut add =
            database.prepare("UPDATE accounts SET balance = balance + ?2 WHERE owner = ?1")?;
        add.execute((to, amount))?;
        add.execute((from, -amount))?;
        Ok(())
    })
}
