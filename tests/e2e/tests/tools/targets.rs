//! Every kind of cargo's targets, in each layout of its folder.

use std::fs;

use crate::support::{Cmd, Output, Scratch, checkout};

/// A target's table and flag, and what its report is called.
const KINDS: [(&str, &str, &str); 5] = [
    ("[lib]", "--lib", "-lib"),
    ("[[bin]]", "--bin twin", "-bin"),
    ("[[test]]", "--test twin", ""),
    ("[[example]]", "--example twin", "-example"),
    ("[[bench]]", "--bench twin", "-bench"),
];

/// Where its harness would be, each target has one failing test, which has a number of its own.
fn twins(package: &str, kinds: &[(&str, &str, &str)]) -> Scratch {
    let scratch = Scratch::empty();
    let mut manifest = format!(
        "[workspace]\n[package]\nname = {package:?}\nversion = \"0.0.0\"\nedition = \"2024\"\n\
         [dependencies]\nprocession = {{ path = {:?} }}\n",
        checkout()
    );
    for (number, (table, ..)) in kinds.iter().enumerate() {
        let path = format!("{number}.rs");
        manifest +=
            &format!("{table}\nname = \"twin\"\npath = {path:?}\nharness = false\ntest = true\n");
        let test = format!("#[procession::test] fn t{number}() {{ panic!() }}");
        scratch.write(&path, &format!("procession::main!();\n#[cfg(test)] {test}"));
    }
    scratch.write("Cargo.toml", &manifest);
    scratch
}

fn replay(scratch: &Scratch, failed: &Output, test: &str) -> Cmd {
    scratch.enter(failed.replay_after(&format!("---- {test} ")))
}

#[test]
fn namesakes_get_a_report_and_a_replay_each() {
    let scratch = twins("twins", &KINDS);
    let folder = scratch.path().join("reports/");
    let failed = scratch
        .cargo("test --all-targets --no-fail-fast")
        .env("PROCESSION_JUNIT", &folder)
        .run();
    for (number, (_, flag, suffix)) in KINDS.into_iter().enumerate() {
        let report = fs::read_to_string(folder.join(format!("twins.twin{suffix}.xml"))).unwrap();
        for expected in [
            format!("name=\"t{number}\" classname=\"twins.twin{suffix}\""),
            format!("replay: cargo test -p twins {flag} -- t{number} --exact"),
        ] {
            assert!(report.contains(&expected), "{expected}\n{report}");
        }
    }
    replay(&scratch, &failed, "t0").run().gives("t0:FAILED");
    replay(&scratch, &failed, "t1").run().gives("t1:FAILED");
}

#[test]
fn targets_that_differ_only_in_a_hyphen_get_a_report_and_a_history_each() {
    let source = |test| format!("procession::main!(); #[procession::test] fn {test}() {{}}");
    let targets = [("a-b", &*source("hyphen")), ("a_b", &*source("underscore"))];
    let scratch = Scratch::new("spellings", 2024, &targets);
    let run = |arguments| scratch.cargo(arguments).env("PROCESSION_NO_HISTORY", "0");
    run("test -- --junit reports/").run().exits(0);
    for (target, test) in [("a-b", "hyphen"), ("a_b", "underscore")] {
        let path = scratch
            .path()
            .join(format!("reports/spellings.{target}.xml"));
        assert!(fs::read_to_string(path).unwrap().contains(test));
        let history = format!("procession/history/spellings.{target}.test.debug");
        assert!(Scratch::target_dir().join(history).is_file());
    }
}

#[test]
fn a_replay_tells_the_package_from_a_dependency_of_its_name() {
    let scratch = twins("namesake", &KINDS[2..3]);
    // It is outside the workspace, which cannot have two members of one name.
    let other = Scratch::empty();
    other.write("src/lib.rs", "");
    let manifest = "[package]\nname = \"namesake\"\nversion = \"1.0.0\"\nedition = \"2024\"\n";
    other.write("Cargo.toml", manifest);
    let dependency = format!(
        "[dev-dependencies]\nold = {{ package = \"namesake\", path = {:?} }}\n",
        other.path()
    );
    scratch.edit("Cargo.toml", |manifest| manifest + &dependency);
    let failed = scratch.cargo("test").run().says("-p namesake@0.0.0 --test");
    replay(&scratch, &failed, "t0").run().gives("t0:FAILED");
}

/// Building for another layout would build every dependency again, so a binary is moved there.
#[test]
fn the_platform_and_the_lock_folder_are_found_in_every_layout() {
    const HASH: &str = "0123456789abcdef";
    let platform = format!("{}-unknown-none", std::env::consts::ARCH);
    let layouts = [
        ("debug/deps".to_owned(), "--".to_owned()),
        (format!("debug/build/e2e/{HASH}/out"), "--".to_owned()),
        (
            format!("{platform}/release/deps"),
            format!("--release --target {platform} --"),
        ),
        (
            format!("{platform}/debug/build/e2e/{HASH}/out"),
            format!("--target {platform} --"),
        ),
    ];
    for (folder, flags) in layouts {
        let target = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let binary = target.path().join(folder).join(format!("mixed-{HASH}"));
        fs::create_dir_all(binary.parent().unwrap()).unwrap();
        fs::hard_link(env!("CARGO_BIN_EXE_mixed"), &binary).unwrap();
        let mut command = Cmd::new(binary).words("errs").env("CARGO_PKG_NAME", "e2e");
        command.command.env_remove("PROCESSION_LOCK_DIR");
        let expected = format!("replay: cargo test -p e2e --bin mixed {flags} errs\n");
        command.run().says(&expected);
        assert!(target.path().join("procession/locks").is_dir(), "{flags}");
    }
}
