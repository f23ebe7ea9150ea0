//! A command with a folder of its own and none of this process's harness settings.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::rc::Rc;

use tempfile::TempDir;

use super::{Output, system};

pub struct Cmd {
    pub command: Command,
    folder: Rc<TempDir>,
}

impl Cmd {
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        let mut command = Command::new(program);
        for (name, _) in std::env::vars_os() {
            let prefixes = [
                "PROCESSION_",
                "NEXTEST",
                "RUST_TEST_",
                "RUST_BACKTRACE",
                "CARGO_PKG_",
                "CARGO_TERM_",
                "NO_COLOR",
            ];
            if prefixes
                .iter()
                .any(|prefix| name.to_string_lossy().starts_with(prefix))
            {
                command.env_remove(name);
            }
        }
        command.stdin(Stdio::null());
        command.env("PROCESSION_NO_HISTORY", "1");
        Self::with_folder(command, Rc::new(TempDir::new().unwrap()))
    }

    fn with_folder(mut command: Command, folder: Rc<TempDir>) -> Self {
        command.current_dir(folder.path());
        command
            .env(e2e::FOLDER, folder.path())
            .env("PROCESSION_LOCK_DIR", folder.path().join("locks"));
        Self { command, folder }
    }

    /// Shares another command's folder, and so its locks and its log of calls.
    pub fn beside(self, other: &Self) -> Self {
        Self::with_folder(self.command, Rc::clone(&other.folder))
    }

    pub fn words(mut self, arguments: impl AsRef<str>) -> Self {
        self.command.args(arguments.as_ref().split_whitespace());
        self
    }

    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.command.arg(argument);
        self
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    pub fn dir(mut self, folder: impl AsRef<Path>) -> Self {
        self.command.current_dir(folder);
        self
    }

    /// Writes a file in the command's folder, which is where it starts.
    pub fn file(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        fs::write(self.folder.path().join(name), content).unwrap();
        self
    }

    pub fn config(self, content: impl AsRef<[u8]>) -> Self {
        self.file("harness.toml", content)
            .words("--config harness.toml")
    }

    pub fn start(mut self) -> Running {
        system::prepare_for_signals(&mut self.command);
        self.spawn()
    }

    fn spawn(mut self) -> Running {
        let streams = TempDir::new().unwrap();
        let stream = |name| File::create(streams.path().join(name)).unwrap();
        let child = self
            .command
            .stdout(stream("out"))
            .stderr(stream("err"))
            .spawn()
            .unwrap();
        Running {
            child,
            streams,
            folder: self.folder,
        }
    }

    pub fn run(self) -> Output {
        self.spawn().finish()
    }
}

pub struct Running {
    child: Child,
    streams: TempDir,
    folder: Rc<TempDir>,
}

impl Running {
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Waits until the fixture has called `signal(name)`.
    #[track_caller]
    pub fn wait_for(&self, name: &str) {
        e2e::eventually(name, || self.path(name).exists());
    }

    #[track_caller]
    pub fn wait_for_output(&self, text: &str) {
        e2e::eventually(text, || {
            (self.stream("out") + &self.stream("err")).contains(text)
        });
    }

    /// Ends the fixture's `wait_for(name)`.
    pub fn release(&self, name: &str) {
        File::create(self.path(name)).unwrap();
    }

    #[allow(
        dead_code,
        reason = "only the tests of forks use it, and not every system has those"
    )]
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    pub fn signal(&self, signal: i32) {
        system::signal(&self.child, signal);
    }

    /// Signals the process group that it leads, as a terminal does.
    #[cfg(unix)]
    pub fn signal_group(&self, signal: i32) {
        // SAFETY: `kill` touches no memory, and the child has not been waited for.
        let result = unsafe { libc::kill(-self.child.id().cast_signed(), signal) };
        assert_eq!(result, 0);
    }

    /// As SIGKILL does.
    pub fn kill(&self) {
        system::kill(&self.child);
    }

    pub fn finish(mut self) -> Output {
        let status = self.child.wait().unwrap();
        Output {
            code: status.code(),
            stdout: self.stream("out"),
            stderr: self.stream("err"),
            folder: Rc::clone(&self.folder),
        }
    }

    fn stream(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.streams.path().join(name)).unwrap()).into_owned()
    }
}

impl Drop for Running {
    /// A failed assertion must not leave a fixture hanging.
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
