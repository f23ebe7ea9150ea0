//! Finds attributes in Rust source, outside comments and literals.
//!
//! It runs unoptimised over every byte of a target, so it is one plain loop that passes over the
//! commonest attributes at a glance, and a file without any telling word is passed over whole.

mod cursor;

use std::ffi::{CStr, CString};

use crate::os;
use cursor::Cursor;

/// Attributes that make tests, other than those called `test`.
const WRAPPERS: &[&str] = &[
    "rstest",
    "test_case",
    "test_matrix",
    "gtest",
    "proptest",
    "property_test",
    "quickcheck",
    "parameterized",
];
/// Attributes under which our macros see a function's `#[serial]`.
const OURS: &[&str] = &[
    "test",
    "new",
    "share",
    "before_all",
    "before_each",
    "after_each",
    "after_all",
];

#[derive(Default, Debug, PartialEq)]
pub(super) struct Found {
    pub(super) wrapped: Vec<Wrapped>,
    /// The line of a `#[serial]` on a function that is no test, or of an import that renames it.
    pub(super) hidden_serial: Option<u32>,
    /// The last part of each path given to `include_str!`, whose file is no code.
    pub(super) quoted_files: Vec<String>,
    /// The new names that imports give to attributes that make tests.
    aliases: Vec<String>,
}

/// A function that another crate's attribute makes a test.
#[derive(Debug, PartialEq)]
pub(super) struct Wrapped {
    pub(super) attribute: String,
    /// Empty if a macro supplies it.
    pub(super) name: String,
    pub(super) line: u32,
    /// It has a `cfg_attr` or is a template of `rstest_reuse`, or a `cfg` other than `cfg(test)`
    /// comes before it in the file.
    pub(super) may_be_left_out: bool,
}

struct Scanner<'a> {
    cursor: Cursor<'a>,
    aliases: &'a [String],
    has_cfg: bool,
    /// A bare `#[test]` may be another crate's here.
    imports_test: bool,
    found: Found,
}

/// What the attributes of one item say.
#[derive(Default)]
struct Attributes<'a> {
    wrapper: Option<&'a str>,
    may_be_left_out: bool,
    is_serial: bool,
    is_ours: bool,
}

/// One result for each file of a target.
pub(super) fn scan(files: &[&[u8]]) -> Vec<Found> {
    let (mut all, mut aliases) = (Vec::new(), Vec::new());
    for text in files {
        let is_silent = CString::new(*text).is_ok_and(|text| has_no_telling_word(&text));
        let mut found = scan_whole(if is_silent { &[] } else { text }, &[]);
        aliases.append(&mut found.aliases);
        all.push(found);
    }
    // A new name may be used ahead of its import, or in another file.
    if !aliases.is_empty() {
        all = files.iter().map(|it| scan_whole(it, &aliases)).collect();
    }
    all
}

fn has_no_telling_word(text: &CStr) -> bool {
    let count = |word| os::occurrences(text, word);
    let others = ["bench", "serial", "parallel", "include_"];
    let in_braces = ["test,", "test}", "test ", "test\n", "test\r"];
    (WRAPPERS.iter().chain(&others).chain(&in_braces)).all(|word| count(word) == Some(0))
        && count(":test") == count("procession::test")
}

fn scan_whole(text: &[u8], aliases: &[String]) -> Found {
    let mut scanner = Scanner {
        cursor: Cursor::new(text),
        aliases,
        has_cfg: false,
        imports_test: false,
        found: Found::default(),
    };
    let (mut at, length) = (0, text.len());
    while at < length {
        match text[at] {
            b'\n' => scanner.cursor.line += 1,
            b'u' if at + 2 >= length || text[at + 1] != b's' || text[at + 2] != b'e' => {}
            first @ (b'#' | b'u' | b'/' | b'"' | b'\'') => {
                scanner.cursor.at = at;
                match first {
                    b'#' => scanner.attributes(),
                    b'u' => scanner.import(),
                    _ => scanner.cursor.step(),
                }
                at = scanner.cursor.at;
                continue;
            }
            _ => {}
        }
        at += 1;
    }
    scanner.found.quoted_files = scanner.cursor.quoted_files;
    scanner.found
}

impl<'a> Scanner<'a> {
    /// At the letters `use`: reads the tree of paths, if they start one.
    fn import(&mut self) {
        let before = &self.cursor.text[..self.cursor.at];
        if self.cursor.word() != "use" || matches!(before, [.., b'a'..=b'z' | b'A'..=b'Z' | b'_']) {
            return;
        }
        let mut paths = Vec::new();
        loop {
            paths.push(self.cursor.word());
            let alias = (self.cursor.word() == "as").then(|| self.cursor.word());
            self.note_import(&paths, alias);
            self.cursor.skip_blanks();
            match self.cursor.rest() {
                [b'{', ..] => {}
                [b',' | b'*', ..] => _ = paths.pop(),
                [b'}', ..] => paths.truncate(paths.len().saturating_sub(2)),
                _ => return,
            }
            self.cursor.at += 1;
        }
    }

    /// `paths` are the parts of one imported path, between which braces open.
    fn note_import(&mut self, paths: &[&str], alias: Option<&str>) {
        let name = last_name(paths[paths.len() - 1]);
        let is_from = |package: &str| paths.iter().any(|path| path.contains(package));
        let is_wrapper = WRAPPERS.contains(&name) || name == "test" && !is_from("procession::");
        match alias {
            None => self.imports_test |= is_wrapper && name == "test",
            Some("test") => self.imports_test |= is_wrapper,
            Some(alias) if is_wrapper => self.found.aliases.push(alias.to_owned()),
            Some(_) if matches!(name, "serial" | "parallel") && is_from("serial_test::") => {
                self.found.hidden_serial.get_or_insert(self.cursor.line);
            }
            Some(_) => {}
        }
    }

    /// At a `#`: reads a run of attributes, and the head of the function that has them.
    fn attributes(&mut self) {
        if !self.imports_test
            && let Some(length) = lone_and_ours(self.cursor.rest())
        {
            self.cursor.at += length;
            return;
        }
        let (start, mut said) = (self.cursor.at, Attributes::default());
        while let [b'#', second @ b'[', ..] | [b'#', second @ b'!', b'[', ..] = self.cursor.rest() {
            self.cursor.at += if *second == b'[' { 2 } else { 3 };
            self.attribute_list(&mut said);
            self.cursor.skip_blanks();
        }
        if self.cursor.at == start {
            self.cursor.at += 1;
        } else if (said.wrapper.is_some() || said.is_serial && !said.is_ours)
            && let Some(name) = self.function_name()
        {
            match said.wrapper {
                None => _ = self.found.hidden_serial.get_or_insert(self.cursor.line),
                Some(attribute) => self.found.wrapped.push(Wrapped {
                    attribute: attribute.to_owned(),
                    name: name.to_owned(),
                    line: self.cursor.line,
                    may_be_left_out: self.has_cfg || said.may_be_left_out,
                }),
            }
        }
    }

    /// Reads one attribute, or those of a `cfg_attr`, and the closing bracket.
    fn attribute_list(&mut self, said: &mut Attributes<'a>) {
        loop {
            let path = self.cursor.word();
            let (name, arguments) = (last_name(path), self.cursor.rest());
            self.has_cfg |= name == "cfg" && !arguments.starts_with(b"(test)");
            said.may_be_left_out |= name == "cfg_attr" || name == "template";
            said.is_serial |= name == "serial" || name == "parallel";
            said.is_ours |= OURS.contains(&name) || name == "apply";
            if self.is_wrapper(path, name) {
                said.wrapper.get_or_insert(path);
            }
            if name == "cfg_attr" && arguments.starts_with(b"(") {
                self.cursor.at += 1;
                if self.cursor.pass_item() {
                    self.attribute_list(said);
                }
            }
            if !self.cursor.pass_item() {
                return;
            }
        }
    }

    fn is_wrapper(&self, path: &str, name: &str) -> bool {
        match (path, name) {
            ("test", _) => self.imports_test,
            (_, "test") => !path.ends_with("procession::test"),
            ("bench", _) => true,
            _ => WRAPPERS.contains(&name) || self.aliases.iter().any(|alias| alias == name),
        }
    }

    fn function_name(&mut self) -> Option<&'a str> {
        loop {
            match (self.cursor.word(), self.cursor.rest()) {
                ("fn", _) => return Some(self.cursor.word()),
                ("pub" | "async" | "const" | "unsafe", [b'(', ..]) => {
                    self.cursor.at += 1;
                    self.cursor.pass_item();
                }
                ("pub" | "async" | "const" | "unsafe", _) => {}
                _ => return None,
            }
        }
    }
}

fn last_name(path: &str) -> &str {
    path.rsplit(':').next().unwrap_or_default()
}

/// The length of a `#[test]` or a `#[procession::test]` that `fn` follows.
fn lone_and_ours(text: &[u8]) -> Option<usize> {
    let length = match text {
        [_, b'[', b't', b'e', b's', b't', b']', ..] => 7,
        _ if text.starts_with(b"#[procession::test]") => 19,
        _ => return None,
    };
    let mut at = length;
    while at < text.len() && text[at] <= b' ' {
        at += 1;
    }
    (at < text.len() && text[at] == b'f').then_some(length)
}

#[cfg(test)]
mod tests;
