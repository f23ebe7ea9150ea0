//! The lines that a service has printed, of which the first and the last are kept.

use std::collections::{HashMap, VecDeque};

/// How many bytes are kept of each end.
const KEPT: usize = 256 << 10;
/// A longer line counts as several.
const LONGEST_LINE: usize = 64 << 10;
/// How many lines an error shows, and how many characters of each.
const SHOWN_LINES: usize = 10;
const SHOWN_WIDTH: usize = 500;

#[derive(Default)]
pub(super) struct Lines {
    head: Vec<String>,
    head_size: usize,
    tail: VecDeque<String>,
    tail_size: usize,
    unfinished: Vec<u8>,
    /// The texts that have been waited for and not given up, so that no flood of output can carry their
    /// line away before the one who waits has woken.
    wanted: HashMap<usize, (String, Option<String>)>,
    next_ticket: usize,
}

impl Lines {
    pub(super) fn push(&mut self, bytes: &[u8]) {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.unfinished.extend_from_slice(piece);
            if piece.ends_with(b"\n") || self.unfinished.len() >= LONGEST_LINE {
                self.end_line();
            }
        }
    }

    /// Counts what follows the last line ending as a line.
    pub(super) fn end_line(&mut self) {
        if self.unfinished.is_empty() {
            return;
        }
        let line = String::from_utf8_lossy(&self.unfinished);
        let line = line.trim_end_matches(['\n', '\r']).to_owned();
        self.unfinished.clear();
        for (text, found) in self.wanted.values_mut() {
            if found.is_none() && line.contains(&**text) {
                *found = Some(line.clone());
            }
        }
        if self.head_size < KEPT {
            self.head_size += size(&line);
            return self.head.push(line);
        }
        self.tail_size += size(&line);
        self.tail.push_back(line);
        while self.tail_size > KEPT {
            self.tail_size -= self.tail.pop_front().map_or(0, |oldest| size(&oldest));
        }
    }

    /// Starts to look for this text, in the kept lines and in all that follow. Returns a ticket for the
    /// next two methods.
    pub(super) fn look_for(&mut self, text: &str) -> usize {
        let found = self.kept().find(|line| line.contains(text)).cloned();
        self.next_ticket += 1;
        (self.wanted).insert(self.next_ticket, (text.to_owned(), found));
        self.next_ticket
    }

    pub(super) fn has_found(&self, ticket: usize) -> bool {
        self.wanted[&ticket].1.is_some()
    }

    /// Stops looking, and returns the line if there was one.
    pub(super) fn take_found(&mut self, ticket: usize) -> Option<String> {
        self.wanted.remove(&ticket)?.1
    }

    /// Returns the last lines, as the end of an error message.
    pub(super) fn last(&self) -> String {
        let unfinished = String::from_utf8_lossy(&self.unfinished).into_owned();
        let all = self
            .kept()
            .chain(Some(&unfinished).filter(|it| !it.is_empty()));
        let last: Vec<_> = all.rev().take(SHOWN_LINES).collect();
        if last.is_empty() {
            return "it has printed nothing".to_owned();
        }
        let mut text = "its last lines:".to_owned();
        for line in last.into_iter().rev() {
            text += "\n    ";
            text.extend(line.chars().take(SHOWN_WIDTH));
        }
        text + "\n"
    }

    fn kept(&self) -> impl DoubleEndedIterator<Item = &String> {
        self.head.iter().chain(&self.tail)
    }
}

/// An empty line takes room too.
fn size(line: &str) -> usize {
    line.len() + 1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(lines: &mut Lines, text: &str) -> Option<String> {
        let ticket = lines.look_for(text);
        lines.take_found(ticket)
    }

    #[test]
    fn a_line_is_found_only_when_it_is_whole() {
        let mut lines = Lines::default();
        lines.push(b"starts\r\nport 80");
        assert_eq!(find(&mut lines, "port"), None);
        assert_eq!(lines.last(), "its last lines:\n    starts\n    port 80\n");
        lines.push(b"80\r\nport 1\n");
        assert_eq!(find(&mut lines, "port").unwrap(), "port 8080");
    }

    #[test]
    fn a_flood_is_not_kept_and_hides_no_line_that_is_waited_for() {
        for flood in [&b"\n"[..], b"no line ending", b"a line\n"] {
            let (mut lines, flood) = (Lines::default(), flood.repeat(4096 / flood.len()));
            lines.push(b"first\n");
            let ticket = lines.look_for("middle");
            for line in ["\nmiddle\n", "\nlast\n"] {
                (0..200).for_each(|_| lines.push(&flood));
                lines.push(line.as_bytes());
            }
            let kept: usize = lines.kept().map(|line| size(line)).sum();
            assert!(kept < 3 * KEPT, "{kept}");
            assert_eq!(lines.take_found(ticket).unwrap(), "middle");
            assert_eq!(find(&mut lines, "middle"), None);
            assert!(
                find(&mut lines, "first")
                    .and(find(&mut lines, "last"))
                    .is_some()
            );
        }
    }
}
