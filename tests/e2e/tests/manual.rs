//! The README and the manual say what is so.
//!
//! A `rust` block is a whole test file, which must pass unless it is marked `should_fail`. A
//! `console` block is a command for the example above it, and lines that it must print in that order.
//! A block marked as in `text,order.txt` is a file of that name, which such a command finds.

use std::fs;
use std::path::PathBuf;

use crate::support::{Output, Scratch, checkout, fixture};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(checkout().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let read = |path| (PathBuf::clone(&path), fs::read_to_string(path).unwrap());
    paths
        .chain([checkout().join("README.md")])
        .map(read)
        .collect()
}

fn page(name: &str) -> String {
    fs::read_to_string(checkout().join("docs").join(name)).unwrap()
}

/// Each fenced block's language and content.
fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap())
}

struct Example {
    /// Its test target, or its module in the target that examples share.
    name: String,
    language: String,
    code: String,
    sessions: Vec<Session>,
}

struct Session {
    /// The name of the test target, as the page has it.
    target: String,
    arguments: String,
    shown: String,
}

const MAIN: &str = "procession::main!();";

impl Example {
    /// Each binary costs a link, so an example is a module of a shared one unless that would show:
    /// in what it prints, or in what it does to other examples.
    fn can_share(&self) -> bool {
        let reaches_others = ["auto", "::setup", "register_orderer", "insta::"];
        self.language == "rust"
            && !reaches_others.iter().any(|word| self.code.contains(word))
            && (self.sessions.iter())
                .all(|session| session.arguments.is_empty() && !session.shown.contains("replay"))
    }

    fn run(&self, scratch: &Scratch, arguments: &str) -> Output {
        let mut command = match self.can_share() {
            true => scratch.cargo(&format!("test --test shared -- {}::", self.name)),
            false => scratch.cargo(&format!("test --test {} --", self.name)),
        };
        for (place, part) in arguments.split('\'').enumerate() {
            command = match place % 2 {
                0 => command.words(part),
                _ => command.arg(part),
            };
        }
        let output = command.env("INSTA_UPDATE", "always").run();
        output.never_says("running 0 tests")
    }

    fn check(&self, scratch: &Scratch) {
        let should_fail = self.language == "rust,should_fail";
        if should_fail {
            assert!(!self.sessions.is_empty(), "{} shows no failure", self.name);
        } else if !(self.sessions.iter()).any(|session| session.arguments.is_empty()) {
            self.run(scratch, "").exits(0);
        }
        for session in &self.sessions {
            let is_red =
                should_fail || (!session.arguments.is_empty() && session.shown.contains("FAILED"));
            let output = self
                .run(scratch, &session.arguments)
                .exits(if is_red { 101 } else { 0 });
            let as_on_the_page = |text: &str| {
                // A stack names a function with its crate, which is the test target.
                let in_crate = |name| format!(", in {name}::");
                text.replace(&in_crate(&self.name), &in_crate(&session.target))
                    .replace(&format!("{}::", self.name), "")
                    .replace(
                        &format!("{}/mod.rs", self.name),
                        &format!("{}.rs", self.name),
                    )
                    .replace(&self.name, &session.target)
                    .replace("-p manual", "-p shop")
            };
            let printed = as_on_the_page(&output.stdout);
            let notes = as_on_the_page(&output.stderr);
            let mut rest = printed.lines();
            for line in session.shown.lines().filter(|line| !line.is_empty()) {
                let is_it = |printed| fits(line, printed);
                assert!(
                    notes.lines().any(is_it) || rest.any(is_it),
                    "{} does not print {line:?} at that point\n{output}",
                    self.name
                );
            }
            let results = |text: &str| -> Vec<String> {
                let is_result = |line: &&str| line.starts_with("test ") && line.contains(" ... ");
                text.lines().filter(is_result).map(str::to_owned).collect()
            };
            assert_eq!(results(&printed), results(&session.shown), "{}", self.name);
        }
    }
}

/// Whether a printed line is the one shown, in which `…` stands for any text.
fn fits(shown: &str, printed: &str) -> bool {
    let Some((start, rest)) = shown.split_once('…') else {
        return shown.trim_end() == printed.trim_end();
    };
    printed.strip_prefix(start).is_some_and(|tail| {
        (0..=tail.len()).any(|at| tail.get(at..).is_some_and(|tail| fits(rest, tail)))
    })
}

/// Also writes the files that the pages show.
fn examples(scratch: &Scratch) -> Vec<Example> {
    let mut all = Vec::new();
    for (path, text) in pages() {
        let page = path.file_stem().unwrap().to_str().unwrap();
        let page = page.to_lowercase().replace('-', "_");
        let mut examples: Vec<Example> = Vec::new();
        for (language, content) in blocks(&text) {
            if language.starts_with("rust") {
                examples.push(Example {
                    name: format!("page_{page}_{}", examples.len()),
                    language: language.to_owned(),
                    code: content.to_owned(),
                    sessions: Vec::new(),
                });
            } else if language == "console" {
                let (command, shown) = content.split_once('\n').unwrap();
                let command = command.strip_prefix("$ cargo test --test ").unwrap();
                let (target, arguments) = command.split_once(" -- ").unwrap_or((command, ""));
                examples.last_mut().unwrap().sessions.push(Session {
                    target: target.to_owned(),
                    arguments: arguments.to_owned(),
                    shown: shown.to_owned(),
                });
            } else if let Some((_, file)) = language.split_once(',') {
                scratch.write(file, content);
            }
        }
        all.extend(examples);
    }
    all
}

#[test]
fn every_example_compiles_without_a_warning_and_prints_what_is_shown() {
    let scratch = Scratch::new("manual", 2024, &[("shared", "")]);
    let examples = examples(&scratch);
    let mut shared = format!("{MAIN}\n");
    let mut targets = String::new();
    for example in &examples {
        let Example { name, code, .. } = example;
        if example.can_share() {
            let code = code.strip_prefix(MAIN).expect(name);
            scratch.write(&format!("tests/{name}/mod.rs"), code);
            shared += &format!("mod {name};\n");
        } else {
            scratch.write(&format!("tests/{name}.rs"), code);
            let is_libtest = example.language == "rust,libtest";
            targets += &format!("[[test]]\nname = {name:?}\nharness = {is_libtest}\n");
        }
    }
    scratch.write("tests/shared.rs", &shared);
    let rest = r#"tokio = { version = "1", features = ["sync"] }
        insta = { version = "1", default-features = false }
        [lints.rust]
        warnings = "deny"
        [[test]]"#;
    scratch.edit("Cargo.toml", |manifest| {
        let manifest = manifest.replace("{ path", "{ features = [\"tokio\"], path");
        // The stacks that the manual shows need the lines and names of its own examples.
        manifest.replace("[[test]]", rest) + &targets + "[profile.dev.package.manual]\ndebug = 1\n"
    });
    scratch.cargo("test --no-run").run().exits(0);
    for example in &examples {
        example.check(&scratch);
    }

    // Each test of the recipe for insta has written a snapshot, which it also finds when alone.
    let snapshots = fs::read_dir(scratch.path().join("tests/snapshots")).unwrap();
    assert_eq!(snapshots.count(), 3);
    scratch
        .cargo("test --test page_tools_0 -- case_2 Receipt")
        .env("INSTA_UPDATE", "no")
        .run()
        .gives("case_2:ok renders:ok");
}

#[test]
fn the_table_of_settings_has_what_help_has_and_its_example_is_valid() {
    let (page, help) = (
        page("settings.md"),
        fixture!("mixed", "--help").run().exits(0).stdout,
    );
    let flags = |text: &str| -> Vec<String> {
        let words = text.split(|c: char| !c.is_alphabetic() && c != '-');
        let mut flags: Vec<String> = words
            .filter(|word| word.starts_with("--") && word.ends_with(char::is_alphabetic))
            .map(str::to_owned)
            .collect();
        flags.sort();
        flags.dedup();
        flags.retain(|flag| flag != "--help");
        flags
    };
    assert_eq!(flags(&page), flags(&help));
    for variable in page
        .split('`')
        .filter(|word| word.starts_with("PROCESSION_"))
    {
        fixture!("mixed", "--list")
            .env(variable, "")
            .run()
            .exits(0)
            .never_says("is no setting");
    }
    let (_, example) = blocks(&page).find(|block| block.0 == "toml").unwrap();
    fixture!("mixed", "passes")
        .config(example)
        .run()
        .exits(0)
        .says("--order-seed 9999");
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for (path, text) in pages() {
        for link in text
            .split("](")
            .skip(1)
            .map(|rest| rest.split_once(')').unwrap().0)
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                path.clone()
            } else {
                path.with_file_name(file)
            };
            let content =
                fs::read(&target).unwrap_or_else(|_| panic!("{}: {link}", path.display()));
            let is_anchor = |line: &str| {
                line.starts_with('#')
                    && line
                        .trim_start_matches(['#', ' '])
                        .to_lowercase()
                        .replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "")
                        .replace(' ', "-")
                        == anchor
            };
            assert!(
                anchor.is_empty() || String::from_utf8_lossy(&content).lines().any(is_anchor),
                "{}: {link}",
                path.display()
            );
        }
    }
}

#[test]
fn the_readme_leads_to_every_page() {
    let readme = fs::read_to_string(checkout().join("README.md")).unwrap();
    for (path, _) in pages() {
        let name = path.file_name().unwrap().to_str().unwrap();
        assert!(
            name == "README.md" || readme.contains(&format!("](docs/{name})")),
            "{name}"
        );
    }
}
