//! Tests that the compiler drops without a word, and that a warning must name.

use crate::moving::{MAIN, STAND_IN, package};
use crate::support::Scratch;

#[test]
fn a_test_without_the_prelude_is_named_until_it_imports_the_attribute() {
    let source = "
        #[cfg(unix)] mod other {}
        #[cfg(any())] mod off { #[test] fn left_out() {} }
        #[no_implicit_prelude] mod inline { /* here */ #[test] fn first() {} }
        #[no_implicit_prelude] mod apart;";
    let apart =
        "/* here */ #[test] fn second() -> ::std::io::Result<()> { ::std::io::Result::Ok(()) }";
    let own = format!("procession::main!();{source}");
    let native = Scratch::new("preludeless", 2021, &[("suite", &own)]);
    let table = "[[test]]\nname = \"suite\"\nharness = false\n";
    let root = format!("{}{}{source}", STAND_IN.trim_end(), MAIN.trim_end());
    let moved = package(
        "preludeless-moved",
        2021,
        table,
        &[("tests/suite.rs", &root)],
    );

    for (scratch, home) in [(native, "procession"), (moved, "core")] {
        scratch.write("tests/apart/mod.rs", apart);
        let import = format!("use ::{home}::test;");
        let run = scratch.cargo("test").run().says(
            "never run:\n    tests/suite.rs:4: #[test] first\n    tests/apart/mod.rs:1: #[test] second\n  under",
        );
        run.says(&import);
        for file in ["tests/suite.rs", "tests/apart/mod.rs"] {
            scratch.edit(file, |text| text.replace("/* here */", &import));
        }
        let run = scratch.cargo("test").run().exits(0);
        run.says("2 passed").never_says("never run");
    }
}

#[test]
fn only_the_very_file_that_is_included_counts_as_text() {
    let root = r#"procession::main!();
        mod shelf; mod both;
        #[procession::test] fn reads() {
            let _ = (include_str!("mod.rs"), include_str!("./both/../both/mod.rs"), include_str!("suite.rs"));
        }
        #[::core::prelude::v1::test] fn in_root() {}"#;
    let scratch = Scratch::new("including", 2021, &[("suite", root)]);
    scratch.edit("Cargo.toml", |manifest| {
        manifest.replace("[package]", "[package]\nautotests = false")
    });
    for (file, test) in [
        ("shelf/", "on_shelf"),
        ("both/", "in_both"),
        ("", "in_text"),
    ] {
        let source = format!("#[::core::prelude::v1::test] fn {test}() {{}}");
        scratch.write(&format!("tests/{file}mod.rs"), &source);
    }
    let run = scratch.cargo("test").run().exits(0);
    let run = run.says("] in_root").says("] on_shelf").says("] in_both");
    run.never_says("in_text");
    let denied = scratch
        .cargo("test -- --deny dropped-tests")
        .run()
        .exits(101);
    denied.says("1 passed; 1 failed").says("] in_root");
}
