//! One contract, which runs against each of two stores.
//!
//! Run it with `cargo test --example two_stores`, or for one store with `-- Sqlite`.

use std::collections::HashMap;
use std::path::Path;

use procession::TempDir;
use rusqlite::{Connection, OptionalExtension};

procession::main!();

trait Store {
    fn open(folder: &Path) -> Self;
    fn put(&mut self, key: &str, value: &str);
    fn get(&self, key: &str) -> Option<String>;
}

struct Memory(HashMap<String, String>);

impl Store for Memory {
    fn open(_: &Path) -> Self {
        Self(HashMap::new())
    }

    fn put(&mut self, key: &str, value: &str) {
        self.0.insert(key.to_owned(), value.to_owned());
    }

    fn get(&self, key: &str) -> Option<String> {
        self.0.get(key).cloned()
    }
}

struct Sqlite(Connection);

impl Store for Sqlite {
    fn open(folder: &Path) -> Self {
        let connection = Connection::open(folder.join("store.db")).unwrap();
        let create = "CREATE TABLE entries (key TEXT PRIMARY KEY, value TEXT)";
        connection.execute(create, []).unwrap();
        Self(connection)
    }

    fn put(&mut self, key: &str, value: &str) {
        let replace = "REPLACE INTO entries VALUES (?1, ?2)";
        self.0.execute(replace, [key, value]).unwrap();
    }

    fn get(&self, key: &str) -> Option<String> {
        let select = "SELECT value FROM entries WHERE key = ?1";
        let value = self.0.query_row(select, [key], |row| row.get(0));
        value.optional().unwrap()
    }
}

struct Contract<S>(S);

#[procession::class(types = [Memory, Sqlite], lifecycle = per_method)]
impl<S: Store> Contract<S> {
    #[new]
    fn open(folder: &TempDir) -> Self {
        Self(S::open(folder))
    }

    #[test]
    fn starts_empty(&self) {
        assert_eq!(self.0.get("tea"), None);
    }

    #[test]
    fn keeps_the_last_value(&mut self) {
        self.0.put("tea", "green");
        self.0.put("tea", "black");
        assert_eq!(self.0.get("tea").as_deref(), Some("black"));
    }

    #[test(cases = [("case", "Tea"), ("a space", "tea "), ("a wildcard", "te%")], case_name = |it| it.0)]
    fn tells_keys_apart_by(&mut self, #[case] (_, other): (&str, &str)) {
        self.0.put("tea", "green");
        assert_eq!(self.0.get(other), None);
    }
}
