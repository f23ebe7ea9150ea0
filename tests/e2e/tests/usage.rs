//! What the macros accept, and what they must not let vanish.

use crate::support::{Scratch, checkout, fixture};

const UNUSUAL: &str = include_str!("../fixtures/unusual.rs");
const RESULTS: &str = "imported:ok match:ok zulu:ok alpha:ok borrows:ok free_and_ignored:ignored case_1:ok whole_item:ok fragment:ok \
    fn:ok full_path:ok either:ok marked_by_cfg_attr:ok ignored_by_cfg_attr:ignored run_1:ok run_2:ok run_1:ok run_2:ok ordered:ok shadowed:ok";

#[test]
fn odd_but_legal_usage_runs() {
    fixture!("unusual")
        .run()
        .exits(0)
        .gives(RESULTS)
        .says("test struct::pattern::case_2::run_1 ... ok")
        .says("test mod::match - should panic ... ok");
    fixture!("unusual", "r#struct::r#fn --exact")
        .run()
        .gives("fn:ok");
}

#[test]
fn generated_code_passes_the_strictest_lints_in_both_editions() {
    let lints = "#![deny(warnings, trivial_casts, unused_qualifications, unused_results)]
        #![deny(clippy::as_conversions, clippy::pedantic)]\n#![forbid(unsafe_code)]\n";
    let source = format!(
        "{lints}{}",
        UNUSUAL.replace("test.run();", "let _outcome = test.run();")
    );
    for edition in [2021, 2024] {
        let scratch = Scratch::new(
            &format!("strict-{edition}"),
            edition,
            &[("strict", &source)],
        );
        scratch
            .cargo("clippy --tests")
            .run()
            .exits(0)
            .never_says("warning");
    }
}

#[test]
fn everything_is_registered_in_inventory_without_a_warning() {
    let source = r#"#![deny(warnings)]
        #![forbid(unsafe_code)]
        #[macro_use(test)]
        extern crate procession_compat as core;
        procession_compat::main!();

        use procession::private::{NamedOrderer, Registration};

        #[derive(Default)]
        struct Cart;
        #[procession::class]
        impl Cart { #[test] fn is_empty() {} }

        #[derive(Default)]
        struct Database;
        #[procession::fixture]
        impl Database {}

        #[procession::setup]
        fn start() {}

        procession::register_orderer!("mine", procession::order::Source);

        #[test]
        fn moved() {}

        #[procession::test]
        fn lists() {
            let mut names: Vec<_> = inventory::iter::<Registration>()
                .map(|registration| match registration {
                    Registration::Class(class) => class.def.name,
                    Registration::Test(test) => test.def.name,
                })
                .chain(inventory::iter::<NamedOrderer>().map(|orderer| orderer.name))
                .collect();
            names.sort_unstable();
            println!("registered: {}.", names.join(" "));
        }"#;
    let scratch = Scratch::new("registered", 2024, &[("registered", source)]);
    let dependencies = format!(
        "[dev-dependencies]\ninventory = \"0.3\"\nprocession-compat = {{ path = {:?} }}",
        checkout().join("crates/compat")
    );
    scratch.edit("Cargo.toml", |manifest| {
        manifest.replace("[dev-dependencies]", &dependencies)
    });
    scratch
        .cargo("test -- --show-output")
        .run()
        .exits(0)
        .says("registered: Cart ClassTempDir Database TempDir lists mine moved start.")
        .never_says("warning");
}

#[test]
fn a_free_test_gets_its_fixtures_however_it_borrows_them() {
    let mut source = String::from("procession::main!();\n");
    for n in 0..4 {
        source += &format!(
            "struct F{n}(usize); #[procession::fixture] impl F{n} {{ #[new] fn new() -> Self {{ Self({n}) }} }}\n"
        );
    }
    // Below its leading 1, each bit of the number is a parameter, and says whether that is mutable.
    for shape in 1..32_u32 {
        let (mut parameters, mut body) = (String::new(), format!("println!(\"ran {shape}.\");"));
        for n in 0..shape.ilog2() {
            let how = if shape >> n & 1 == 1 { "mut" } else { "" };
            parameters += &format!("f{n}: &{how} F{n}, ");
            body += &format!("assert_eq!(f{n}.0, {n});");
        }
        source += &format!("#[procession::test] fn t{shape}({parameters}) {{ {body} }}\n");
    }
    let scratch = Scratch::new("borrowers", 2024, &[("borrowers", &source)]);
    let output = scratch.cargo("test -- --show-output").run().exits(0);
    (1..32).fold(output, |output, shape| {
        output.says(&format!("ran {shape}."))
    });
}

#[test]
fn tests_of_one_signature_keep_their_own_verdicts_and_stack_frames() {
    let mut members = String::from(
        "#[test] #[inline(never)] fn own_attribute(&mut self) {}
        #[test] fn opaque_a(&self) -> opaque!() { Ok::<(), u8>(()) }
        #[test] fn opaque_b(&self) -> opaque!() { Ok::<(), String>(()) }
        #[test] fn panics(&mut self) { panic!() }\n",
    );
    let mut expected = String::from("own_attribute:ok opaque_a:ok opaque_b:ok panics:FAILED");
    // Together, the arrays of either signature would overflow the stack.
    let large = "let large = [0_u8; 1 << 20]; std::hint::black_box(&large);";
    for n in 0..12 {
        members += &format!(
            "#[test] fn plain_{n}(&mut self) {{ {large} }}
            #[test] fn result_{n}(&self) -> Result<(), u8> {{ {large} if {n} == 7 {{ Err({n}) }} else {{ Ok(()) }} }}\n"
        );
        let verdict = if n == 7 { "FAILED" } else { "ok" };
        expected += &format!(" plain_{n}:ok result_{n}:{verdict}");
    }
    let source = format!(
        "#![deny(warnings)] procession::main!();
        macro_rules! opaque {{ () => {{ Result<(), impl std::fmt::Debug> }} }}
        #[derive(Default)] struct Alike; #[procession::class] impl Alike {{ {members} }}"
    );
    let scratch = Scratch::new("alike", 2021, &[("alike", &source)]);
    let run = scratch.cargo("test").env("RUST_BACKTRACE", "1").run();
    run.exits(101).gives(&expected).says("Alike::panics\n");
}

#[test]
fn a_release_build_registers_every_test_and_replays_as_release() {
    let failing = "#[procession::test] fn fails() { assert!(cfg!(debug_assertions)); }";
    let scratch = Scratch::new(
        "optimised",
        2021,
        &[("optimised", &format!("{UNUSUAL}{failing}"))],
    );
    // Only the user's crate is optimised, which is where a registration could be lost.
    scratch.edit("Cargo.toml", |manifest| {
        manifest + "[profile.release]\nlto = true\n[profile.release.package.\"*\"]\nopt-level = 0\n"
    });
    let output = scratch
        .cargo("test --release")
        .run()
        .exits(101)
        .gives(&RESULTS.replace("case_1:ok", "case_1:ok fails:FAILED"));
    output.says("replay: cargo test -p optimised --test optimised --release --\n");
}

#[test]
fn forgetting_harness_false_stops_the_build() {
    let class = "procession::main!(); #[derive(Default)] struct A; #[procession::class] impl A { #[test] fn t() {} }";
    let scratch = Scratch::new("forgetful", 2024, &[]);
    scratch.write("tests/class.rs", class);
    scratch.write("tests/free.rs", "#[procession::test] fn t() {}");
    for target in ["class", "free"] {
        scratch
            .cargo("test --test")
            .arg(target)
            .run()
            .exits(101)
            .says("set `harness = false` for it in Cargo.toml");
    }
}

#[test]
fn async_fn_without_the_feature_is_an_error_that_names_it() {
    let scratch = Scratch::new(
        "featureless",
        2024,
        &[(
            "t",
            "procession::main!(); #[procession::test] async fn t() {}",
        )],
    );
    scratch
        .cargo("test")
        .run()
        .exits(101)
        .says("error: `async fn` needs the `tokio` feature")
        .says("due to 1 previous error");
}

#[test]
fn a_suite_that_cannot_be_planned_stops_before_any_test() {
    let refused = |fault: &str| {
        fixture!("broken")
            .arg(fault)
            .env("FAULT", fault)
            .run()
            .exits(2)
            .called("")
    };
    refused("Twins")
        .says("two tests have the id Twins::Same::t: ")
        .says("broken.rs:");
    refused("Cycle").says("depend on each other in a cycle: a -> b -> c -> a");
    refused("Clash").says("Clash::early (`order = 1`) depends on late (`order = 2`)");
    fixture!("broken", "varying")
        .env("FAULT", "empty")
        .run()
        .exits(2)
        .called("")
        .says("varying has no cases");
    refused("endless").says("varying has more than 1000000 cases");
    refused("panics").says("varying has `cases` that panicked");
    refused("Panicky").says("an orderer, or the `Debug` of a case, panicked");
    fixture!("broken", "--order twice")
        .run()
        .exits(2)
        .says("two orderers are called \"twice\"");
    fixture!("broken")
        .env("FAULT", "exits")
        .run()
        .exits(101)
        .says("called exit before the run had ended");
    fixture!("orphans")
        .run()
        .exits(2)
        .says("in a cycle: Egg -> Hen -> Egg");
}

#[test]
fn a_target_that_never_calls_main_does_not_compile() {
    let free = "#[cfg(test)] #[procession::test] fn t() {}";
    let class = "#[cfg(test)] #[derive(Default)] struct A; #[cfg(test)] #[procession::class] impl A { #[test] fn t() {} }";
    let scratch = Scratch::new(
        "mainless",
        2024,
        &[("suite", &format!("fn main() {{}} {class}"))],
    );
    scratch.edit("Cargo.toml", |manifest| {
        manifest
            + "[lib]\nharness = false\n[[bin]]\nname = \"mainless\"\nharness = false\n\
               [[example]]\nname = \"shown\"\ntest = true\nharness = false\n"
    });
    for (file, tests) in [
        ("src/lib.rs", class),
        ("src/main.rs", free),
        ("examples/shown.rs", free),
    ] {
        scratch.write(file, &format!("pub fn main() {{}} {tests}"));
    }
    for target in ["--lib", "--bin mainless", "--example shown", "--test suite"] {
        let run = scratch.cargo("test").words(target).run().exits(101);
        run.says("this target has tests, and no `main` that runs them");
    }
}

#[test]
fn a_renamed_dependency_and_tests_from_a_library_work() {
    let suite = "harness::main!(crate = harness);
        extern crate renamed as _;
        #[derive(Default)] struct A;
        #[harness::class(order = 1, crate = harness)]
        impl A { #[test] #[cfg(test)] fn member() -> Result<(), u8> { Ok(()) } }
        #[harness::test(crate = harness)] fn own() {}
        #[harness::setup(crate = ::harness)] fn start() {}";
    let scratch = Scratch::new("renamed", 2021, &[("suite", suite)]);
    scratch.write(
        "src/lib.rs",
        "#[harness::test(crate = harness, repeat = 1)] fn shared() {}",
    );
    scratch.edit("Cargo.toml", |manifest| {
        let renamed = "[dependencies]\nharness = { package = \"procession\",";
        manifest.replace("[dev-dependencies]\nprocession = {", renamed)
    });
    let run = scratch.cargo("test --test suite").run();
    run.exits(0)
        .says("test shared::run_1 ... ok")
        .says("test own ... ok")
        .says("test A::member ... ok");
}
