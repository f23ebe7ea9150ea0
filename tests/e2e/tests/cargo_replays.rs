//! A replay has cargo build the binary that failed, however the run selected it.

use crate::support::{Output, Scratch, checkout};

const FAILING: &str =
    "procession::main!(); #[procession::test] fn rounds() { assert!(!money::IS_FAST) }";

/// A workspace in the folder `code`. The tests of `NAME-app` fail if `money` has the feature `fast`,
/// which only `NAME-tool` asks for.
fn workspace(name: &str, more: &str) -> Scratch {
    let scratch = Scratch::empty();
    let lock = std::fs::read_to_string(scratch.path().join("Cargo.lock")).unwrap();
    let write = |file: &str, text: &str| scratch.write(&format!("code/{file}"), text);
    let package = |member| format!("[package]\nname = \"{name}-{member}\"\nedition = \"2021\"\n");
    let money = format!("[dependencies.money]\npackage = \"{name}-money\"\npath = \"../money\"\n");
    write("Cargo.lock", &lock);
    write(
        "Cargo.toml",
        &format!("[workspace]\nresolver = \"2\"\nmembers = [\"all/*\"]\n{more}"),
    );
    write(
        "all/money/Cargo.toml",
        &(package("money") + "[features]\nfast = []\n"),
    );
    write(
        "all/money/src/lib.rs",
        "pub const IS_FAST: bool = cfg!(feature = \"fast\");",
    );
    write(
        "all/tool/Cargo.toml",
        &(package("tool") + &money + "features = [\"fast\"]\n"),
    );
    write("all/tool/src/lib.rs", "");
    let rest = format!(
        "[dependencies.procession]\npath = {:?}\n[lib]\nharness = false\n[[test]]\nname = \"prices\"\nharness = false\n",
        checkout()
    );
    write("all/app/Cargo.toml", &(package("app") + &money + &rest));
    write("all/app/src/lib.rs", FAILING);
    write("all/app/tests/prices.rs", FAILING);
    scratch
}

/// Runs cargo in `folder`, and then the replay of its failure. Returns the first run.
#[track_caller]
fn fails_again(scratch: &Scratch, folder: &str, arguments: &str) -> Output {
    let folder = scratch.path().join(folder);
    let failed = scratch.cargo(arguments).dir(&folder).run().exits(101);
    let replay = scratch.enter(failed.replay_after("---- rounds"));
    replay
        .dir(&folder)
        .run()
        .exits(101)
        .says("test rounds ... FAILED");
    failed
}

#[test]
fn a_replay_has_the_features_that_other_packages_and_flags_turned_on() {
    let scratch = workspace("united", "");
    for (folder, selection) in [
        ("code", ""),
        ("code/all/app", "--workspace"),
        ("code", "--workspace --exclude united-money"),
        ("code", "-p united-tool -p united-app"),
        ("code", "-p united-app --features money/fast"),
        ("code/all/app", "-Fmoney/fast"),
    ] {
        for target in ["--test prices", "--lib"] {
            fails_again(&scratch, folder, &format!("test {selection} {target}"));
        }
    }
}

#[test]
fn a_replay_selects_the_default_members() {
    let scratch = workspace("usual", "default-members = [\"all/app\", \"all/tool\"]");
    fails_again(&scratch, "code", "test --test prices")
        .says("replay: cargo test -p usual-app --test prices -p usual-tool -- rounds --exact\n");
}

#[test]
fn flags_of_ours_are_kept_from_the_libraries_of_other_packages() {
    let scratch = workspace("guarded", "");
    let run = scratch.cargo("test --lib").env("PROCESSION_TIMEOUT", "9s");
    let run = run.dir(scratch.path().join("code")).run();
    run.says("replay: cargo test -p guarded-app --lib -- ");
}

#[test]
fn a_replay_works_from_outside_the_workspace_and_sees_a_fix() {
    let scratch = workspace("afar", "");
    let from_member = "test --manifest-path=code/all/app/Cargo.toml -F money/fast --test prices";
    fails_again(&scratch, "", from_member);
    let failed = fails_again(
        &scratch,
        "",
        "test --manifest-path code/Cargo.toml --test prices",
    );
    scratch.write(
        "code/all/app/tests/prices.rs",
        &FAILING.replace("!money", "money"),
    );
    let replay = scratch.enter(failed.replay_after("---- rounds"));
    replay.run().exits(0).gives("rounds:ok");
}
