//! The text of a suite's test file.

use crate::fixtures;
use crate::suite::{BenchHarness, BenchSuite, TESTS_PER_CLASS};

pub const SLEEP_MS: u64 = 10;

const DOUBLE: &str = "\nfn double(n: usize) -> usize {\n    n * 2\n}\n";

pub const COMPAT_MAIN: &str = "
#[cfg(test)]
#[macro_use(test)]
extern crate procession_compat as core;
#[cfg(test)]
procession_compat::main!();
";

const FLOOR_MAIN: &str = r#"
fn main() {
    let filter = libtest_mimic::Arguments::from_args().filter;
    let mut passed = 0;
    for (id, test) in TESTS {
        if filter.as_deref().is_none_or(|filter| filter == *id) {
            test();
            passed += 1;
        }
    }
    println!("test result: ok. {passed} passed");
}
"#;

pub fn of(suite: BenchSuite) -> String {
    let harness = suite.harness();
    let tests: String = match suite {
        BenchSuite::Edited(_, classes) => return of(BenchSuite::Classes(harness, classes)),
        BenchSuite::ClassesWithFixtures(_, classes) => {
            return fixtures::added_to(&of(BenchSuite::Classes(harness, classes)), harness);
        }
        BenchSuite::FreeWithFixtures(modules) => {
            return fixtures::added_to(&of(BenchSuite::Free(modules)), harness);
        }
        BenchSuite::Postgres(_, tests) => fixtures::on_postgres(harness, tests),
        BenchSuite::Classes(BenchHarness::Procession | BenchHarness::Release, classes) => (0
            ..classes)
            .map(|index| class(index, &members(index, "test", "&mut self")))
            .collect(),
        BenchSuite::EditedInModules(classes) => (0..classes)
            .map(|index| {
                let class = class(index, &members(index, "test", "&mut self"));
                format!("\nmod {} {{{class}}}\n", module_name(index))
            })
            .collect(),
        BenchSuite::Classes(_, modules) | BenchSuite::Free(modules) => {
            (0..modules).map(|index| module(index, harness)).collect()
        }
        BenchSuite::Single(_) => function(0, attribute(harness), "", &assertion(1)),
        BenchSuite::Cases(cases) => function(
            0,
            &format!("procession::test(cases = 0..{cases}_usize)"),
            "#[case] n: usize",
            "assert_eq!(crate::double(n), n + n);",
        ),
        BenchSuite::Failures(tests) => FAILURES.replace("COUNT", &(tests / 2).to_string()),
        BenchSuite::Sleepers(classes) => {
            (0..classes).map(|index| sleeper(index, SLEEP_MS)).collect()
        }
        BenchSuite::Unequal(classes) => (0..classes)
            .map(|index| sleeper(index, unequal_ms(index, classes)))
            .collect(),
        BenchSuite::Dependents(classes) => {
            let edge = format!("depends_on = [{}]", class_name(classes));
            let dependents =
                (0..classes).map(|index| with_options(&sleeper(index, SLEEP_MS), &edge));
            dependents.chain([sleeper(classes, SLEEP_MS)]).collect()
        }
        BenchSuite::ParallelCases(cases) => function(
            0,
            &format!("procession::test(parallel, cases = 0..{cases}_usize)"),
            "#[case] n: usize",
            &format!("{} assert_eq!(crate::double(n), n + n);", sleep(SLEEP_MS)),
        ),
        BenchSuite::Chain(classes) => (0..classes).map(|index| link(index, classes - 1)).collect(),
    };
    let main = match harness {
        BenchHarness::Procession | BenchHarness::Release => "procession::main!();\n",
        BenchHarness::Compat => COMPAT_MAIN,
        BenchHarness::Floor => &floor_main(suite),
        BenchHarness::TestR => "test_r::enable!();\n",
        BenchHarness::Libtest | BenchHarness::Rstest => "",
    };
    format!("{main}{DOUBLE}{tests}")
}

/// The text after this many edits to the body of one test, which still passes.
pub fn edited(suite: BenchSuite, test: usize, edits: usize) -> String {
    of(suite).replace(&assertion(test), &assertion(suite.tests() + edits))
}

fn floor_main(suite: BenchSuite) -> String {
    let entry = |test| {
        let id = match suite {
            BenchSuite::Single(_) => test_name(test),
            _ => test_id(suite, test),
        };
        format!("    ({id:?}, {id}),\n")
    };
    let entries: String = (0..suite.tests()).map(entry).collect();
    format!("{FLOOR_MAIN}\nstatic TESTS: &[(&str, fn())] = &[\n{entries}];\n")
}

/// Unique in the suite and of one width, so that as a filter it selects one test.
pub fn test_name(test: usize) -> String {
    format!("test_{test:07}")
}

/// The id of a test in a suite of classes or modules.
pub fn test_id(suite: BenchSuite, test: usize) -> String {
    let (group, name) = (test / TESTS_PER_CLASS, test_name(test));
    let (module, class) = (module_name(group), class_name(group));
    match (suite, suite.harness()) {
        (BenchSuite::EditedInModules(_), _) => format!("{module}::{class}::{name}"),
        (_, BenchHarness::Procession | BenchHarness::Release) => format!("{class}::{name}"),
        _ => format!("{module}::{name}"),
    }
}

fn class_name(index: usize) -> String {
    format!("Class{index:04}")
}

fn module_name(index: usize) -> String {
    format!("class{index:04}")
}

fn attribute(harness: BenchHarness) -> &'static str {
    match harness {
        BenchHarness::Procession | BenchHarness::Release => "procession::test",
        BenchHarness::Libtest | BenchHarness::Compat => "test",
        BenchHarness::Floor => "",
        BenchHarness::Rstest => "rstest::rstest",
        BenchHarness::TestR => "test_r::test",
    }
}

fn class(index: usize, tests: &str) -> String {
    let name = class_name(index);
    format!(
        "\n#[derive(Default)]\nstruct {name};\n\n#[procession::class]\nimpl {name} {{\n{tests}}}\n"
    )
}

fn with_options(class: &str, options: &str) -> String {
    class.replace("::class]", &format!("::class({options})]"))
}

/// Each class of a chain is written before those that it waits for, so planning must move them all.
fn link(index: usize, last: usize) -> String {
    let class = class(index, &function(index, "test", "", &assertion(index)));
    if index == last {
        return class;
    }
    let (next, last) = (class_name(index + 1), class_name(last));
    with_options(&class, &format!("depends_on = [{next}], after = [{last}]"))
}

fn module(index: usize, harness: BenchHarness) -> String {
    let tests = members(index, attribute(harness), "");
    format!("\nmod {} {{\n{tests}}}\n", module_name(index))
}

/// The last class takes a second, the one before it half of that, the next a third, and so on.
pub fn unequal_ms(index: usize, classes: usize) -> u64 {
    1000_u64.div_ceil((classes - index) as u64)
}

fn sleep(milliseconds: u64) -> String {
    format!("std::thread::sleep(std::time::Duration::from_millis({milliseconds}));")
}

fn sleeper(index: usize, milliseconds: u64) -> String {
    let body = format!("{} {}", sleep(milliseconds), assertion(index));
    class(index, &function(index, "test", "&mut self", &body))
}

fn members(group: usize, attribute: &str, parameters: &str) -> String {
    (group * TESTS_PER_CLASS..(group + 1) * TESTS_PER_CLASS)
        .map(|test| function(test, attribute, parameters, &assertion(test)))
        .collect()
}

fn function(test: usize, attribute: &str, parameters: &str, body: &str) -> String {
    let name = test_name(test);
    let head = match attribute {
        "" => "pub".to_owned(),
        _ => format!("#[{attribute}]\n   "),
    };
    format!("    {head} fn {name}({parameters}) {{ {body} }}\n")
}

fn assertion(n: usize) -> String {
    format!("assert_eq!(crate::double({n}), {});", n * 2)
}

/// The fixture fails in other words each time, so that no failure can point to an earlier one.
const FAILURES: &str = r#"
struct Port;

#[procession::fixture(scope = class)]
impl Port {
    #[new]
    fn new() -> Result<Self, String> {
        Err(format!("taken at {:?}", std::time::Instant::now()))
    }
}

#[procession::test(cases = 0..COUNT_usize)]
fn listens(#[case] _n: usize, _port: &Port) {}

#[derive(Default)]
struct Shop;

#[procession::class]
impl Shop {}

struct Till(usize);

#[procession::class(parent = Shop, cases = 0..COUNT_usize)]
impl Till {
    #[new]
    fn new(#[case] n: usize) -> Self {
        Self(n)
    }

    #[test]
    fn opens(&self) {}

    #[after_all]
    fn close(&self) -> Result<(), String> {
        Err(format!("{} is missing", crate::double(self.0)))
    }
}
"#;
