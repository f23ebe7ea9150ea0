//! Writes XML that every reader takes, whatever the tests printed.
//!
//! A crate for this would add two seconds to every cold build.

use std::borrow::Cow;
use std::fmt::Write;

use super::sink::Sink;
use super::stretches::plain_and_other;

pub(super) struct Xml<'a> {
    depth: usize,
    /// White space would now become part of a text.
    is_in_text: bool,
    out: &'a mut dyn Sink,
}

type Attributes<'a> = &'a [(&'a str, &'a str)];

impl<'a> Xml<'a> {
    pub(super) fn begin(out: &'a mut dyn Sink) -> Self {
        out.text()
            .push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
        Self {
            depth: 0,
            is_in_text: false,
            out,
        }
    }

    pub(super) fn leaf(&mut self, name: &str, attributes: Attributes<'_>, text: &str) {
        if text.is_empty() {
            return self.tag("<", name, attributes, "/>");
        }
        self.open(name, attributes);
        self.text(text);
        self.close(name);
    }

    pub(super) fn open(&mut self, name: &str, attributes: Attributes<'_>) {
        self.tag("<", name, attributes, ">");
        self.depth += 1;
    }

    pub(super) fn text(&mut self, text: &str) {
        self.is_in_text = true;
        push_escaped(text, false, self.out.text());
        self.out.spill();
    }

    pub(super) fn close(&mut self, name: &str) {
        self.depth -= 1;
        self.tag("</", name, &[], ">");
    }

    fn tag(&mut self, start: &str, name: &str, attributes: Attributes<'_>, end: &str) {
        let out = self.out.text();
        if !std::mem::take(&mut self.is_in_text) {
            let _ = write!(out, "\n{:1$}", "", 2 * self.depth);
        }
        let _ = write!(out, "{start}{name}");
        for (key, value) in attributes {
            let _ = write!(out, " {key}=\"");
            push_escaped(value, true, out);
            out.push('"');
        }
        out.push_str(end);
        self.out.spill();
    }
}

fn push_escaped(text: &str, is_attribute: bool, out: &mut String) {
    for (plain, other) in plain_and_other(&without_styles(text)) {
        out.push_str(plain);
        for character in other.chars() {
            match character {
                _ if is_illegal(character) => out.extend(character.escape_default()),
                '&' => out.push_str("&amp;"),
                '<' => out.push_str("&lt;"),
                '>' => out.push_str("&gt;"),
                '"' if is_attribute => out.push_str("&quot;"),
                '\r' => out.push_str("&#13;"),
                // A reader would turn these into spaces.
                '\n' if is_attribute => out.push_str("&#10;"),
                '\t' if is_attribute => out.push_str("&#9;"),
                _ => out.push(character),
            }
        }
    }
}

/// XML 1.0 cannot hold these, not even as references.
fn is_illegal(character: char) -> bool {
    matches!(character, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// The text without the sequences that steer a terminal: colours, cursor moves and links.
pub fn without_styles(text: &str) -> Cow<'_, str> {
    if !text.contains('\x1b') {
        return text.into();
    }
    let (mut plain, mut rest) = (String::with_capacity(text.len()), text);
    while let Some((before, after)) = rest.split_once('\x1b') {
        plain.push_str(before);
        rest = past_sequence(after).unwrap_or_else(|| {
            plain.push('\x1b');
            after
        });
    }
    (plain + rest).into()
}

/// `text` follows an escape character. The forms are those of ECMA-48.
fn past_sequence(text: &str) -> Option<&str> {
    if let Some(control) = text.strip_prefix('[') {
        let end = control.trim_start_matches(|it| matches!(it, ' '..='?'));
        end.strip_prefix(|it| matches!(it, '@'..='~'))
    } else if let Some(command) = text.strip_prefix(']') {
        let end = command.trim_start_matches(|it: char| !it.is_control());
        (end.strip_prefix('\x07')).or_else(|| end.strip_prefix("\x1b\\"))
    } else {
        // terminfo resets the character set along with the colours.
        text.strip_prefix("(B")
    }
}

#[cfg(test)]
mod tests {
    use super::without_styles;

    #[test]
    fn whole_sequences_go_and_broken_ones_stay() {
        for (styled, plain) in [
            ("\x1b[1;38;5;9mré\x1b(B\x1b[md\x1b[K", "réd"),
            ("\x1b]8;;file:///a\x1b\\link\x1b]8;;\x07", "link"),
            (
                "\x1b \x1b[3\n\x1b]open\n\x1b",
                "\x1b \x1b[3\n\x1b]open\n\x1b",
            ),
        ] {
            assert_eq!(without_styles(styled), plain);
        }
    }
}
