//! Writes XML that every reader takes, whatever the tests printed.

use std::borrow::Cow;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event};

use super::sink::Sink;
use crate::base::phrase::escape;

pub(super) struct Xml<'a> {
    writer: Writer<Vec<u8>>,
    out: &'a mut dyn Sink,
}

type Attributes<'a> = &'a [(&'a str, &'a str)];

impl<'a> Xml<'a> {
    pub(super) fn begin(out: &'a mut dyn Sink) -> Self {
        let writer = Writer::new_with_indent(Vec::new(), b' ', 2);
        let mut xml = Self { writer, out };
        xml.write(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)));
        xml
    }

    pub(super) fn leaf(&mut self, name: &str, attributes: Attributes<'_>, text: &str) {
        if text.is_empty() {
            return self.write(Event::Empty(tag(name, attributes)));
        }
        self.open(name, attributes);
        self.text(text);
        self.close(name);
    }

    pub(super) fn open(&mut self, name: &str, attributes: Attributes<'_>) {
        self.write(Event::Start(tag(name, attributes)));
    }

    pub(super) fn text(&mut self, text: &str) {
        let text = without_styles(text);
        self.write(Event::Text(BytesText::new(&escape(&text, is_illegal))));
    }

    pub(super) fn close(&mut self, name: &str) {
        self.write(Event::End(BytesEnd::new(name)));
    }

    fn write(&mut self, event: Event<'_>) {
        let written = self.writer.write_event(event);
        written.expect("writing to memory cannot fail");
        let bytes = self.writer.get_mut();
        self.out.text().push_str(&String::from_utf8_lossy(bytes));
        bytes.clear();
        self.out.spill();
    }
}

fn tag<'a>(name: &'a str, attributes: Attributes<'_>) -> BytesStart<'a> {
    let mut tag = BytesStart::new(name);
    for (key, value) in attributes {
        tag.push_attribute((*key, &*escape(&without_styles(value), is_illegal)));
    }
    tag
}

/// XML 1.0 cannot hold these, not even as references.
fn is_illegal(character: char) -> bool {
    matches!(character, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// The text without the sequences that steer a terminal: colours, cursor moves and links.
pub(super) fn without_styles(text: &str) -> Cow<'_, str> {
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
