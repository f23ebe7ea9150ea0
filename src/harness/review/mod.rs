//! Reads the target's sources for what no macro can see: tests that the compiler dropped, and uses
//! of `serial_test` that did not become locks.
//!
//! Text can mislead, so nothing here fails a run unless `--deny dropped-tests` asks for that.

mod files;
mod scan;

use std::collections::HashSet;

use crate::launch::Launch;
use crate::plan::Plan;
use crate::settings::Settings;
use crate::suite::Suite;
use scan::{Found, Wrapped};

const MOST_NAMED: usize = 10;

/// What the scan has found in each source file, by the file's name.
pub(super) struct Sources(Vec<(String, Found)>);

/// Reads and scans the target's source files, but for those that are only included as text.
pub(super) fn read(launch: &Launch, suite: &Suite) -> Sources {
    let files = files::read(launch, suite);
    let texts: Vec<&[u8]> = files.iter().map(|(_, text)| &**text).collect();
    let names = files.iter().map(|(name, _)| name.clone());
    let mut sources: Vec<_> = names.zip(scan::scan(&texts)).collect();
    let mut quoted = Vec::new();
    for (name, found) in &sources {
        quoted.extend(found.quoted_files.iter().map(|it| files::beside(name, it)));
    }
    sources.retain(|(name, _)| {
        !quoted.contains(&files::normalised(name.as_ref()))
            || files::is_module(name, &files)
            || files::with_tests(suite).contains(name)
    });
    Sources(sources)
}

/// Returns a message for each kind of dropped test that it finds. `sources` are read unless given.
pub(super) fn apply(plan: &mut Plan, settings: &Settings, sources: Option<Sources>) -> Vec<String> {
    let mut dropped = Vec::new();
    // A run whose filters match something should start soon, so it does not look for lost tests.
    let seeks_lost = settings.selection.filters.is_empty() || plan.tasks.is_empty();
    let may_overlap = plan.units.len() > 1;
    if !seeks_lost && !may_overlap {
        return dropped;
    }
    let has_compat = settings.launch.binary.is_compat;
    let Sources(sources) = sources.unwrap_or_else(|| read(&settings.launch, plan.suite));

    let (mut known, mut lost, mut lost_bare) = (None, Vec::new(), Vec::new());
    for (name, found) in &sources {
        for test in &found.wrapped {
            // With `procession-compat`, a test that is missing is far more likely configured out.
            let is_doubtful =
                (has_compat || test.is_bare) && (test.may_be_left_out || test.name.is_empty());
            if seeks_lost
                && !is_doubtful
                && let known = known.get_or_insert_with(|| RegisteredTests::of(plan.suite))
                && !(known.has(test) || has_compat && known.has_rows_of(test))
            {
                let (line, attribute) = (test.line, &test.attribute);
                let entry = format!("{name}:{line}: #[{attribute}] {}", test.name);
                let list = if test.is_bare {
                    &mut lost_bare
                } else {
                    &mut lost
                };
                list.push(entry.trim_end().to_owned());
            }
        }
    }
    if !lost.is_empty() {
        dropped.push(lost_tests(&lost) + advice(has_compat));
    }
    if !lost_bare.is_empty() {
        let home = if has_compat { "core" } else { "procession" };
        dropped.push(format!("{}\n  under `#[no_implicit_prelude]`, write `use ::{home}::test;` in each module with tests",
            lost_tests(&lost_bare)
        ));
    }
    let mut hidden = sources.iter().filter(|_| may_overlap);
    if let Some((name, line)) = hidden.find_map(|(name, it)| Some((name, it.hidden_serial?))) {
        for root in &mut plan.roots {
            root.claims.exclusive = true;
        }
        plan.warnings.push(format!(
            "{name}:{line}: tests run one at a time, since any of them may reach this use of `serial_test`\n  \
             put `#[serial]` or `#[parallel]`, by that name, on the tests themselves" ));
    }
    dropped
}

/// The tests that are registered, in the terms in which a scan of the source finds them.
struct RegisteredTests {
    /// The name and line of each test.
    functions: HashSet<(&'static str, u32)>,
    /// The name of each module with a test. Other crates' macros turn a function with a table of
    /// cases into a module of the same name.
    modules: HashSet<&'static str>,
}

impl RegisteredTests {
    fn of(suite: &'static Suite) -> Self {
        let (mut functions, mut paths) = (HashSet::new(), Vec::new());
        suite.for_each_test(&mut |test, _| {
            let def = suite.def(test);
            // Tests of one name inside functions are numbered, as in `works#2`.
            let name = def.name.trim_start_matches("r#");
            functions.insert((name.split_once('#').map_or(name, |it| it.0), def.line));
            paths.push(suite.site(test).module);
        });
        paths.dedup();
        let modules = paths.iter().flat_map(|path| path.split("::").skip(1));
        let modules = modules.collect();
        Self { functions, modules }
    }

    fn has(&self, test: &Wrapped) -> bool {
        let name = test.name.trim_start_matches("r#");
        self.functions.contains(&(name, test.line))
            || (may_be_table(test) && self.modules.contains(&*test.name))
    }

    /// Some macros make a function for each row, and add the row to its name.
    fn has_rows_of(&self, test: &Wrapped) -> bool {
        let start = format!("{}_", test.name);
        may_be_table(test) && self.functions.iter().any(|it| it.0.starts_with(&start))
    }
}

fn may_be_table(test: &Wrapped) -> bool {
    !test.is_bare && !test.attribute.ends_with("::test") && test.attribute != "bench"
}

fn lost_tests(lost: &[String]) -> String {
    let mut text =
        "the compiler drops these tests under `harness = false`, so they never run:".to_owned();
    for test in lost.iter().take(MOST_NAMED) {
        text += &format!("\n    {test}");
    }
    if lost.len() > MOST_NAMED {
        text += &format!("\n    and {} more", lost.len() - MOST_NAMED);
    }
    text
}

fn advice(has_compat: bool) -> &'static str {
    if has_compat {
        "\n  their attribute bypasses `procession_compat`: write `#[test]`, or move them to a target with the built-in harness"
    } else {
        "\n  add `procession-compat` to [dev-dependencies], and in place of `procession::main!();` write\n    \
         #[macro_use(test)] extern crate procession_compat as core;\n    \
         procession_compat::main!();"
    }
}
