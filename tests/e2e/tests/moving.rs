//! Suites that were written for libtest, through `procession-compat`.
//!
//! The files in `moved` are those suites. Their crates are built by the cargo that built this.

use std::process::Command;

use crate::support::{Cmd, Output, Scratch, checkout, skip_without};

pub const STAND_IN: &str =
    "#[cfg(test)] #[macro_use(test)] extern crate procession_compat as core;\n";
pub const MAIN: &str = "#[cfg(test)] procession_compat::main!();\n";
const STRICT: &str = "#![deny(warnings)]\n#![forbid(unsafe_code)]\n";
const PLAIN: &str = include_str!("moved/plain.rs");
const WRAPPED: &str = include_str!("moved/wrapped.rs");
const WRAPPERS: &str = r#"
tokio = { version = "1", features = ["macros", "rt", "time", "test-util"] }
serial_test = { version = "3", default-features = false, features = ["async"] }
test-case = "3"
"#;

/// `rest` follows the line for `procession-compat` in the manifest.
pub fn package(name: &str, edition: u32, rest: &str, files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::empty();
    let manifest = format!(
        "[workspace]\nresolver = \"3\"\n[package]\nname = {name:?}\nversion = \"0.0.0\"\nedition = \"{edition}\"\n\
         [dev-dependencies]\nprocession-compat = {{ path = {:?} }}\n{rest}",
        checkout().join("crates/compat")
    );
    scratch.write("Cargo.toml", &manifest);
    for (file, text) in files {
        scratch.write(file, text);
    }
    scratch
}

/// A package whose targets `libtest` and `moved` both hold this module.
fn twins(name: &str, edition: u32, crates: &str, (module, text): (&str, &str)) -> Scratch {
    let targets = format!("{crates}[[test]]\nname = \"moved\"\nharness = false\n");
    let files = [
        ("tests/libtest.rs", &*format!("{STRICT}mod {module};")),
        (
            "tests/moved.rs",
            &format!("{STRICT}{STAND_IN}{MAIN}mod {module};"),
        ),
        (&format!("tests/{module}/mod.rs"), text),
    ];
    package(name, edition, &targets, &files)
}

/// Gives our run.
#[track_caller]
fn assert_agree(cargo: impl Fn(&str) -> Cmd, arguments: &str) -> Output {
    let [theirs, ours] = ["libtest", "moved"]
        .map(|target| cargo(&format!("test --test {target} -- {arguments}")).run());
    let seen = |output: &Output| {
        let lines = output
            .stdout
            .lines()
            .filter(|it| it.starts_with("test ") || it.ends_with(": test"));
        let lines = lines.map(|line| line.split("; finished").next().unwrap().to_owned());
        let mut lines: Vec<String> = lines.filter(|it| !it.starts_with("test did")).collect();
        // On several threads, libtest reports tests as they end.
        if !arguments.contains("--list") {
            lines.sort();
        }
        (output.code, lines)
    };
    assert!(!seen(&theirs).1.is_empty(), "{theirs}");
    assert_eq!(seen(&ours), seen(&theirs), "{ours}");
    ours
}

#[test]
fn ids_verdicts_and_lists_are_libtests() {
    let scratch = twins("moved-plain", 2021, "", ("plain", PLAIN));
    let cargo = |arguments: &str| scratch.cargo(arguments);
    let all = assert_agree(cargo, "").exits(101);
    assert_eq!(all.ids(), assert_agree(cargo, "--list").listed());
    for arguments in [
        "--ignored",
        "--list --ignored",
        "marked --skip below",
        "--exact plain::a::r#loop::r#match",
    ] {
        assert_agree(cargo, arguments);
    }

    let ours = |arguments: &str| {
        let command = cargo("test --test moved --").words(arguments);
        command.env("PROCESSION_NO_HISTORY", "").run()
    };
    let ids = ["plain::fails", "plain::a::r#loop::r#match"];
    scratch.write("order", &ids.join("\n"));
    assert_eq!(ours("--order-file order").exits(101).ids(), ids);
    let again = ours("--order-file order --last-failed");
    assert_eq!(again.exits(101).ids(), ids[..1]);
}

#[test]
fn the_oldest_and_the_newest_edition_move_over() {
    for edition in [2018, 2024] {
        let scratch = twins(&format!("moved-{edition}"), edition, "", ("plain", PLAIN));
        assert_agree(|arguments| scratch.cargo(arguments), "");
    }
}

#[test]
fn the_stand_in_holds_on_nightly() {
    let probe = Command::new("rustup").args(["toolchain", "list"]).output();
    let has_nightly = probe.is_ok_and(|it| String::from_utf8_lossy(&it.stdout).contains("nightly"));
    if skip_without("a nightly toolchain", has_nightly) {
        return;
    }
    let scratch = twins("moved-nightly", 2024, "", ("plain", PLAIN));
    let cargo = |arguments: &str| {
        let command = scratch.enter(Cmd::new("rustup").words("run nightly cargo"));
        let folder = Scratch::target_dir().with_file_name("nightly");
        command.words(arguments).env("CARGO_TARGET_DIR", folder)
    };
    assert_agree(cargo, "");
}

#[test]
fn wrapped_tests_run_and_serial_holds_in_every_placement() {
    let scratch = twins("moved-wrapped", 2021, WRAPPERS, ("wrapped", WRAPPED));
    assert_agree(|arguments| scratch.cargo(arguments), "--test-threads 8")
        .says("15 passed; 2 failed; 1 ignored")
        .never_says("one at a time")
        .never_says("never run");

    let hidden = "use serial_test::serial as alone;
        #[serial_test::serial] fn helper() { wrapped::hold(\"hidden\") }
        #[test] fn hidden_a() { helper() }
        #[test] fn hidden_b() { helper() }
        #[test] #[alone] fn hidden_c() { wrapped::hold(\"hidden\") }";
    scratch.edit("tests/moved.rs", |text| text + hidden);
    let run = scratch
        .cargo("test --test moved -- hidden_ --test-threads 3")
        .run();
    run.exits(0)
        .says("3 passed")
        .says("tests/moved.rs:5: tests run one at a time");
}

#[test]
fn stacked_attributes_make_one_test_and_classes_work_beside_them() {
    let source = r#"
        #[test] #[test] fn twice() {}
        #[test] #[::std::prelude::v1::test] fn with_the_built_in() {}
        #[test] #[test(tags = ["chosen"])] fn options_last() {}
        #[test(tags = ["chosen"])] #[tokio::test] async fn options_above() {}
        #[tokio::test] #[test(tags = ["chosen"])] async fn options_below() {}
        #[procession::test] fn native() {}
        #[test] fn outer() { #[test] fn inner() {} }
        #[derive(Default)] struct Class;
        #[procession::class] impl Class { #[test] fn member(&mut self) {} }
        #[::std::prelude::v1::test] fn bypasses() {}
        macro_rules! as_ntest_and_rstest_reuse_do { ($($it:item)*) => { #[test] fn table_1() {} } }
        as_ntest_and_rstest_reuse_do! { #[test_case(1)] fn table() {} #[template] #[rstest] fn rows() {} }
    "#;
    let rest = format!(
        "{WRAPPERS}procession = {{ path = {:?} }}\n[lib]\nharness = false\n",
        checkout()
    );
    let root = format!("{STAND_IN}{MAIN}{source}");
    let scratch = package("moved-stacked", 2024, &rest, &[("src/lib.rs", &root)]);
    let chosen = "options_above:ok options_below:ok options_last:ok";
    let all = format!(
        "inner:ok {chosen} outer:ok table_1:ok twice:ok with_the_built_in:ok native:ok member:ok"
    );
    let run = scratch.cargo("test --lib").run().exits(0).gives(&all);
    run.says("never run:\n    src/lib.rs:13: #[::std::prelude::v1::test] bypasses\n  their");
    scratch
        .cargo("test --lib -- --tags chosen")
        .run()
        .gives(chosen);
}

#[test]
fn a_no_std_library_keeps_its_doctests_and_a_program_its_main() {
    let library = format!(
        "#![no_std]\n{STRICT}{STAND_IN}{MAIN}
        /// ```
        /// assert_eq!(moved_targets::two(), 2);
        /// ```
        pub fn two() -> u8 {{ core::cmp::max(1, 2) }}
        #[test] fn in_library() -> Result<(), u8> {{ Err(two()) }}
        #[test] fn plain() {{}}"
    );
    let program = format!(
        "{STRICT}{STAND_IN}{MAIN}
        fn greet() {{ println!(\"hello\") }}
        #[cfg_attr(not(all(target_os = \"linux\", target_env = \"gnu\")), cfg(not(test)))]
        fn main() {{ greet() }}
        #[test] fn in_program() {{ greet(); panic!() }}
        #[test] #[ignore] fn with_options() {{}}"
    );
    let targets = "[lib]\nharness = false\n[[bin]]\nname = \"moved-targets\"\nharness = false\n";
    let files = [("src/lib.rs", &*library), ("src/main.rs", &program)];
    let scratch = package("moved-targets", 2018, targets, &files);
    assert_eq!(scratch.cargo("run").run().exits(0).stdout, "hello\n");
    scratch.cargo("test --doc").run().exits(0).says("1 passed");
    for (target, verdicts, failed) in [
        ("--lib", "in_library:FAILED plain:ok", "in_library"),
        (
            "--bins",
            "in_program:FAILED with_options:ignored",
            "in_program",
        ),
    ] {
        let run = scratch
            .cargo("test")
            .arg(target)
            .run()
            .exits(101)
            .gives(verdicts);
        let replay = scratch.enter(run.replay_after(&format!("---- {failed}")));
        replay.run().exits(101).gives(&format!("{failed}:FAILED"));
    }
    let nextest = Command::new(env!("CARGO"))
        .args(["nextest", "--version"])
        .output();
    if !skip_without("cargo-nextest", nextest.is_ok_and(|it| it.status.success())) {
        let run = scratch.cargo("nextest run --no-fail-fast").run().exits(100);
        run.says("3 tests run: 1 passed, 2 failed, 1 skipped");
    }
}

#[test]
fn half_an_edit_does_not_compile() {
    let extern_crate = "extern crate procession_compat as core;`";
    let cases = [
        (
            "no_main",
            format!("{STAND_IN}fn main() {{}}"),
            false,
            "no `main` that runs them",
        ),
        ("no_stand_in", MAIN.to_owned(), false, extern_crate),
        (
            "no_macro_use",
            format!("extern crate procession_compat as core;{MAIN}"),
            false,
            "`#[test]` is still the built-in",
        ),
        (
            "no_rename",
            format!("#[macro_use(test)] extern crate procession_compat;{MAIN}"),
            false,
            "does not stand in for `core`",
        ),
        (
            "glob",
            format!("{STAND_IN}{MAIN}mod m {{ use std::prelude::v1::*; #[test] fn t() {{}} }}"),
            false,
            "`test` is ambiguous",
        ),
        (
            "libtest",
            format!("{STAND_IN}{MAIN}"),
            true,
            "set `harness = false`",
        ),
        (
            "libtest_no_main",
            STAND_IN.to_owned(),
            true,
            "set `harness = false`",
        ),
    ];
    let target = |(name, _, harness, _): &(_, _, _, _)| {
        format!("[[test]]\nname = {name:?}\nharness = {harness}\n")
    };
    let scratch = package(
        "moved-half",
        2021,
        &cases.iter().map(target).collect::<String>(),
        &[],
    );
    for (name, header, ..) in &cases {
        scratch.write(
            &format!("tests/{name}.rs"),
            &format!("{header}\n#[test] fn kept() {{}}"),
        );
    }
    for (name, _, _, message) in cases {
        let run = scratch.cargo("test --no-run --test").arg(name).run();
        run.exits(101).says(message);
    }
}

#[test]
fn without_the_stand_in_a_dropped_test_is_named() {
    let root = r#"procession::main!();
        mod only_wrapped;
        use tokio::{test as renamed};
        #[procession::test] fn kept() { let _ = include_str!("quoted/mod.rs"); }
        #[tokio::test] #[procession::test] async fn kept_too() {}
        // #[tokio::test] async fn in_a_comment() {}"#;
    let wrapped = "#[tokio::test]
        async fn kept() { panic!() }
        #[test_case::test_case(1)] fn table(_: u8) {}
        #[crate::renamed] async fn by_another_name() {}
        #[cfg_attr(test, tokio::test)] async fn on_a_condition() {}
        mod group { use tokio::{test, time as _}; #[test] async fn in_braces() {} }";
    let rest = format!(
        "{WRAPPERS}procession = {{ path = {:?} }}\n[[test]]\nname = \"suite\"\nharness = false\n",
        checkout()
    );
    let files = [
        ("tests/suite.rs", root),
        ("tests/only_wrapped/mod.rs", wrapped),
        ("tests/quoted/mod.rs", wrapped),
        ("tests/other.rs", wrapped),
    ];
    let scratch = package("moved-not", 2021, &rest, &files);
    let named = "never run:
    tests/only_wrapped/mod.rs:2: #[tokio::test] kept
    tests/only_wrapped/mod.rs:3: #[test_case::test_case] table
    tests/only_wrapped/mod.rs:4: #[crate::renamed] by_another_name
    tests/only_wrapped/mod.rs:5: #[tokio::test] on_a_condition
    tests/only_wrapped/mod.rs:6: #[test] in_braces
  add `procession-compat`";
    let run = |arguments| {
        scratch
            .cargo("test --test suite --")
            .words(arguments)
            .run()
            .exits(0)
    };
    for arguments in ["", "--list", "table"] {
        run(arguments).says(named);
    }
    run("--exact kept").gives("kept:ok").never_says("never run");
}

#[test]
fn the_manual_shows_what_a_moved_suite_prints() {
    let read = |page| std::fs::read_to_string(checkout().join(page)).unwrap();
    let block = |page: &str, language| {
        let rest = page.split_once(&format!("```{language}\n")).unwrap().1;
        rest.split_once("```").unwrap().0.to_owned()
    };
    let page = read("docs/moving.md");
    let example = block(&page, "rs");
    assert!(example.starts_with(&block(&read("README.md"), "rs")));
    let glob = "#[cfg(test)] mod with_glob { use core::test; #[allow(unused_imports)] use std::prelude::v1::*; #[test] fn runs() {} }";
    let files = [("src/lib.rs", &*format!("{STRICT}{example}{glob}"))];
    let scratch = package("moved-manual", 2024, "[lib]\nharness = false\n", &files);
    let run = |filter| scratch.cargo("test --lib").arg(filter).run().exits(0);
    run("tests::").says(&block(&page, "text"));
    run("with_glob").gives("runs:ok");
}
