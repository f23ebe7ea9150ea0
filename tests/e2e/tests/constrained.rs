//! Runs that are short of something: a reader, descriptors, or a folder to write to.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Child;

use tempfile::TempDir;

use crate::support::{Cmd, fixture, shell};

const PROGRAM: &str = env!("CARGO_BIN_EXE_aftermath");

/// A run whose two streams go to a pipe that is full, and that nobody reads.
struct Unread {
    child: Child,
    folder: TempDir,
    _reader: std::io::PipeReader,
}

impl Unread {
    fn start(arguments: &str) -> Self {
        let (folder, (reader, writer)) = (TempDir::new().unwrap(), std::io::pipe().unwrap());
        let mut command = fixture!("aftermath", "noisy --tags manual --junit out.xml")
            .words(arguments)
            .env(e2e::FOLDER, folder.path())
            .env("PROCESSION_LOCK_DIR", folder.path())
            .dir(folder.path());
        let full = writer.try_clone().unwrap();
        command
            .command
            .stdout(writer.try_clone().unwrap())
            .stderr(writer);
        // SAFETY: `signal` may follow a `fork`. A shell's background job ignores Ctrl-C.
        unsafe {
            command.command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            })
        };
        let child = command.command.spawn().unwrap();
        let mut entry = libc::pollfd {
            fd: std::os::fd::AsRawFd::as_raw_fd(&full),
            events: libc::POLLOUT,
            revents: 0,
        };
        // SAFETY: The pointer is to one entry.
        e2e::eventually(
            "a full pipe",
            || unsafe { libc::poll(&mut entry, 1, 0) } == 0,
        );
        Self {
            child,
            folder,
            _reader: reader,
        }
    }

    fn signal(&self, signal: i32) {
        // SAFETY: `kill` touches no memory, and the child has not been waited for.
        let result = unsafe { libc::kill(self.child.id().cast_signed(), signal) };
        assert_eq!(result, 0);
    }

    fn has_wound_down(&self) -> bool {
        let report = fs::read_to_string(self.folder.path().join("out.xml"));
        self.folder.path().join("stopped").exists()
            && report.is_ok_and(|it| it.contains("interrupted") && !it.contains("[teardown]"))
    }

    fn code(&mut self) -> Option<i32> {
        e2e::eventually("the end", || self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap().code()
    }
}

impl Drop for Unread {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn sigterm_ends_a_run_whose_output_is_not_read() {
    // With JSON, the line about the interrupt goes to standard error.
    for arguments in ["", "--format json"] {
        let mut run = Unread::start(arguments);
        run.signal(libc::SIGTERM);
        assert_eq!(run.code(), Some(143));
        assert!(run.has_wound_down());
    }
}

#[test]
fn ctrl_c_tears_down_while_a_pager_waits_and_a_second_ends_the_run() {
    let mut run = Unread::start("");
    run.signal(libc::SIGINT);
    e2e::eventually("the teardown", || run.has_wound_down());
    // A signal that follows another at once counts as its echo.
    e2e::eventually("the end", || {
        run.signal(libc::SIGINT);
        run.child.try_wait().unwrap().is_some()
    });
    assert_eq!(run.code(), Some(130));
}

#[test]
fn few_descriptors_make_units_with_locks_take_turns() {
    for limit in [24, 48] {
        let script =
            format!("ulimit -n {limit}; exec \"$0\" Reader --tags manual --test-threads 40");
        shell(&script).arg(PROGRAM).run().exits(0).says("40 passed");
    }
}

fn is_gate_shut(folder: &Path) -> bool {
    let files = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
    let mut gates = files.filter(|it| it.extension().is_some_and(|end| end == "gate"));
    gates.any(|gate| File::open(gate).unwrap().try_lock().is_err())
}

#[test]
fn a_reader_that_comes_later_waits_behind_a_writer_of_another_run() {
    let first = fixture!("aftermath", "Reader::case_1 --exact --tags manual");
    let writer = fixture!("aftermath", "migrates --tags manual").beside(&first);
    let second = fixture!("aftermath", "Reader::case_2 --exact --tags manual").beside(&first);
    let first = first.env("WAIT", "reads-0").start();
    first.wait_for("reached");
    let writer = writer.start();
    e2e::eventually("the writer", || is_gate_shut(&first.path("locks")));
    let second = second.start();
    second.wait_for_output("running 1 test");
    first.release("go");
    writer.finish().exits(0);
    second.finish().called("reads-0, migrates, reads-1");
}

#[test]
fn locks_hold_though_their_folder_cannot_be_written() {
    let folder = TempDir::new().unwrap();
    let within = |name: &str, mode| -> PathBuf {
        let path = folder.path().join(name);
        fs::create_dir_all(&path).unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(mode)).unwrap();
        path
    };
    let (open, closed) = (within("", 0o777), within("closed", 0o555));
    let program = open.join("aftermath");
    // Another process copies it, so that no child of this one has it open for writing.
    Cmd::new("cp").arg(PROGRAM).arg(&program).run().exits(0);
    let command = |filter| {
        let mut command = (Cmd::new(&program)
            .words(filter)
            .words("--exact --tags manual"))
        .env("PROCESSION_LOCK_DIR", closed.join("locks"))
        .env("TMPDIR", &open)
        .env(e2e::FOLDER, &open)
        .dir(&open);
        // The superuser may write anywhere.
        if open.metadata().unwrap().uid() == 0 {
            command.command.uid(65534).gid(65534);
        }
        command
    };
    let writer = command("migrates").env("WAIT", "migrates").start();
    e2e::eventually("the writer", || open.join("reached").exists());
    let reader = command("Reader::case_1").start();
    e2e::eventually("the reader", || is_gate_shut(&open));
    assert_eq!(
        fs::read_to_string(open.join("calls")).unwrap(),
        "migrates\n"
    );
    File::create(open.join("go")).unwrap();
    writer.finish().exits(0);
    reader.finish().exits(0);
}
