//! The suites whose tests take fixtures, and the server for those that need one.

#[path = "../../../examples/postgres/tests/fixtures/local.rs"]
mod local;

use local::{LocalServer, Programs};

use crate::Result;
use crate::suite::BenchHarness;

const OURS: &str = "
#[derive(Default)]
struct Row;

#[procession::fixture]
impl Row {}

#[derive(Default)]
struct Pool;

#[procession::fixture(scope = worker)]
impl Pool {}
";

const RSTESTS: &str = "
struct Row;

#[rstest::fixture]
fn row() -> Row { Row }

struct Pool;

#[rstest::fixture]
#[once]
fn pool() -> Pool { Pool }
";

const OUR_DATABASE: &str = r#"
#[path = "../../../../examples/postgres/tests/fixtures/mod.rs"]
mod fixtures;
"#;

/// The quickest way to a new database: a copy of one that was migrated once.
const NEW_DATABASE: &str = r#"
use postgres::{Client, Config, NoTls};

fn connect(database: &str) -> Client {
    let mut server: Config = std::env::var("DATABASE_URL").unwrap().parse().unwrap();
    server.dbname(database).connect(NoTls).unwrap()
}

static TEMPLATE: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| {
    let name = format!("template_{}", std::process::id());
    connect("postgres").batch_execute(&format!("CREATE DATABASE {name}")).unwrap();
    ledger::migrate(&mut connect(&name)).unwrap();
    name
});

fn in_new_database(test: usize) {
    let (mut admin, name) = (connect("postgres"), format!("test_{test}"));
    admin.batch_execute(&format!("CREATE DATABASE {name} TEMPLATE {}", *TEMPLATE)).unwrap();
    transfers(&mut connect(&name));
    admin.batch_execute(&format!("DROP DATABASE {name}")).unwrap();
}
"#;

const TRANSFERS: &str = r#"
fn transfers(db: &mut postgres::Client) {
    ledger::open(db, "ada", 100).unwrap();
    ledger::open(db, "bob", 0).unwrap();
    assert!(ledger::transfer(db, "ada", "bob", 30).unwrap());
    assert_eq!(ledger::balance(db, "bob").unwrap(), Some(30));
}
"#;

pub const POSTGRES_DEPENDENCIES: &str = r#"ledger = { path = "../../../examples/postgres" }
postgres = { version = "0.19", default-features = false }"#;

/// The text of a suite without fixtures, with one for each test and one that outlasts it added to
/// every test.
pub fn added_to(plain: &str, harness: BenchHarness) -> String {
    let (fixtures, parameters) = match harness {
        BenchHarness::Rstest => (RSTESTS, "_row: Row, _pool: &Pool"),
        _ => (OURS, "_row: &mut Row, _pool: &Pool"),
    };
    let line = |line: &str| match line.trim_start() {
        it if it.starts_with("mod ") => format!("{line}\n    use super::*;\n"),
        it if it.starts_with("fn test_") => {
            let comma = if it.contains("self)") { ", " } else { "" };
            line.replacen(')', &format!("{comma}{parameters})"), 1) + "\n"
        }
        _ => format!("{line}\n"),
    };
    plain.lines().map(line).collect::<String>() + fixtures
}

pub fn on_postgres(harness: BenchHarness, tests: usize) -> String {
    let test = |n| match harness {
        BenchHarness::Procession => format!(
            "#[procession::test]\nfn test_{n}(db: &mut fixtures::Database) {{ transfers(db) }}\n"
        ),
        _ => format!("#[test]\nfn test_{n}() {{ in_new_database({n}) }}\n"),
    };
    let database = match harness {
        BenchHarness::Procession => OUR_DATABASE,
        _ => NEW_DATABASE,
    };
    let tests: String = (0..tests).map(test).collect();
    format!("{database}{TRANSFERS}\n{tests}")
}

pub fn has_postgres() -> bool {
    Programs::find().is_some()
}

pub fn start_postgres() -> Result<LocalServer> {
    let programs = Programs::find().ok_or("PostgreSQL is not installed")?;
    LocalServer::start(programs).map_err(|error| error.to_string())
}

#[cfg(test)]
mod tests {
    use crate::source;
    use crate::suite::{BenchHarness, BenchSuite};

    #[test]
    fn every_test_takes_both_fixtures() {
        for suite in [
            BenchSuite::FreeWithFixtures(2),
            BenchSuite::ClassesWithFixtures(BenchHarness::Procession, 2),
            BenchSuite::ClassesWithFixtures(BenchHarness::Rstest, 2),
        ] {
            let takers = source::of(suite).matches("Row, _pool: &Pool)").count();
            assert_eq!(takers, suite.tests());
        }
    }
}
