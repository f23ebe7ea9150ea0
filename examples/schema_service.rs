//! A schema service on SQLite with a lost update, found and shrunk by `Orders` through a `Batch`.
//!
//! Run it with `cargo run --example schema_service`.
//!
//! An edit of a table's schema is two requests: check the schema out, then save it with a change.
//! Two edits are four operations, and a write must never be acknowledged and then forgotten.

use std::collections::HashMap;
use std::panic;
use std::sync::{Arc, Mutex};

use procession::ops::{Batch, Order, Orders};
use rusqlite::{Connection, Result};

/// Hands each request to a `Batch`, where a real service has its write queue.
struct Service {
    queue: Batch,
    store: Arc<Mutex<Store>>,
}

struct Store {
    db: Connection,
    is_fixed: bool,
    /// What each client has checked out: the version and its columns.
    drafts: HashMap<&'static str, (i64, String)>,
    acknowledged: Vec<&'static str>,
}

impl Service {
    fn start(is_fixed: bool) -> Result<Self> {
        let db = Connection::open_in_memory()?;
        db.execute_batch(
            "CREATE TABLE users_schema (version INTEGER, columns TEXT);
             INSERT INTO users_schema VALUES (1, 'id');",
        )?;
        let store = Store {
            db,
            is_fixed,
            drafts: HashMap::new(),
            acknowledged: Vec::new(),
        };
        Ok(Self {
            queue: Batch::new(),
            store: Arc::new(Mutex::new(store)),
        })
    }

    fn add_column(&self, client: &'static str, column: &'static str) {
        self.request(move |store| store.check_out(client));
        self.request(move |store| store.save(client, column));
    }

    fn request(&self, handle: impl FnOnce(&mut Store) -> Result<()> + Send + 'static) {
        let store = self.store.clone();
        self.queue
            .submit(move || handle(&mut store.lock().unwrap()).unwrap());
    }
}

impl Store {
    fn schema(&self) -> Result<(i64, String)> {
        let sql = "SELECT version, columns FROM users_schema";
        self.db.query_row(sql, [], |row| row.try_into())
    }

    fn check_out(&mut self, client: &'static str) -> Result<()> {
        self.drafts.insert(client, self.schema()?);
        Ok(())
    }

    fn save(&mut self, client: &'static str, column: &'static str) -> Result<()> {
        let (version, columns) = self.drafts.remove(client).expect("checked out");
        // The bug: the guard against a stale draft is off by one, so it lets one other save by.
        let sql = if self.is_fixed {
            "UPDATE users_schema SET version = ?1, columns = ?2 WHERE version < ?1"
        } else {
            "UPDATE users_schema SET version = ?1, columns = ?2 WHERE version <= ?1"
        };
        let saved = (version + 1, format!("{columns} {column}"));
        if self.db.execute(sql, saved)? == 1 {
            self.acknowledged.push(column);
        }
        Ok(())
    }
}

fn two_edits(order: &Order, is_fixed: bool) -> Result<()> {
    let service = Service::start(is_fixed)?;
    service.queue.begin(order);
    service.add_column("ada", "email"); // operations 0 and 1
    service.add_column("grace", "phone"); // operations 2 and 3
    service.queue.flush();

    let store = service.store.lock().unwrap();
    let (_, columns) = store.schema()?;
    assert!(!store.acknowledged.is_empty(), "both edits were refused");
    for column in &store.acknowledged {
        assert!(
            columns.contains(column),
            "{column} was acknowledged, but the columns are: {columns}"
        );
    }
    Ok(())
}

fn check(is_fixed: bool) {
    Orders::interleavings([2, 2]).check(|order| two_edits(order, is_fixed));
}

fn main() {
    println!("The service as written:");
    let outcome = panic::catch_unwind(|| check(false));
    assert!(outcome.is_err(), "the bug went unnoticed");
    println!("\nWith the guard put right:");
    check(true);
}

#[test]
fn the_natural_order_hides_the_bug() {
    Orders::exactly(0..4).check(|order| two_edits(order, false));
}

#[test]
#[should_panic(expected = "order 0,2,1,3: fails when 0 runs before 3 and 2 runs before 1")]
fn the_lost_update_is_found() {
    check(false);
}

#[test]
#[should_panic(expected = "order 0,2,1,3: fails when 0 runs before 3 and 2 runs before 1")]
fn a_wilder_order_shrinks_to_the_same_one() {
    let orders = Orders::exactly([2, 0, 3, 1]).before(0, 1).before(2, 3);
    orders.check(|order| two_edits(order, false));
}

#[test]
fn the_fixed_service_survives_every_order() {
    check(true);
}
