//! Drives Chromium through `chromedriver`, which listens on this machine only.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

use serde_json::{Value, json};
use tempfile::TempDir;

/// These are WebDriver's codes for keys.
pub const ENTER: &str = "\u{e007}";
pub const ESCAPE: &str = "\u{e00c}";
pub const END: &str = "\u{e010}";
pub const LEFT: &str = "\u{e012}";
pub const UP: &str = "\u{e013}";
pub const RIGHT: &str = "\u{e014}";
pub const DOWN: &str = "\u{e015}";

const PATIENCE: Duration = Duration::from_secs(60);

/// One browser runs at a time, since each takes much memory.
static TURN: Mutex<()> = Mutex::new(());

pub struct Browser {
    driver: Child,
    port: u16,
    session: String,
    _files: TempDir,
    _turn: MutexGuard<'static, ()>,
}

impl Browser {
    /// Returns `None`, and says so past libtest's capture, if the driver is not installed.
    pub fn start() -> Option<Self> {
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let files = TempDir::new().unwrap();
        let started = Command::new("chromedriver")
            .arg("--port=0")
            .envs(["TMPDIR", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"].map(|it| (it, files.path())))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        if (started.as_ref()).is_err_and(|it| it.kind() == io::ErrorKind::NotFound) {
            let test = thread::current();
            let test = test.name().unwrap_or("a test");
            let _ = writeln!(
                io::stderr(),
                "SKIPPED {test}: chromedriver is not installed"
            );
            return None;
        }
        let mut browser = Self {
            driver: started.unwrap(),
            port: 0,
            session: String::new(),
            _files: files,
            _turn: turn,
        };
        browser.connect();
        Some(browser)
    }

    fn connect(&mut self) {
        let mut lines = BufReader::new(self.driver.stdout.take().unwrap()).lines();
        let port = lines.find_map(|line| {
            let line = line.unwrap();
            let (_, port) = line.split_once("successfully on port ")?;
            port.trim_end_matches('.').parse().ok()
        });
        self.port = port.expect("chromedriver names its port");
        thread::spawn(move || lines.map_while(Result::ok).count());
        let arguments = [
            "--headless",
            // The sandbox cannot start in most containers, and only our own pages are opened.
            "--no-sandbox",
            "--disable-dev-shm-usage",
            "--disable-gpu",
            "--remote-debugging-pipe",
            "--no-proxy-server",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--window-size=1280,900",
        ];
        let wanted = json!({
            "goog:chromeOptions": { "args": arguments },
            "goog:loggingPrefs": { "browser": "SEVERE" },
        });
        let session = self.post("", json!({ "capabilities": { "alwaysMatch": wanted } }));
        self.session = format!("/{}", session["sessionId"].as_str().unwrap());
    }

    /// Loads the page anew. `fragment` is empty or starts with `#`.
    pub fn open(&self, page: &Path, fragment: &str) {
        let path = page.to_str().unwrap().replace('\\', "/");
        let url = format!("file:///{}{fragment}", path.trim_start_matches('/'));
        self.post("/url", json!({ "url": "about:blank" }));
        self.post("/url", json!({ "url": url }));
    }

    pub fn evaluate(&self, expression: &str) -> Value {
        let script = format!("return {expression}");
        self.post("/execute/sync", json!({ "script": script, "args": [] }))
    }

    /// Returns the text of each element that fits the selector and is not hidden.
    pub fn texts(&self, selector: &str) -> Vec<String> {
        let all = format!("[...document.querySelectorAll({})]", json!(selector));
        let texts = format!("{all}.filter(it => it.checkVisibility()).map(it => it.textContent)");
        serde_json::from_value(self.evaluate(&texts)).unwrap()
    }

    /// Waits until the elements have these texts, and checks that the page has logged no error.
    #[track_caller]
    pub fn expect(&self, selector: &str, wanted: &[&str]) {
        wait_until(|| self.texts(selector) == wanted);
        let errors = self.post("/se/log", json!({ "type": "browser" }));
        assert_eq!(errors, json!([]));
        assert_eq!(self.texts(selector), wanted, "{selector}");
    }

    pub fn click(&self, selector: &str) {
        let found = self.post(
            "/element",
            json!({ "using": "css selector", "value": selector }),
        );
        let id = found.as_object().unwrap().values().next().unwrap();
        let id = id.as_str().unwrap();
        self.post(&format!("/element/{id}/click"), json!({}));
    }

    pub fn press(&self, keys: &str) {
        let strokes = (keys.chars())
            .flat_map(|key| ["keyDown", "keyUp"].map(|it| json!({ "type": it, "value": key })));
        let strokes: Vec<Value> = strokes.collect();
        let keyboard = json!({ "type": "key", "id": "keyboard", "actions": strokes });
        self.post("/actions", json!({ "actions": [keyboard] }));
    }

    /// Waits until the clipboard has a text that ends in this way.
    #[track_caller]
    pub fn expect_copied(&self, end: &str) {
        let allowed = json!({ "descriptor": { "name": "clipboard-read" }, "state": "granted" });
        self.post("/permissions", allowed);
        let read = || self.evaluate("navigator.clipboard.readText()");
        let is_copied = || read().as_str().unwrap().ends_with(end);
        wait_until(is_copied);
        assert!(is_copied(), "{} does not end in {end}", read());
    }

    fn post(&self, path: &str, body: Value) -> Value {
        let mut answer = self.request("POST", path, &body.to_string()).unwrap();
        assert!(
            answer["value"]["error"].is_null(),
            "{path} {body}: {answer}"
        );
        answer["value"].take()
    }

    fn request(&self, method: &str, path: &str, body: &str) -> io::Result<Value> {
        let mut stream = TcpStream::connect((Ipv4Addr::LOCALHOST, self.port))?;
        stream.set_read_timeout(Some(PATIENCE))?;
        let (session, length) = (&self.session, body.len());
        let request = format!(
            "{method} /session{session}{path} HTTP/1.1\r\n\
             Host: localhost\r\nContent-Length: {length}\r\n\r\n{body}"
        );
        stream.write_all(request.as_bytes())?;
        let (mut answer, mut length) = (BufReader::new(stream), 0);
        for line in answer.by_ref().lines() {
            match line?.to_lowercase().split_once(':') {
                Some(("content-length", value)) => length = value.trim().parse().unwrap(),
                None if length > 0 => break,
                _ => {}
            }
        }
        Ok(serde_json::from_reader(answer.take(length))?)
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Ending the session closes the browser.
        let _ = self.request("DELETE", "", "");
        let _ = self.driver.kill();
        let _ = self.driver.wait();
    }
}

/// Gives up after a while, and leaves it to the caller to say what is wrong.
fn wait_until(is_done: impl Fn() -> bool) {
    let start = Instant::now();
    while !is_done() && start.elapsed() < PATIENCE / 4 {
        thread::sleep(Duration::from_millis(50));
    }
}
