//! Ten steps against SQLite behind a socket, which pass in one order only.
//!
//! They are written out of that order on purpose.

procession::main!();

mod client;
mod server;

use std::io;

use client::Client;
use procession::Context;
use server::Server;

#[derive(Default)]
struct Library {
    server: Option<Server>,
    client: Option<Client>,
}

#[procession::class(name = "A library's database")]
impl Library {
    #[before_all]
    fn start_server(&mut self, context: &Context) -> io::Result<()> {
        self.server = Some(Server::start(
            context.param("database").unwrap_or(":memory:"),
        )?);
        Ok(())
    }

    #[after_all]
    fn stop_server(&mut self) -> io::Result<()> {
        self.client = None;
        self.server.take().map_or(Ok(()), Server::stop)
    }

    #[test(order = 10, name = "连接查询 joins books to authors")]
    fn join(&mut self) {
        let rows = self.sql(
            "SELECT name, title FROM authors JOIN books ON author = authors.id ORDER BY title",
        );
        assert_eq!(rows, ["Austen|Emma", "Austen|Persuasion", "鲁迅|呐喊"]);
    }

    #[test(order = 5, name = "插入书籍 inserts books")]
    fn insert_books(&mut self) {
        let rows = self.sql(
            "INSERT INTO books VALUES ('Emma', 1, 1851), ('Persuasion', 1, 1817), ('呐喊', 2, 1923), \
             ('Draft', 3, NULL) RETURNING title",
        );
        assert_eq!(rows.len(), 4);
    }

    #[test(order = 7, name = "删除数据 deletes the unpublished")]
    fn delete(&mut self) {
        assert_eq!(
            self.sql("DELETE FROM books WHERE year IS NULL RETURNING title"),
            ["Draft"]
        );
    }

    #[test(order = 2, name = "creates the authors table")]
    fn create_authors(&mut self) {
        self.sql("CREATE TABLE authors (id INTEGER PRIMARY KEY, name TEXT NOT NULL)");
        assert_eq!(self.tables(), ["authors"]);
    }

    #[test(order = 9, name = "子查询 finds authors without a book")]
    fn subselect(&mut self) {
        let rows = self.sql("SELECT name FROM authors WHERE id NOT IN (SELECT author FROM books)");
        assert_eq!(rows, ["Anonymous"]);
    }

    #[test(order = 1, name = "connects")]
    fn connect(&mut self) -> io::Result<()> {
        let server = self.server.as_ref().expect("before_all has started it");
        self.client = Some(Client::connect(server.address())?);
        assert_eq!(self.sql("SELECT 6 * 7"), ["42"]);
        Ok(())
    }

    #[test(order = 6, name = "更新数据 corrects a year")]
    fn update(&mut self) {
        let rows =
            self.sql("UPDATE books SET year = 1815 WHERE title = 'Emma' RETURNING title, year");
        assert_eq!(rows, ["Emma|1815"]);
    }

    #[test(order = 3, name = "creates the books table")]
    fn create_books(&mut self) {
        self.sql(
            "CREATE TABLE books (title TEXT, author INTEGER REFERENCES authors, year INTEGER)",
        );
        assert_eq!(self.tables(), ["authors", "books"]);
    }

    #[test(order = 8, name = "selects by year")]
    fn select(&mut self) {
        assert_eq!(
            self.sql("SELECT title FROM books ORDER BY year"),
            ["Emma", "Persuasion", "呐喊"]
        );
    }

    #[test(order = 4, name = "插入作者 inserts authors")]
    fn insert_authors(&mut self) {
        let rows = self.sql(
            "INSERT INTO authors (name) VALUES ('Austen'), ('鲁迅'), ('Anonymous') RETURNING id",
        );
        assert_eq!(rows, ["1", "2", "3"]);
    }

    fn tables(&mut self) -> Vec<String> {
        self.sql("SELECT name FROM sqlite_schema ORDER BY name")
    }

    #[track_caller]
    fn sql(&mut self, statement: &str) -> Vec<String> {
        let client = self.client.as_mut().expect("`connect` runs first");
        client.query(statement).unwrap()
    }
}

#[derive(Default)]
struct FinalState;

#[procession::class(parent = Library, name = "In the end")]
impl FinalState {
    #[test(name = "three authors and three books are left")]
    fn counts(library: &mut Library) {
        let rows =
            library.sql("SELECT (SELECT count(*) FROM authors), (SELECT count(*) FROM books)");
        assert_eq!(rows, ["3|3"]);
    }

    #[test(name = "the corrected year is stored")]
    fn correction(library: &mut Library) {
        assert_eq!(
            library.sql("SELECT year FROM books WHERE title = 'Emma'"),
            ["1815"]
        );
    }
}
