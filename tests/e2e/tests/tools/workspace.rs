//! cargo, in a workspace whose members have libtest binaries too.

use std::fs;

use super::TALK;
use crate::support::{Cmd, Scratch, checkout};

/// A workspace in the folder `root`, so that there is a place above it. Its members, `front` and
/// `back`, have the same targets.
struct Workspace {
    scratch: Scratch,
    name: &'static str,
}

impl Workspace {
    fn new(name: &'static str) -> Self {
        let scratch = Scratch::empty();
        scratch.write(
            "root/Cargo.toml",
            "[workspace]\nmembers = [\"crates/*\"]\nresolver = \"3\"\n",
        );
        let lock = |folder| scratch.path().join(folder).join("Cargo.lock");
        fs::rename(lock("."), lock("root")).unwrap();
        for member in ["front", "back"] {
            let write = |file, text| scratch.write(&format!("root/crates/{member}/{file}"), text);
            let manifest = format!(
                "[package]\nname = \"{name}-{member}\"\nedition = \"2024\"\n\
                 [lib]\ndoctest = false\n\
                 [features]\nfragile = []\n\
                 [dev-dependencies]\nprocession = {{ path = {:?} }}\n\
                 [[test]]\nname = \"user-story\"\nharness = false\n",
                checkout()
            );
            write("Cargo.toml", manifest.as_str());
            write("src/lib.rs", "#[test]\nfn unit() {}\n");
            write("tests/plain.rs", "#[test]\nfn ordinary() {}\n");
            write("tests/user-story.rs", include_str!("suites/member.rs"));
            write("tests/talk/mod.rs", TALK);
        }
        Self { scratch, name }
    }

    fn enter(&self, command: Cmd) -> Cmd {
        self.scratch
            .enter(command)
            .dir(self.scratch.path().join("root"))
    }

    fn cargo(&self, arguments: &str) -> Cmd {
        self.enter(Cmd::new(env!("CARGO")).words(arguments))
    }

    fn story(&self, member: &str, arguments: &str) -> Cmd {
        self.cargo(&format!(
            "test -p {}-{member} --test user-story {arguments}",
            self.name
        ))
    }
}

#[test]
fn variables_steer_the_harness_and_leave_libtest_binaries_alone() {
    Workspace::new("steered")
        .cargo("test -p steered-front")
        .env("PROCESSION_ORDER", "method-name")
        .env("PROCESSION_TAGS", "db")
        .env("PROCESSION_PARAM_ORIGIN", "outside")
        .run()
        .exits(0)
        .gives("unit:ok ordinary:ok read:ok write:ok")
        .called("read from outside, write from outside");
}

#[test]
fn the_nearest_settings_file_up_to_the_workspace_root_wins() {
    let workspace = Workspace::new("settings");
    let place = |folder: &str| {
        let content = format!("[params]\norigin = {folder:?}\n");
        workspace
            .scratch
            .write(&format!("{folder}/harness.toml"), &content);
    };
    let assert_reads = |member, origin: &str| {
        let output = workspace.story(member, "parse").run().exits(0);
        output.called(&format!("parse from {origin}"));
    };
    place(".");
    assert_reads("front", "nowhere");
    for folder in ["root", "root/crates", "root/crates/front"] {
        place(folder);
        assert_reads("front", folder);
    }
    assert_reads("back", "root/crates");
    workspace.scratch.edit("root/Cargo.toml", |manifest| {
        manifest.replace("crates/*", "crates/front\", \"crates/back") + "exclude = [\"crates\"]\n"
    });
    assert_reads("back", "root/crates");
}

#[test]
fn a_junit_folder_keeps_the_reports_of_namesake_targets_apart() {
    let workspace = Workspace::new("reported");
    let folder = workspace.scratch.path().join("reports/");
    workspace
        .cargo("test")
        .env("PROCESSION_JUNIT", &folder)
        .run()
        .exits(0);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    for member in ["front", "back"] {
        let file = folder.join(format!("reported-{member}.user_story.xml"));
        let text = fs::read_to_string(file).unwrap();
        let report = roxmltree::Document::parse(&text).unwrap();
        let cases = report
            .descendants()
            .filter(|node| node.has_tag_name("testcase"));
        let names: Vec<&str> = cases.filter_map(|case| case.attribute("name")).collect();
        assert_eq!(names, ["write", "parse", "read"]);
    }
}

#[test]
fn a_pasted_replay_command_finds_the_target_the_feature_and_the_parameters() {
    let workspace = Workspace::new("replayed");
    let failed = workspace
        .cargo("test --features replayed-back/fragile --test user-story -- --param")
        .arg("origin=Ada's $HOME")
        .run()
        .exits(101)
        .says("replay: cargo test -p replayed-back --test user-story ");
    workspace
        .enter(failed.replay_after("---- breaks"))
        .run()
        .exits(101)
        .gives("breaks:FAILED")
        .says("broken from Some(\"Ada's $HOME\")");
}
