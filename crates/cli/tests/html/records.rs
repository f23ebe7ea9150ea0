//! Writes a record by hand, and has the tool report on it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

/// The record of the binary `shop.api`, in a folder of its own.
pub struct MadeRecord {
    folder: TempDir,
    entries: Vec<Value>,
    results: Vec<Value>,
    tests: usize,
    pub is_cut_off: bool,
}

/// Returns the tool, which is to run in this folder.
pub fn tool(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-procession"));
    command
        .current_dir(folder)
        .env_remove("GITHUB_STEP_SUMMARY");
    command
}

pub fn passed() -> Value {
    json!({ "status": "passed" })
}

pub fn failed(message: &str) -> Value {
    json!({ "status": "failed", "problems": [{ "heading": "", "detail": message }] })
}

/// Returns the first object with the keys of the second added.
pub fn with(mut object: Value, more: Value) -> Value {
    (object.as_object_mut().unwrap()).extend(more.as_object().unwrap().clone());
    object
}

impl MadeRecord {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        fs::create_dir_all(folder.path().join("records/attachments/api")).unwrap();
        Self {
            folder,
            entries: Vec::new(),
            results: Vec::new(),
            tests: 0,
            is_cut_off: false,
        }
    }

    /// A class `Cart` with a pass, a failure and a skip, and two free tests of which one fails.
    pub fn of_shop() -> Self {
        let mut record = Self::new();
        record.entries.push(json!({
            "type": "class", "index": 0, "id": "Cart", "name": "Cart", "display_name": "A cart",
            "line": 1, "column": 1,
        }));
        let step = |name| json!({ "parent": 0, "display_name": name, "tags": ["db"] });
        let skipped = json!({ "status": "skipped", "reason": "the step Cart::pay failed" });
        record.add("Cart::fill", step("is filled"), passed());
        record.add("Cart::pay", step("is paid"), failed("no money"));
        record.add("Cart::ship", step("is shipped"), skipped);
        record.add("greets", json!({}), passed());
        record.add("sums", json!({ "tags": ["maths"] }), failed("off by one"));
        record
    }

    /// Adds a test that has no result.
    pub fn announce(&mut self, id: &str, entry: Value) {
        let line = json!({
            "type": "test", "index": self.tests, "id": id, "name": id, "line": 1, "column": 1,
        });
        self.entries.push(with(line, entry));
        self.tests += 1;
    }

    /// Adds a test with one try, which takes a second.
    pub fn add(&mut self, id: &str, entry: Value, tried: Value) {
        let times = json!({ "number": 1, "start": self.tests, "seconds": 1, "slot": 0 });
        let replay = json!({ "key": "replay", "label": "replay", "text": format!("replay {id}") });
        self.results.push(json!({
            "type": "result", "of": "test", "test": self.tests, "tries": [with(times, tried)],
            "advice": [replay],
        }));
        self.announce(id, entry);
    }

    /// Writes a file, and returns what a try says to attach it.
    pub fn attach(&self, name: &str, bytes: &[u8]) -> Value {
        let path = format!("attachments/api/{name}");
        fs::write(self.path("records").join(&path), bytes).unwrap();
        json!({ "name": name, "path": path })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Writes the record, and returns the command that reports on it.
    pub fn report(&self) -> Command {
        let mut lines = vec![
            json!({ "type": "record", "version": 1, "name": "shop.api", "time": 1e9 }),
            json!({ "type": "catalogue", "target": "api", "filtered_out": 0 }),
        ];
        lines.extend(self.entries.clone());
        lines.push(json!({ "type": "started", "time": 1e9 }));
        lines.push(json!({ "type": "seed", "value": "7", "flags": "--order-seed 7" }));
        lines.extend(self.results.clone());
        lines.extend(
            (!self.is_cut_off).then(|| json!({ "type": "finished", "seconds": self.tests })),
        );
        let text: String = lines.iter().map(|line| format!("{line}\n")).collect();
        fs::write(self.path("records/api.jsonl"), text).unwrap();
        let mut command = tool(self.folder.path());
        command.args(["report", "records"]);
        command
    }

    pub fn page(&self) -> PathBuf {
        let output = self
            .report()
            .args(["--html", "a run.html"])
            .output()
            .unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        self.path("a run.html")
    }
}
