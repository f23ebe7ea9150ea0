//! The text of a suite's test file.

use crate::suite::{Harness, Suite, TESTS_PER_CLASS};

pub const SLEEP_MS: u64 = 10;

const DOUBLE: &str = "\nfn double(n: usize) -> usize {\n    n * 2\n}\n";

pub fn of(suite: Suite) -> String {
    let harness = suite.harness();
    let tests: String = match suite {
        Suite::Classes(Harness::Procession, classes) => (0..classes)
            .map(|index| class(index, &members(index, "test", "&mut self")))
            .collect(),
        Suite::Classes(_, modules) | Suite::Free(modules) => {
            (0..modules).map(|index| module(index, harness)).collect()
        }
        Suite::Single(_) => function(0, attribute(harness), "", &assertion(1)),
        Suite::Cases(cases) => function(
            0,
            &format!("procession::test(cases = 0..{cases}_usize)"),
            "#[case] n: usize",
            "assert_eq!(crate::double(n), n + n);",
        ),
        Suite::Sleepers(classes) => (0..classes).map(sleeper).collect(),
    };
    let main = match harness {
        Harness::Procession => "procession::main!();\n",
        Harness::TestR => "test_r::enable!();\n",
        Harness::Libtest | Harness::Rstest => "",
    };
    format!("{main}{DOUBLE}{tests}")
}

/// Unique in the suite and of one width, so that as a filter it selects one test.
pub fn test_name(test: usize) -> String {
    format!("test_{test:07}")
}

/// The id of a test in [`Suite::Classes`].
pub fn test_id(harness: Harness, test: usize) -> String {
    let group = match harness {
        Harness::Procession => class_name,
        _ => module_name,
    };
    format!("{}::{}", group(test / TESTS_PER_CLASS), test_name(test))
}

fn class_name(index: usize) -> String {
    format!("Class{index:04}")
}

fn module_name(index: usize) -> String {
    format!("class{index:04}")
}

fn attribute(harness: Harness) -> &'static str {
    match harness {
        Harness::Procession => "procession::test",
        Harness::Libtest => "test",
        Harness::Rstest => "rstest::rstest",
        Harness::TestR => "test_r::test",
    }
}

fn class(index: usize, tests: &str) -> String {
    let name = class_name(index);
    format!(
        "\n#[derive(Default)]\nstruct {name};\n\n#[procession::class]\nimpl {name} {{\n{tests}}}\n"
    )
}

fn module(index: usize, harness: Harness) -> String {
    let tests = members(index, attribute(harness), "");
    format!("\nmod {} {{\n{tests}}}\n", module_name(index))
}

fn sleeper(index: usize) -> String {
    let body = format!(
        "std::thread::sleep(std::time::Duration::from_millis({SLEEP_MS})); {}",
        assertion(index)
    );
    class(index, &function(index, "test", "&mut self", &body))
}

fn members(group: usize, attribute: &str, parameters: &str) -> String {
    (group * TESTS_PER_CLASS..(group + 1) * TESTS_PER_CLASS)
        .map(|test| function(test, attribute, parameters, &assertion(test)))
        .collect()
}

fn function(test: usize, attribute: &str, parameters: &str, body: &str) -> String {
    let name = test_name(test);
    format!("    #[{attribute}]\n    fn {name}({parameters}) {{ {body} }}\n")
}

fn assertion(n: usize) -> String {
    format!("assert_eq!(crate::double({n}), {});", n * 2)
}
