//! rust-analyzer's Run and Debug, and its own diagnostics.
//!
//! `RUST_ANALYZER_ROOT` names a folder in which Debian's packages of it are unpacked; `.ci/tools`
//! makes one.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::language_server::LanguageServer;
use super::line_of;
use crate::support::{Cmd, Output, Scratch, checkout, skip_without};

struct File {
    path: &'static str,
    text: &'static str,
}

const MAIN: File = File {
    path: "tests/suite.rs",
    text: include_str!("suites/edited.rs"),
};
const AUDIT: File = File {
    path: "tests/audit/mod.rs",
    text: include_str!("suites/edited_audit.rs"),
};

struct Editor {
    server: LanguageServer,
    scratch: Scratch,
}

impl Editor {
    fn open(root: &Path, scratch: Scratch) -> Self {
        let libraries = root.join(format!("usr/lib/{}-linux-gnu", std::env::consts::ARCH));
        let mut command = scratch
            .enter(Cmd::new(root.join("usr/bin/rust-analyzer")))
            .env("LD_LIBRARY_PATH", libraries)
            .env("RA_LOG", "error");
        let mut server = LanguageServer::start(&mut command.command);
        server.request(
            "initialize",
            &json!({
                "rootUri": uri(scratch.path()),
                "capabilities": { "experimental": { "serverStatusNotification": true } },
                "initializationOptions": {
                    "cargo": { "sysrootSrc": root.join("usr/lib/rustlib/src/rust/library") },
                    "cachePriming": { "enable": false },
                    "checkOnSave": false,
                },
            }),
        );
        server.notify("initialized", &json!({}));
        let status = server.wait_for(|message| message["params"]["quiescent"] == true);
        assert_eq!(status["params"]["health"], "ok", "{status}");
        Self { server, scratch }
    }

    fn document(&self, file: &File) -> Value {
        json!({ "textDocument": { "uri": uri(&self.scratch.path().join(file.path)) } })
    }

    /// Runs what the one lens on the line with this text runs.
    #[track_caller]
    fn click(&mut self, file: &File, text: &str) -> Output {
        let all = self
            .server
            .request("experimental/runnables", &self.document(file));
        let line = line_of(file.text, text);
        let here = all.as_array().unwrap().iter().filter(|runnable| {
            runnable["location"]["targetSelectionRange"]["start"]["line"] == line
        });
        let [runnable] = here.collect::<Vec<_>>()[..] else {
            panic!("expected one runnable at {text:?}: {all:#}");
        };
        let words = |key: &str| {
            let words = runnable["args"][key].as_array().unwrap().iter();
            words.map(|word| word.as_str().unwrap())
        };
        let words = words("cargoArgs")
            .chain(["--"])
            .chain(words("executableArgs"));
        words.fold(self.scratch.cargo(""), Cmd::arg).run()
    }

    #[track_caller]
    fn assert_runs(&mut self, file: &File, text: &str, ids: &[&str]) {
        let output = self.click(file, text).exits(0);
        assert_eq!(output.ids(), ids, "{output}");
        output.says(&format!("ok. {} passed", ids.len()));
    }

    fn errors(&mut self, file: &File) -> Vec<Value> {
        let report = self
            .server
            .request("textDocument/diagnostic", &self.document(file));
        let items = report["items"].as_array().unwrap().iter();
        items
            .filter(|item| item["severity"] == 1)
            .cloned()
            .collect()
    }

    /// Gives the file this text, unsaved.
    fn show(&mut self, file: &File, text: &str) {
        let mut params = self.document(file);
        params["textDocument"]["languageId"] = json!("rust");
        params["textDocument"]["version"] = json!(1);
        params["textDocument"]["text"] = json!(text);
        self.server.notify("textDocument/didOpen", &params);
    }
}

fn uri(path: &Path) -> String {
    format!("file://{}", path.display())
}

/// One test, because the server takes far longer to start than to answer.
#[test]
fn each_lens_runs_exactly_its_tests_and_only_real_errors_are_shown() {
    let root = std::env::var_os("RUST_ANALYZER_ROOT").map(PathBuf::from);
    if skip_without("rust-analyzer (RUST_ANALYZER_ROOT)", root.is_some()) {
        return;
    }
    let scratch = Scratch::new("edited", 2024, &[("suite", MAIN.text)]);
    scratch.write(AUDIT.path, AUDIT.text);
    let mut editor = Editor::open(&root.unwrap(), scratch);
    let audit = ["Users::Audit::saw_ada", "Users::Audit::saw_ada_once"];
    let users = ["Users::create", "Users::create_again", audit[0], audit[1]];

    editor.assert_runs(&MAIN, "fn ping(", &["ping"]);
    editor.assert_runs(
        &MAIN,
        "fn ping_host(",
        &["ping_host::case_1", "ping_host::case_2"],
    );
    editor.assert_runs(&MAIN, "fn create(", &["Users::create"]);
    editor.assert_runs(&MAIN, "fn emigrates(", &["UsersAbroad::emigrates"]);
    editor.assert_runs(&MAIN, "impl Users {", &users);
    editor.assert_runs(&AUDIT, "impl Audit {", &audit);
    editor.assert_runs(&AUDIT, "fn saw_ada(", &audit[..1]);
    editor.assert_runs(&AUDIT, "fn log_exists(", &["audit::log_exists"]);
    editor
        .click(&MAIN, "fn miscounts(")
        .exits(101)
        .gives("miscounts:FAILED")
        .says("arithmetic abroad")
        .says(&format!(
            "{}:{}:",
            MAIN.path,
            line_of(MAIN.text, "1 + 1") + 1
        ));

    for file in [&MAIN, &AUDIT] {
        assert_eq!(editor.errors(file), [] as [Value; 0]);
    }
    // No errors would also be the answer of a server that does not look inside a class.
    editor.show(
        &MAIN,
        &MAIN.text.replace("self.names.len()", "self.names.len(1)"),
    );
    let errors = editor.errors(&MAIN);
    let lines: Vec<&Value> = errors
        .iter()
        .map(|error| &error["range"]["start"]["line"])
        .collect();
    assert_eq!(
        lines,
        [line_of(MAIN.text, "self.names.len()")],
        "{errors:#?}"
    );
}

const MOVED: File = File {
    path: "src/lib.rs",
    text: "#[cfg(test)]
#[macro_use(test)]
extern crate procession_compat as core;
#[cfg(test)]
procession_compat::main!();

#[cfg(test)]
mod tests {
    #[test]
    fn plain() {}

    #[test]
    #[should_panic]
    fn panics() {
        assert_eq!(core::cmp::max(1, 2), 1);
    }

    #[::core::prelude::v1::test]
    fn wrapped() {}
}
",
};

#[test]
fn a_moved_test_keeps_its_lens() {
    let root = std::env::var_os("RUST_ANALYZER_ROOT").map(PathBuf::from);
    if skip_without("rust-analyzer (RUST_ANALYZER_ROOT)", root.is_some()) {
        return;
    }
    let scratch = Scratch::new("edited-moved", 2024, &[]);
    let compat = checkout().join("crates/compat");
    scratch.edit("Cargo.toml", |manifest| {
        format!("{manifest}procession-compat = {{ path = {compat:?} }}\n[lib]\nharness = false\n")
    });
    scratch.write(MOVED.path, MOVED.text);
    let mut editor = Editor::open(&root.unwrap(), scratch);
    let all = ["tests::panics", "tests::plain", "tests::wrapped"];
    for (text, id) in ["fn panics(", "fn plain(", "fn wrapped("].iter().zip(all) {
        editor.assert_runs(&MOVED, text, &[id]);
    }
    editor.assert_runs(&MOVED, "mod tests", &all);
    assert_eq!(editor.errors(&MOVED), [] as [Value; 0]);
}
