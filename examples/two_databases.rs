//! An interceptor that points each test at one of two databases, chosen by the test's tag.
//!
//! Run it with `cargo test --example two_databases`.
//!
//! The code under test finds its database through a thread-local, as routing data sources do.
//! A test that left it switched would send the next test's queries to the wrong place.

use std::cell::Cell;

use procession::{Context, Interceptor, Invocation};
use rusqlite::{Connection, Result};

procession::main!();

#[derive(Clone, Copy, Debug, PartialEq)]
enum Database {
    Live,
    Archive,
}

thread_local! {
    static CURRENT: Cell<Database> = const { Cell::new(Database::Live) };
}

struct RouteByTag;

impl Interceptor for RouteByTag {
    fn intercept(&self, context: &Context, test: Invocation<'_>) {
        let wanted = if context.has_tag("archive") {
            Database::Archive
        } else {
            Database::Live
        };
        let previous = CURRENT.replace(wanted);
        // No guard is needed: `run` returns even if the test panics.
        test.run();
        CURRENT.set(previous);
    }
}

struct Invoices {
    live: Connection,
    archive: Connection,
}

#[procession::class(intercept = [RouteByTag])]
impl Invoices {
    #[new]
    fn open() -> Result<Self> {
        Ok(Self {
            live: with_invoices_of(&[2025, 2026])?,
            archive: with_invoices_of(&[1998, 1999, 2000])?,
        })
    }

    /// Hooks run outside the interceptors, so this sees what the next test would inherit.
    #[after_each]
    fn the_live_database_is_current_again(&self) -> Result<()> {
        assert_eq!(CURRENT.get(), Database::Live);
        assert_eq!(self.years()?, [2025, 2026]);
        Ok(())
    }

    #[test]
    fn an_untagged_test_reads_the_live_database(&self) -> Result<()> {
        assert_eq!(self.years()?, [2025, 2026]);
        Ok(())
    }

    #[test(tags = ["archive"])]
    fn a_tagged_test_reads_the_archive(&self) -> Result<()> {
        assert_eq!(self.years()?, [1998, 1999, 2000]);
        Ok(())
    }

    #[test(tags = ["archive"])]
    #[should_panic(expected = "gave up on Archive")]
    fn a_panic_does_not_leave_the_archive_current(&self) {
        panic!("gave up on {:?}", CURRENT.get());
    }

    fn years(&self) -> Result<Vec<i32>> {
        let database = match CURRENT.get() {
            Database::Live => &self.live,
            Database::Archive => &self.archive,
        };
        database
            .prepare("SELECT year FROM invoices ORDER BY year")?
            .query_map([], |row| row.get(0))?
            .collect()
    }
}

#[derive(Default)]
struct History;

#[procession::class(parent = Invoices, tags = ["archive"])]
impl History {
    #[test]
    fn inherits_the_interceptor_and_the_tag(&self, invoices: &Invoices) -> Result<()> {
        assert_eq!(invoices.years()?.first(), Some(&1998));
        Ok(())
    }
}

fn with_invoices_of(years: &[i32]) -> Result<Connection> {
    let database = Connection::open_in_memory()?;
    database.execute("CREATE TABLE invoices (year INTEGER NOT NULL)", [])?;
    for year in years {
        database.execute("INSERT INTO invoices VALUES (?1)", [year])?;
    }
    Ok(database)
}
