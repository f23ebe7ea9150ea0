//! What the binaries of the lab share.
//!
//! ```
//! assert!(!kit::has_mishap("doctest-fails"));
//! ```

use std::io::Write;
use std::path::PathBuf;
use std::process::{self, Command};
use std::time::{Duration, Instant};
use std::{env, fs, io, thread};

use procession::{Service, Shared};

pub fn has_mishap(name: &str) -> bool {
    env::var("MISHAP").is_ok_and(|all| all.split(' ').any(|it| it == name))
}

/// Returns a path in the folder of the test that has started this run.
pub fn path(name: &str) -> PathBuf {
    PathBuf::from(env::var_os("LAB_FOLDER").unwrap()).join(name)
}

/// Adds a line to the log that the test reads.
pub fn log(line: &str) {
    let file = fs::File::options()
        .append(true)
        .create(true)
        .open(path("log"));
    file.unwrap()
        .write_all(format!("{line}\n").as_bytes())
        .unwrap();
}

/// Waits until there is a file of this name, but no longer than a minute.
pub fn wait_for(name: &str) {
    let start = Instant::now();
    while !path(name).exists() && start.elapsed().as_secs() < 60 {
        thread::sleep(Duration::from_millis(10));
    }
}

/// A stand-in for a server. It prints a line once there is a file called `poke`.
pub struct Server {
    _service: Option<Service>,
}

#[procession::fixture(scope = run)]
impl Server {
    #[new]
    fn start() -> io::Result<Self> {
        const SCRIPT: &str = "echo ready; until [ -e poke ]; do sleep 0.05; done; \
                              echo the server was poked; : >poked; exec sleep 600";
        log(&format!("server {}", process::id()));
        #[cfg(unix)]
        log(&format!("holder {}", std::os::unix::process::parent_id()));
        if has_mishap("server-fails") {
            return Err(io::Error::other("the port is taken"));
        } else if has_mishap("server-skips") {
            procession::skip!("no server is installed");
        } else if !cfg!(unix) {
            return Ok(Self { _service: None });
        }
        let service = Service::start(
            Command::new("sh")
                .args(["-c", SCRIPT])
                .current_dir(path("")),
        )?;
        service.wait_for("ready", "1m")?;
        log(&format!("service {}", service.id()));
        if has_mishap("server-hangs") {
            log(&format!("hanging {}", process::id()));
            wait_for("release");
        }
        Ok(Self {
            _service: Some(service),
        })
    }

    #[share]
    fn process(&self) -> u32 {
        process::id()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        log("dropped server");
        assert!(!has_mishap("drop-fails"), "the server would not stop");
    }
}

/// A shared fixture that asks for what another shares.
pub struct Schema(u32);

#[procession::fixture(scope = run)]
impl Schema {
    #[new]
    fn new(server: &Shared<Server>) -> Self {
        log(&format!("schema {}", **server));
        Self(**server)
    }

    #[share]
    fn server(&self) -> u32 {
        self.0
    }
}

#[test]
fn passes() {
    assert!(!has_mishap("libtest-fails"), "a unit test has failed");
}

#[test]
fn survives() {
    if has_mishap("libtest-aborts") {
        process::abort();
    } else if has_mishap("libtest-exits") {
        process::exit(0);
    }
}
