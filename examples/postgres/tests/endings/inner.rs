//! The tests that end badly. They talk to the outer test through files in the folder `NOTES`.

use std::path::PathBuf;
use std::{env, fs};

use crate::fixtures::{Database, Result};

fn note(name: &str) -> PathBuf {
    PathBuf::from(env::var_os("NOTES").expect("an outer test has started this run")).join(name)
}

/// Takes the one row that every test here wants, and notes the server's process id and folder.
fn begin(db: &mut Database) -> Result {
    ledger::open(db, "ada", 1)?;
    let row = db.query_one("SELECT pg_read_file('postmaster.pid')", &[])?;
    Ok(fs::write(note("server"), row.get::<_, &str>(0))?)
}

#[procession::test(tags = ["manual"])]
fn aborts(db: &mut Database) -> Result {
    begin(db)?;
    std::process::abort()
}

#[procession::test(tags = ["manual"], timeout = "3s")]
fn hangs(db: &mut Database) -> Result {
    begin(db)?;
    Ok(db.batch_execute("SELECT pg_sleep(600)")?)
}

#[procession::test(tags = ["manual"])]
fn commits(db: &mut Database) -> Result {
    begin(db)?;
    Ok(db.batch_execute("COMMIT")?)
}

#[procession::test(tags = ["manual"])]
fn waits(db: &mut Database) -> Result {
    begin(db)?;
    fs::write(note("waiting"), "")?;
    procession::eventually(super::PATIENCE, || note("go on").exists());
    assert_eq!(ledger::balance(db, "ada")?, Some(1));
    Ok(())
}

#[procession::test(tags = ["manual"])]
fn follows(db: &mut Database) -> Result {
    begin(db)
}
