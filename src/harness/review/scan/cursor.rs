//! A place in Rust source, which moves by words, comments, literals and brackets.

pub(super) struct SourceCursor<'a> {
    pub(super) text: &'a [u8],
    pub(super) at: usize,
    pub(super) line: u32,
    /// Each path given to `include_str!` so far.
    pub(super) quoted_files: Vec<String>,
}

impl<'a> SourceCursor<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self {
            text,
            at: 0,
            line: 1,
            quoted_files: Vec::new(),
        }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// Passes one comment, literal or other byte.
    pub(super) fn step(&mut self) {
        let (start, rest) = (self.at, self.rest());
        let length = match rest {
            [b'/', b'/', ..] => until(rest, 2, b"\n") - 1,
            [b'/', b'*', ..] => block_comment(rest),
            [b'"', ..] => self.string(),
            [b'\'', b'\\', ..] => until(rest, 3, b"'"),
            [b'\'', _, b'\'', ..] => 3,
            [byte, ..] => {
                self.line += u32::from(*byte == b'\n');
                self.at += 1;
                return;
            }
            [] => 0,
        };
        let end = self.text.len().min(start + length);
        for &byte in &self.text[start..end] {
            self.line += u32::from(byte == b'\n');
        }
        self.at = end;
    }

    /// Moves to the next of the bytes at which an attribute, an import, a comment or a literal can
    /// start, and returns it. Returns `None` at the end of the text.
    pub(super) fn next_of_interest(&mut self) -> Option<u8> {
        let mut rest = self.rest();
        while let [byte, later @ ..] = rest {
            match byte {
                b'#' | b'/' | b'"' | b'\'' => break,
                b'u' if matches!(later, [b's', b'e', ..]) => break,
                b'\n' => self.line += 1,
                _ => {}
            }
            rest = later;
        }
        self.at = self.text.len() - rest.len();
        rest.first().copied()
    }

    /// The length of the string that starts here.
    fn string(&mut self) -> usize {
        let (before, rest) = self.text.split_at(self.at);
        let hashes = before.iter().rev().take_while(|&&it| it == b'#').count();
        let (before, hashes) = before.split_at(before.len() - hashes);
        if before.ends_with(b"r") {
            return until(rest, 1, &[b"\"", hashes].concat());
        }
        let mut end = 1;
        while end < rest.len() && rest[end] != b'"' {
            end += if rest[end] == b'\\' { 2 } else { 1 };
        }
        let before = before.trim_ascii_end();
        if before.ends_with(b"include_str!(") || before.ends_with(b"include_bytes!(") {
            let path = String::from_utf8_lossy(&rest[1..end.min(rest.len())]);
            self.quoted_files.push(path.into_owned());
        }
        end + 1
    }

    pub(super) fn skip_blanks(&mut self) {
        while let [b' ' | b'\t' | b'\r' | b'\n', ..] | [b'/', b'/' | b'*', ..] = self.rest() {
            self.step();
        }
    }

    /// Passes what is left of one item in brackets, and its end. Says whether that was a comma.
    pub(super) fn pass_item(&mut self) -> bool {
        let mut depth = 1;
        while let (1.., &[next, ..]) = (depth, self.rest()) {
            self.step();
            match next {
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth -= 1,
                b',' if depth == 1 => return true,
                _ => {}
            }
        }
        false
    }

    /// Returns where the item ends that starts here, or, with `is_rest_of_block`, the block that
    /// holds it.
    pub(super) fn end_of_item(&self, is_rest_of_block: bool) -> usize {
        let (mut ahead, mut depth) = (SourceCursor::new(self.rest()), 0);
        while let &[next, ..] = ahead.rest() {
            ahead.step();
            match next {
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth -= 1,
                _ => {}
            }
            if depth < 0 || depth == 0 && !is_rest_of_block && matches!(next, b';' | b'}') {
                break;
            }
        }
        self.at + ahead.at
    }

    /// Reads a name or a path. Returns an empty text if none starts here.
    pub(super) fn word(&mut self) -> &'a str {
        self.skip_blanks();
        let (start, mut rest) = (self.at, self.rest());
        while let [byte, later @ ..] = rest {
            match (byte, later) {
                (b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b':' | 128.., _)
                | (b'#', [b'a'..=b'z', ..]) => rest = later,
                _ => break,
            }
        }
        self.at = self.text.len() - rest.len();
        str::from_utf8(&self.text[start..self.at]).unwrap_or_default()
    }
}

/// The length up to and including the first `end` at or after `from`. It is past the end of the
/// text if there is none.
fn until(text: &[u8], from: usize, end: &[u8]) -> usize {
    let rest = text.get(from..).unwrap_or_default();
    let found = rest.windows(end.len()).position(|window| window == end);
    from + found.unwrap_or(rest.len()) + end.len()
}

/// The length of the block comment at the start of `text`, with those that are nested in it.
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
