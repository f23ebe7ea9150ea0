//! Finds attributes in Rust source, outside comments and literals.

mod cursor;

use cursor::SourceCursor;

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
    /// Each path given to `include_str!`, whose file is no code.
    pub(super) quoted_files: Vec<String>,
    /// The new names that imports give to attributes that make tests.
    aliases: Vec<String>,
    /// Under `#[no_implicit_prelude]` a bare `#[test]` is the built-in one, whatever `main!` does.
    lacks_prelude: bool,
}

/// A function that an attribute other than ours may make a test.
#[derive(Debug, PartialEq)]
pub(super) struct Wrapped {
    pub(super) attribute: String,
    /// The function's name, which is empty if a macro supplies it.
    pub(super) name: String,
    pub(super) line: u32,
    /// It has a `cfg_attr` or is a template of `rstest_reuse`, or a `cfg` other than `cfg(test)`
    /// comes before it in the file.
    pub(super) may_be_left_out: bool,
    /// It is a plain `#[test]` that no `cfg` governs, in a target with `#[no_implicit_prelude]`.
    pub(super) is_bare: bool,
}

struct Scanner<'a> {
    cursor: SourceCursor<'a>,
    aliases: &'a [String],
    has_cfg: bool,
    /// Some module of the target has no prelude, so every bare `#[test]` is to be listed.
    lists_bare_tests: bool,
    /// Where the items end that have a `cfg`. It is kept only if bare tests are listed.
    end_of_cfg: usize,
    /// A bare `#[test]` may be another crate's here.
    imports_test: bool,
    found: Found,
}

/// What the attributes of one item say.
#[derive(Default)]
struct ItemAttributes<'a> {
    wrapper: Option<&'a str>,
    may_be_left_out: bool,
    has_cfg: bool,
    is_bare_test: bool,
    is_serial: bool,
    is_ours: bool,
}

/// Scans the files of a target, and returns one result for each.
pub(super) fn scan(files: &[&[u8]]) -> Vec<Found> {
    let mut all: Vec<_> = files.iter().map(|it| scan_file(it, &[], false)).collect();
    let aliases: Vec<_> = all.iter_mut().flat_map(|it| it.aliases.drain(..)).collect();
    let lacks_prelude = all.iter().any(|it| it.lacks_prelude);
    // A new name may be used ahead of its import, and both reach into other files.
    if !aliases.is_empty() || lacks_prelude {
        let again = files
            .iter()
            .map(|it| scan_file(it, &aliases, lacks_prelude));
        all = again.collect();
    }
    all
}

fn scan_file(text: &[u8], aliases: &[String], lists_bare_tests: bool) -> Found {
    let mut scanner = Scanner {
        cursor: SourceCursor::new(text),
        aliases,
        has_cfg: false,
        lists_bare_tests,
        end_of_cfg: 0,
        imports_test: false,
        found: Found::default(),
    };
    while let Some(byte) = scanner.cursor.next_of_interest() {
        match byte {
            b'#' => scanner.attributes(),
            b'u' => scanner.import(),
            _ => scanner.cursor.step(),
        }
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
        let (start, mut said) = (self.cursor.at, ItemAttributes::default());
        while let [b'#', second @ b'[', ..] | [b'#', second @ b'!', b'[', ..] = self.cursor.rest() {
            let is_inner = *second == b'!';
            self.cursor.at += if is_inner { 3 } else { 2 };
            self.attribute_list(&mut said);
            self.cursor.skip_blanks();
            if std::mem::take(&mut said.has_cfg) && self.lists_bare_tests {
                self.end_of_cfg = self.end_of_cfg.max(self.cursor.end_of_item(is_inner));
            }
        }
        let is_bare = said.is_bare_test && said.wrapper.is_none();
        if is_bare && self.lists_bare_tests && self.cursor.at >= self.end_of_cfg {
            said.wrapper = Some("test");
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
                    may_be_left_out: self.has_cfg && !is_bare || said.may_be_left_out,
                    is_bare,
                }),
            }
        }
    }

    /// Reads one attribute, or those of a `cfg_attr`, and the closing bracket.
    fn attribute_list(&mut self, said: &mut ItemAttributes<'a>) {
        loop {
            let path = self.cursor.word();
            let (name, arguments) = (last_name(path), self.cursor.rest());
            said.has_cfg |= name == "cfg" && !arguments.starts_with(b"(test)");
            self.has_cfg |= said.has_cfg;
            self.found.lacks_prelude |= name == "no_implicit_prelude";
            said.is_bare_test |= path == "test";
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

#[cfg(test)]
mod tests;
