//! Crates with something unusual in them, which must move over from libtest all the same.

use std::fs;

use crate::moving::{MAIN, STAND_IN, package};
use crate::support::{Scratch, checkout};

const LIB: &str = "[lib]\nharness = false\n";

/// A moved library, whose root file has `top` above the lines that move it.
fn library(name: &str, top: &str, source: &str) -> Scratch {
    let root = format!("{top}\n{STAND_IN}{MAIN}{source}");
    package(name, 2021, LIB, &[("src/lib.rs", &root)])
}

fn with_procession(table: &str) -> String {
    format!("procession = {{ path = {:?} }}\n{table}", checkout())
}

#[test]
fn a_library_and_a_program_of_one_name_keep_their_own_report_history_and_replay() {
    let source = |body: &str| format!("{STAND_IN}{MAIN}#[test] fn sums() {{ {body} }}");
    let targets = format!("{LIB}[[bin]]\nname = \"till\"\nharness = false\n");
    let program = source("") + "#[cfg(not(test))] fn main() {}";
    let files = [
        ("src/lib.rs", &*source("panic!()")),
        ("src/main.rs", &program),
    ];
    let scratch = package("till", 2021, &targets, &files);
    let cargo = |arguments: &str| scratch.cargo(arguments).env("PROCESSION_NO_HISTORY", "0");

    let both = cargo("test --lib --bins --no-fail-fast -- --junit reports/").run();
    for (file, has_failed) in [("till.till.xml", true), ("till.till-bin.xml", false)] {
        let report = fs::read_to_string(scratch.path().join("reports").join(file)).unwrap();
        assert_eq!(report.contains("<failure"), has_failed, "{report}");
    }
    cargo("test --lib -- --last-failed")
        .run()
        .gives("sums:FAILED");

    let both = both.says("replay: cargo test -p till --lib -- sums --exact");
    scratch.write("src/lib.rs", &source(""));
    let replay = scratch.enter(both.replay_after("---- sums"));
    replay.run().exits(0).gives("sums:ok");
}

#[test]
fn lints_that_a_crate_forbids_are_neither_allowed_nor_broken() {
    let forbid = "#![deny(warnings)]
        #![forbid(unused, unused_imports, dead_code, unused_extern_crates, macro_use_extern_crate)]
        #![forbid(unsafe_code, unreachable_pub, unused_qualifications)]\n";
    let tests = "#[test] fn bare() {}
        #[test] fn returns() -> Result<(), u8> { Ok(()) }
        #[test(cases = [1])] fn each(#[case] _n: u8) {}";
    let native = tests.replace("#[test", "#[procession::test");
    // The line that imports `test` is the user's own, and that lint objects to it.
    let moved = forbid.replace(", macro_use_extern_crate", "");
    let files = [
        (
            "tests/moved.rs",
            &*format!("{moved}{STAND_IN}{MAIN}{tests}"),
        ),
        (
            "tests/own.rs",
            &format!("{forbid}procession::main!(); {native}"),
        ),
    ];
    let targets = ["moved", "own"].map(|it| format!("[[test]]\nname = {it:?}\nharness = false\n"));
    let targets = with_procession(&targets.concat());
    let scratch = package("forbidding", 2021, &targets, &files);
    for target in ["test --test moved", "test --test own"] {
        let run = scratch.cargo(target).run().exits(0);
        run.says("3 passed").never_says("warning");
    }
}

#[test]
fn clippy_lets_tests_unwrap_and_nothing_else() {
    let unwrap = "\"7\".parse::<u8>().unwrap();";
    let source = format!(
        "#[test] fn bare() {{ {unwrap} }}
        #[test] #[ignore] fn with_an_option() {{ {unwrap} }}
        #[tokio::test] async fn wrapped() {{ {unwrap} }}
        #[procession::test] fn native() {{ {unwrap} }}
        #[derive(Default)] struct Class;
        #[procession::class] impl Class {{ #[test] fn member() {{ {unwrap} }} }}
        #[allow(dead_code)] fn no_test() {{ {unwrap} }}"
    );
    let root = format!("#![deny(clippy::unwrap_used)]\n{STAND_IN}{MAIN}{source}");
    let files = [
        ("tests/api.rs", &*root),
        ("clippy.toml", "allow-unwrap-in-tests = true\n"),
    ];
    let rest = with_procession(
        "tokio = { version = \"1\", features = [\"macros\", \"rt\"] }\n\
         [[test]]\nname = \"api\"\nharness = false\n",
    );
    let scratch = package("unwrapping", 2021, &rest, &files);
    let run = scratch.cargo("clippy --tests").run().exits(101);
    run.says("fn no_test").says("due to 1 previous error");
}

#[test]
fn inner_tests_of_one_name_each_get_an_id() {
    let source = "pub fn first() { #[test] fn holds() {} }
pub fn second() { #[test] fn holds() { panic!() } }
#[test] fn holds() {}";
    let scratch = library("inner-twins", "", source);
    let run = scratch.cargo("test --lib").run().exits(101);
    let run = run.gives("holds:ok holds#2:ok holds#3:FAILED");
    let replay = scratch.enter(run.replay_after("---- holds#3"));
    replay.run().exits(101).gives("holds#3:FAILED");
}

#[test]
fn a_crate_with_a_module_called_core_renames_the_dependency() {
    let root = "#[cfg(test)] #[macro_use(test)] extern crate core as procession_compat;
        #[cfg(test)] procession_compat::main!();
        /// ```
        /// assert_eq!(cored::core::larger(), core::cmp::max(1, 2));
        /// ```
        pub mod core { pub fn larger() -> u8 { ::core::cmp::max(1, 2) } }
        #[test] fn bare() { assert_eq!(core::larger(), 2) }
        #[::core::prelude::v1::test] fn as_a_macro_writes_it() {}";
    let scratch = package("cored", 2021, LIB, &[("src/lib.rs", root)]);
    scratch.edit("Cargo.toml", |manifest| {
        manifest.replace(
            "procession-compat = {",
            "core = { package = \"procession-compat\",",
        )
    });
    let run = scratch.cargo("test --lib").run().exits(0);
    run.gives("as_a_macro_writes_it:ok bare:ok");
    scratch.cargo("test --doc").run().exits(0).says("1 passed");
}

#[test]
fn a_crate_of_procedural_macros_sets_its_attributes_aside() {
    let source = "#[cfg_attr(not(test), proc_macro)]
        pub fn unchanged(input: proc_macro::TokenStream) -> proc_macro::TokenStream { input }
        #[test] fn parses() {}";
    let scratch = library("deriving", "#![deny(warnings)]", source);
    scratch.edit("Cargo.toml", |manifest| manifest + "proc-macro = true\n");
    scratch.write(
        "tests/user.rs",
        "deriving::unchanged! { #[test] fn expands() {} }",
    );
    let run = scratch.cargo("test --lib --test user").run().exits(0);
    run.says("test parses ... ok").says("test expands ... ok");
}

#[test]
fn a_program_with_a_c_entry_point_sets_it_aside() {
    let root = format!(
        "#![cfg_attr(not(test), no_main)]\n{STAND_IN}{MAIN}
        #[cfg(not(test))] #[unsafe(no_mangle)]
        extern \"C\" fn main(_count: i32, _words: *const *const u8) -> i32 {{ 7 }}
        #[test] fn runs() {{}}"
    );
    let table = "[[bin]]\nname = \"entered\"\nharness = false\n";
    let scratch = package("entered", 2024, table, &[("src/main.rs", &root)]);
    scratch.cargo("run").run().exits(7);
    scratch.cargo("test").run().exits(0).gives("runs:ok");
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_program_keeps_its_main_when_procession_is_in_a_shared_library() {
    let root = format!(
        "{STAND_IN}{MAIN}fn main() {{}}
        #[test] fn counts() {{ assert_eq!(shared::three(), 3) }}
        mod later {{ #[test] fn is_registered() {{}} }}"
    );
    let shared = format!(
        "[package]\nname = \"shared\"\nedition = \"2021\"\n[lib]\ncrate-type = [\"dylib\"]\n[dependencies]\n{}",
        with_procession("")
    );
    let files = [
        ("src/main.rs", &*root),
        ("shared/Cargo.toml", &shared),
        (
            "shared/src/lib.rs",
            "pub use procession::TempDir; pub fn three() -> u8 { 3 }",
        ),
    ];
    let rest = "shared = { path = \"shared\" }\n[[bin]]\nname = \"linked\"\nharness = false\n";
    let run = package("linked", 2021, rest, &files).cargo("test").run();
    run.exits(0).gives("counts:ok is_registered:ok");
}
