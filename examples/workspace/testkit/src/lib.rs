//! One PostgreSQL server for the run, and an empty database for each test.
//!
//! The server is a `run` fixture of a library, so `cargo procession` starts it once for all the test
//! binaries. Under plain `cargo test`, each binary starts its own.

// The other example starts its server in the same way.
#[path = "../../../postgres/tests/fixtures/local.rs"]
mod local;

use std::process::Command;

use local::{LocalServer, Programs};
use procession::{Context, Shared};

pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

pub struct Postgres(LocalServer);

#[procession::fixture(scope = run)]
impl Postgres {
    #[new]
    fn start() -> Result<Self> {
        let Some(programs) = Programs::find() else {
            procession::skip!("PostgreSQL is not installed");
        };
        Ok(Self(LocalServer::start(programs)?))
    }

    #[share]
    fn url(&self) -> String {
        self.0.url()
    }
}

/// An empty database that no other test is using.
pub struct Database {
    url: String,
}

#[procession::fixture]
impl Database {
    /// No two tests that run at once have the same slot, even if they are in different binaries.
    #[new]
    fn create(server: &Shared<Postgres>, context: &Context) -> Result<Self> {
        let (admin, name) = (
            Self {
                url: server.to_string(),
            },
            format!("slot_{}", context.slot()),
        );
        admin.query(&format!("DROP DATABASE IF EXISTS {name} WITH (FORCE)"))?;
        admin.query(&format!("CREATE DATABASE {name}"))?;
        let database = Self {
            url: format!("{}?dbname={name}", admin.url),
        };
        println!(
            "the server's data is in {}",
            database.query("SHOW data_directory")?
        );
        Ok(database)
    }
}

impl Database {
    /// Runs a statement, and returns its rows as lines. It uses `psql`, so that the example needs no
    /// client crate.
    pub fn query(&self, statement: &str) -> Result<String> {
        let output = Command::new("psql")
            .args(["--no-psqlrc", "--quiet", "--tuples-only", "--no-align"])
            .args(["--command", statement, "--dbname", &self.url])
            .output()
            .map_err(|error| format!("cannot start psql: {error}"))?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        Ok(String::from_utf8(output.stdout)?.trim_end().to_owned())
    }
}
