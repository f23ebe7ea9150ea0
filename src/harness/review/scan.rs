//! Finds attributes in Rust source, outside comments and literals.
//!
//! It runs unoptimised over every byte of a target, so it is one plain loop that passes over the
//! commonest attributes at a glance, and a file without any telling word is passed over whole.

use std::ffi::{CStr, CString};

use crate::os;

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

#[derive(Default)]
pub(super) struct Found {
    pub(super) wrapped: Vec<Wrapped>,
    /// The line of a `#[serial]` on a function that is no test, or of an import that renames it.
    pub(super) hidden_serial: Option<u32>,
    /// The last part of each path given to `include_str!`, whose file is no code.
    pub(super) quoted_files: Vec<String>,
}

/// A function that another crate's attribute makes a test.
pub(super) struct Wrapped {
    pub(super) attribute: String,
    /// Empty if a macro supplies it.
    pub(super) name: String,
    pub(super) line: u32,
    /// A `cfg` other than `cfg(test)` comes before it in the file.
    pub(super) may_be_left_out: bool,
}

struct Scanner<'a> {
    text: &'a [u8],
    at: usize,
    line: u32,
    has_cfg: bool,
    /// The name under which the file imports another crate's `test`.
    imported: Option<&'a str>,
    found: Found,
}

pub(super) fn scan(text: &[u8]) -> Found {
    if CString::new(text).is_ok_and(|text| has_no_telling_word(&text)) {
        return Found::default();
    }
    scan_whole(text)
}

fn has_no_telling_word(text: &CStr) -> bool {
    let count = |word| os::occurrences(text, word);
    let others = ["bench", "serial", "parallel", "include_"];
    (WRAPPERS.iter().chain(&others)).all(|word| count(word) == Some(0))
        && count(":test") == count("procession::test")
}

fn scan_whole(text: &[u8]) -> Found {
    let mut scanner = Scanner {
        text,
        at: 0,
        line: 1,
        has_cfg: false,
        imported: None,
        found: Found::default(),
    };
    let (mut at, length) = (0, text.len());
    while at < length {
        match text[at] {
            b'\n' => scanner.line += 1,
            b':' if at + 1 < length && !matches!(text[at + 1], b't' | b'{' | b's' | b'p') => {}
            first @ (b'#' | b':' | b'/' | b'"' | b'\'') => {
                scanner.at = at;
                match first {
                    b'#' => scanner.attributes(),
                    b':' => scanner.import(),
                    _ => scanner.step(),
                }
                at = scanner.at;
                continue;
            }
            _ => {}
        }
        at += 1;
    }
    scanner.found
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// Passes one comment, literal or other byte.
    fn step(&mut self) {
        let (start, rest) = (self.at, self.rest());
        let length = match rest {
            [b'/', b'/', ..] => until(rest, 2, b"\n") - 1,
            [b'/', b'*', ..] => block_comment(rest),
            [b'"', ..] => self.string(),
            [b'\'', b'\\', ..] => until(rest, 3, b"'"),
            [b'\'', _, b'\'', ..] => 3,
            _ => 1,
        };
        let end = self.text.len().min(start + length);
        while self.at < end {
            self.line += u32::from(self.text[self.at] == b'\n');
            self.at += 1;
        }
    }

    /// The length of the string that starts here.
    fn string(&mut self) -> usize {
        let (mut before, rest) = self.text.split_at(self.at);
        let mut closing = vec![b'"'];
        while let [earlier @ .., b'#'] = before {
            closing.push(b'#');
            before = earlier;
        }
        if let [.., b'r'] = before {
            return until(rest, 1, &closing);
        }
        let mut end = 1;
        while end < rest.len() && rest[end] != b'"' {
            end += if rest[end] == b'\\' { 2 } else { 1 };
        }
        let before = before.trim_ascii_end();
        if before.ends_with(b"include_str!(") || before.ends_with(b"include_bytes!(") {
            let path = String::from_utf8_lossy(&rest[1..end.min(rest.len())]);
            let file = path.rsplit("../").next().unwrap_or_default();
            self.found
                .quoted_files
                .push(file.trim_start_matches("./").to_owned());
        }
        end + 1
    }

    fn skip_blanks(&mut self) {
        while let [b' ' | b'\t' | b'\r' | b'\n', ..] | [b'/', b'/' | b'*', ..] = self.rest() {
            self.step();
        }
    }

    /// Passes what is left of a bracketed group.
    fn close(&mut self) {
        let mut depth = 1;
        while let (1.., [next, ..]) = (depth, self.rest()) {
            match next {
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth -= 1,
                _ => {}
            }
            self.step();
        }
    }

    /// A name or a path, which may be empty.
    fn word(&mut self) -> &'a str {
        self.skip_blanks();
        let start = self.at;
        while let [
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b':' | 128..,
            ..,
        ]
        | [b'#', b'a'..=b'z', ..] = self.rest()
        {
            self.at += 1;
        }
        str::from_utf8(&self.text[start..self.at]).unwrap_or_default()
    }

    /// At a colon: looks for `use tokio::test;` and for `serial as other`.
    fn import(&mut self) {
        self.at += 1;
        let (before, rest) = self.text.split_at(self.at);
        if let [b't', b'e', b's', b't', b';' | b' ', ..] = rest
            && !before.ends_with(b"procession::")
        {
            self.at += 4;
            match self.word() {
                "" => self.imported = Some("test"),
                "as" => self.imported = Some(self.word()),
                _ => {}
            }
        } else if let [b's' | b'p' | b'{', ..] = rest
            && before.ends_with(b"serial_test::")
        {
            let end = until(rest, 0, if rest[0] == b'{' { b"}" } else { b"\n" });
            let names = String::from_utf8_lossy(&rest[..end.min(rest.len())]);
            let is_renamed = |it: &str| {
                ["serial as ", "parallel as "]
                    .iter()
                    .any(|old| it.trim_start().starts_with(old))
            };
            if names.split([',', '{']).any(is_renamed) {
                self.found.hidden_serial.get_or_insert(self.line);
            }
        }
    }

    /// At a `#`: reads a run of attributes, and the head of the function that has them.
    fn attributes(&mut self) {
        if self.imported.is_none()
            && let Some(length) = lone_and_ours(self.rest())
        {
            self.at += length;
            return;
        }
        let (mut wrapper, mut is_serial, mut is_seen) = (None, false, false);
        let start = self.at;
        while let [b'#', b'[', ..] | [b'#', b'!', b'[', ..] = self.rest() {
            self.at += until(self.rest(), 0, b"[");
            let path = self.word();
            let name = path.rsplit(':').next().unwrap_or_default();
            let arguments = self.rest();
            self.has_cfg |= name == "cfg" && !arguments.starts_with(b"(test)");
            is_serial |= name == "serial" || name == "parallel";
            let is_foreign = name == "test" && path != name && !path.ends_with("procession::test");
            if is_foreign
                || path == "bench"
                || WRAPPERS.contains(&name)
                || self.imported == Some(path)
            {
                wrapper.get_or_insert(path);
            }
            is_seen |= OURS.contains(&name) || name == "apply";
            self.close();
            self.skip_blanks();
        }
        if self.at == start {
            self.at += 1;
        } else if (wrapper.is_some() || is_serial && !is_seen)
            && let Some(name) = self.function_name()
        {
            match wrapper {
                None => _ = self.found.hidden_serial.get_or_insert(self.line),
                Some(attribute) => self.found.wrapped.push(Wrapped {
                    attribute: attribute.to_owned(),
                    name: name.to_owned(),
                    line: self.line,
                    may_be_left_out: self.has_cfg,
                }),
            }
        }
    }

    fn function_name(&mut self) -> Option<&'a str> {
        loop {
            match (self.word(), self.rest()) {
                ("fn", _) => return Some(self.word()),
                ("pub" | "async" | "const" | "unsafe", [b'(', ..]) => {
                    self.at += 1;
                    self.close();
                }
                ("pub" | "async" | "const" | "unsafe", _) => {}
                _ => return None,
            }
        }
    }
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

/// The length up to and including the first `end` at or after `from`. It is past the end of the
/// text if there is none.
fn until(text: &[u8], mut from: usize, end: &[u8]) -> usize {
    while from < text.len() && !(text[from] == end[0] && text[from..].starts_with(end)) {
        from += 1;
    }
    from + end.len()
}

fn block_comment(text: &[u8]) -> usize {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 && at < text.len() {
        let change = match text[at..] {
            [b'/', b'*', ..] => 1,
            [b'*', b'/', ..] => -1,
            _ => 0,
        };
        depth += change;
        at += if change == 0 { 1 } else { 2 };
    }
    at
}

#[cfg(test)]
mod tests {
    use super::{scan, scan_whole};
    use crate::base::testing::Chance;

    fn wrapped(source: &str) -> Vec<String> {
        let found = scan(source.as_bytes()).wrapped.into_iter();
        found
            .map(|it| format!("{} {} {}", it.line, it.attribute, it.name))
            .collect()
    }

    const ODD: &str = r####"// #[tokio::test] fn comment() {}
/* /* #[tokio::test] fn block() {} */ #[rstest] fn nested() {} */
const A: (&str, char, char) = ("\" #[tokio::test] fn text() {}", '"', '\'');
const B: &str = r#"" #[tokio::test] fn raw() {} \"#;
fn é<'a>(_: &'a str) {}
#[procession::test] fn ours() {}
#[ignore = "]"] #[tokio::test(flavor = "multi_thread")]
/// Why.
pub(crate) async fn r#try() {}
#[rstest] #[case(1)] fn table(#[case] n: u8) {}
macro_rules! made { ($name:ident) => { #[::core::prelude::v1::test] fn $name() {} } }
use test_log::test;
#[test] fn imported() {}
#[divan::bench] fn timed() {} #[bench] fn also_a_test() {}
"####;

    #[test]
    fn only_code_counts() {
        let expected = [
            "9 tokio::test r#try",
            "10 rstest table",
            "11 ::core::prelude::v1::test ",
            "13 test imported",
            "14 bench also_a_test",
        ];
        assert_eq!(wrapped(ODD), expected);
    }

    #[test]
    fn a_file_may_end_anywhere() {
        for end in 0..ODD.len() {
            assert!(scan(&ODD.as_bytes()[..end]).wrapped.len() <= 5);
        }
    }

    #[test]
    fn no_file_that_holds_something_is_passed_over() {
        let mut pieces = vec![
            "#[test] fn a() {}",
            "#[procession::test] fn b() {}",
            "#[tokio::test] fn c() {}",
            "use tokio::test as wrap; #[wrap] fn d() {}",
            "#[bench] fn e() {}",
            "#[serial] fn f() {}",
            "#[parallel] fn g() {}",
            "use serial_test::parallel as beside;",
            "include_str!(\"a.rs\")",
            "include_bytes!(\"a.rs\")",
            "\0",
        ];
        let wrapped = super::WRAPPERS
            .iter()
            .map(|it| format!("#[{it}] fn h() {{}}"));
        let wrapped: Vec<String> = wrapped.collect();
        pieces.extend(wrapped.iter().map(String::as_str));
        for seed in 0..1000 {
            let text = Chance::new(seed).text(&pieces, 3);
            let [quick, whole] = [scan, scan_whole].map(|scan| {
                let found = scan(text.as_bytes());
                (found.wrapped.len(), found.hidden_serial, found.quoted_files)
            });
            assert_eq!(quick, whole, "{text}");
        }
    }

    #[test]
    fn serial_is_hidden_only_where_no_macro_of_ours_meets_it() {
        for (source, line) in [
            (
                "#[serial] #[test] fn a() {} #[test] #[serial] fn b() {}",
                None,
            ),
            ("#[serial] mod a {} #[rstest] #[parallel] fn b() {}", None),
            ("use serial_test::{serial, file_serial as disk};", None),
            ("\n#[serial_test::serial(key)] pub fn helper() {}", Some(2)),
            ("use serial_test::serial as alone;", Some(1)),
            ("use serial_test::{serial,\nparallel as beside};", Some(1)),
        ] {
            assert_eq!(scan(source.as_bytes()).hidden_serial, line, "{source}");
        }
    }
}
