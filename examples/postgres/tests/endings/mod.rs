//! The outer tests, which start a run and look at what it leaves.

mod inner;

use std::env;
use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use postgres::{Client, NoTls};
use procession::{TempDir, eventually};

use crate::fixtures::Result;
use crate::fixtures::local::{LocalServer, Programs};

const PATIENCE: &str = "90s";
const FAILED: i32 = 101;
const INTERRUPTED: i32 = 130;

#[procession::test(cases = [
    ("abort", "aborts", "aborted (SIGABRT)"),
    ("timeout", "hangs", "timed out"),
    ("commit", "commits", "the test ended its transaction"),
], case_name = |case| case.0)]
fn the_next_test_passes_and_the_server_is_gone_after(
    folder: &TempDir,
    #[case] (_, test, cause): (&str, &str, &str),
) -> Result {
    let mut run = Run::start(folder, &[test, "follows"], "")?;
    run.ends(FAILED, &[cause, "follows ... ok"])?;
    run.has_left_no_server()
}

#[procession::test]
fn the_server_is_gone_after_an_abort_without_capture(folder: &TempDir) -> Result {
    let mut run = Run::start(folder, &["aborts", "--nocapture"], "")?;
    run.ends(FAILED, &["aborted (SIGABRT)"])?;
    run.has_left_no_server()
}

#[procession::test]
fn the_server_serves_the_current_test_and_is_gone_after_ctrl_c(folder: &TempDir) -> Result {
    let mut run = Run::start(folder, &["waits", "follows"], "")?;
    eventually(PATIENCE, || folder.join("waiting").exists());
    // A terminal signals the whole group.
    let ctrl_c = format!("kill -s INT -- -{}", run.process.id());
    assert!(Command::new("sh").args(["-c", &ctrl_c]).status()?.success());
    eventually(PATIENCE, || run.output().contains("interrupted"));
    fs::write(folder.join("go on"), "")?;
    run.ends(INTERRUPTED, &["waits ... ok", "follows ... ignored"])?;
    run.has_left_no_server()
}

#[procession::test]
fn runs_that_share_a_server_remove_their_own_databases(folder: &TempDir) -> Result {
    let server = LocalServer::start(programs())?;
    let mut admin = Client::connect(&server.url(), NoTls)?;
    let mut databases = || -> Result<Vec<String>> {
        let rows = admin.query("SELECT datname FROM pg_database ORDER BY 1", &[])?;
        Ok(rows.iter().map(|row| row.get(0)).collect())
    };
    let at_first = databases()?;
    let mut patient = Run::start(folder, &["waits"], &server.url())?;
    eventually(PATIENCE, || folder.join("waiting").exists());
    let meanwhile = databases()?;
    assert_eq!(meanwhile.len(), at_first.len() + 2, "{meanwhile:?}");

    let mut doomed = Run::start(&folder.join("other"), &["aborts", "hangs"], &server.url())?;
    doomed.ends(FAILED, &["aborted (SIGABRT)", "timed out"])?;
    assert_eq!(databases()?, meanwhile);

    fs::write(folder.join("go on"), "")?;
    patient.ends(0, &["waits ... ok"])?;
    assert_eq!(databases()?, at_first);
    Ok(())
}

struct Run {
    process: Child,
    notes: PathBuf,
}

impl Run {
    /// With an empty `url`, the run starts a server of its own.
    fn start(notes: &Path, arguments: &[&str], url: &str) -> Result<Self> {
        programs();
        let temp = notes.join("temp");
        fs::create_dir_all(&temp)?;
        // The server may run as another user.
        for folder in [notes, &temp] {
            fs::set_permissions(folder, fs::Permissions::from_mode(0o755))?;
        }
        let output = File::create(notes.join("output"))?;
        let mut command = Command::new(env::current_exe()?);
        // A shell starts a job in the background with Ctrl-C ignored, and children inherit that.
        // SAFETY: `signal` may be called between `fork` and `exec`.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            })
        };
        let process = command
            .args(["--tags", "manual", "--test-threads", "1"])
            .args(["--method-order", "source"])
            .args(arguments)
            .env_clear()
            .envs(env::vars_os().filter(|(name, _)| name == "PATH"))
            .envs([("NOTES", notes), ("TMPDIR", &temp)])
            .envs([("DATABASE_URL", url), ("PROCESSION_NO_HISTORY", "1")])
            .stdout(output.try_clone()?)
            .stderr(output)
            .process_group(0)
            .spawn()?;
        let notes = notes.to_owned();
        Ok(Self { process, notes })
    }

    fn output(&self) -> String {
        fs::read_to_string(self.notes.join("output")).unwrap()
    }

    fn ends(&mut self, code: i32, sayings: &[&str]) -> Result {
        let (status, output) = (self.process.wait()?, self.output());
        assert_eq!(status.code(), Some(code), "{output}");
        assert!(sayings.iter().all(|it| output.contains(it)), "{output}");
        assert!(!output.contains("[teardown]"), "{output}");
        Ok(())
    }

    fn has_left_no_server(&self) -> Result {
        let (server, temp) = (self.notes.join("server"), self.notes.join("temp"));
        let server = fs::read_to_string(server)?;
        let [id, data, ..] = server.lines().collect::<Vec<_>>()[..] else {
            panic!("this is no postmaster.pid: {server}");
        };
        assert!(Path::new(data).starts_with(temp.canonicalize()?), "{data}");
        let left: Vec<_> = temp.read_dir()?.collect();
        assert!(left.is_empty(), "{left:?}");
        let listed = Command::new("ps").args(["-p", id]).output()?;
        assert!(!listed.status.success(), "{listed:?}");
        Ok(())
    }
}

/// A failed assertion must not leave the run waiting.
impl Drop for Run {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn programs() -> Programs {
    Programs::find().unwrap_or_else(|| procession::skip!("PostgreSQL is not installed"))
}
