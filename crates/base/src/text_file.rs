//! Reads a text file in the forms that editors and shells save.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Refusal, refuse};

/// The file's text with `\n` line ends. UTF-8 and UTF-16 are told apart by the byte-order mark,
/// or by the zero bytes of UTF-16's first character.
pub fn read(path: &Path, most_mebibytes: u64) -> Result<String, Refusal> {
    let place = path.display();
    let most = most_mebibytes << 20;
    let mut bytes = Vec::new();
    if let Err(error) =
        File::open(path).and_then(|file| file.take(most + 1).read_to_end(&mut bytes))
    {
        refuse!(place => "cannot read this file: {error}");
    } else if bytes.len() as u64 > most {
        refuse!(place => "this file is larger than the limit of {most_mebibytes} MiB");
    }
    decode(&bytes).map_err(|line| {
        Refusal::new("this is neither UTF-8 nor UTF-16 text: save the file as UTF-8")
            .at(format!("{place}:{line}"))
    })
}

/// The error is the line at which decoding failed.
pub fn decode(bytes: &[u8]) -> Result<String, usize> {
    let (text, is_whole) = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => match bytes.utf8_chunks().next() {
            Some(chunk) => (chunk.valid().to_owned(), chunk.invalid().is_empty()),
            None => (String::new(), true),
        },
    };
    let text = text
        .trim_start_matches('\u{feff}')
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    match text.find('\0') {
        None if is_whole => Ok(text),
        end => Err(line_at(&text, end.unwrap_or(text.len()))),
    }
}

/// The line, counted from 1, that holds this byte.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text
        .bytes()
        .take(offset)
        .filter(|&byte| byte == b'\n')
        .count()
}

/// The text as far as it is valid, and whether that is all of it.
fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, bool) {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::new();
    for character in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
        match character {
            Ok(character) => text.push(character),
            Err(_) => return (text, false),
        }
    }
    (text, odd.is_empty())
}
