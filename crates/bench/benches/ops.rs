//! `cargo bench -p bench`: what `ops` costs, as a ratio to doing without it.

use std::hint::black_box;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use itertools::Itertools;
use procession::ops::{Batch, Orders, Trace};
use rusqlite::Connection;

fn main() {
    // `cargo test --benches` runs this without the flag, and should only show that it works.
    let is_bench = std::env::args().any(|argument| argument == "--bench");
    batch_and_trace(if is_bench { 201 } else { 1 });
    all_orders(if is_bench { (10, 15) } else { (4, 1) });
}

/// An insert in memory through a prepared statement is the cheapest there is, which makes it the
/// hardest case for the overhead.
fn batch_and_trace(rounds: usize) {
    const STEPS: [&str; 3] = ["read", "write", "commit"];
    let orders: Vec<_> = Orders::random(9, 200).seed(1).collect();
    let inserts = |batched: bool| {
        let db = Connection::open_in_memory().unwrap();
        db.execute("CREATE TABLE log (op INTEGER)", []).unwrap();
        let db = Arc::new(Mutex::new(db));
        let batch = Batch::new();
        let start = Instant::now();
        for order in &orders {
            if batched {
                let trace = Trace::new();
                batch.begin(order);
                for op in 0..order.len() {
                    let (db, trace) = (db.clone(), trace.clone());
                    batch.submit(move || {
                        insert(&db, op);
                        trace.record(op / 3, STEPS[op % 3]);
                    });
                }
                batch.flush();
                assert_eq!(trace.len(), order.len());
            } else {
                order.iter().for_each(|&op| insert(&db, op));
            }
        }
        start.elapsed().as_secs_f64()
    };
    let name = "1800 SQLite inserts, Batch and Trace / direct";
    compare(name, rounds, &|| inserts(true), &|| inserts(false));
}

fn insert(db: &Mutex<Connection>, op: usize) {
    let db = db.lock().unwrap();
    let mut statement = db.prepare_cached("INSERT INTO log VALUES (?1)").unwrap();
    statement.execute([op as i64]).unwrap();
}

fn all_orders((n, rounds): (usize, usize)) {
    fn time(n: usize, orders: impl Iterator) -> f64 {
        let start = Instant::now();
        assert_eq!(orders.map(black_box).count(), (1..=n).product());
        start.elapsed().as_secs_f64()
    }
    compare(
        &format!("Orders::all({n}) / itertools' permutations"),
        rounds,
        &|| time(n, Orders::all(black_box(n))),
        &|| time(n, (0..black_box(n)).permutations(n)),
    );
}

/// Takes turns, and alternates who goes first, so that a busy machine weighs on both alike.
fn compare(name: &str, rounds: usize, ours: &dyn Fn() -> f64, peer: &dyn Fn() -> f64) {
    let mut times = Vec::new();
    for round in 0..rounds {
        times.push(if round % 2 == 0 {
            (ours(), peer())
        } else {
            let peer = peer();
            (ours(), peer)
        });
    }
    let quartiles = |figure: fn(&(f64, f64)) -> f64| {
        let mut figures: Vec<_> = times.iter().map(figure).collect();
        figures.sort_by(f64::total_cmp);
        [1, 2, 3].map(|quarter| figures[rounds * quarter / 4])
    };
    let [low, ratio, high] = quartiles(|(ours, peer)| ours / peer);
    let (ours, peer) = (quartiles(|t| t.0 * 1e3)[1], quartiles(|t| t.1 * 1e3)[1]);
    println!(
        "{name}: {ratio:.2} (quartiles {low:.2} to {high:.2}; medians {ours:.2} ms / {peer:.2} ms; \
         {rounds} rounds)"
    );
}
