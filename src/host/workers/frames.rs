//! Notices inside a worker's output.
//!
//! Output and notices share one pipe, so their order is exact and each byte is charged to the
//! step that printed it. A frame is a marker, a length and a piece of the stream of notices,
//! written at once so that nothing lands inside it. The marker is random for each worker, so no
//! output can imitate it.

use std::io::{self, Write};

use super::message::{get_notice, put_notice};
use super::wire::Wire;
use crate::dispatch::Notice;
use crate::os::{ATOMIC_WRITE, find_byte};

const MARKER: usize = 9;
const HEADER: usize = MARKER + 2;
/// The bit of the length that is set in an aside.
const ASIDE: usize = 1 << 15;

/// It starts with a byte that UTF-8 never holds, so searching text for it is quick.
fn marker(secret: u64) -> [u8; MARKER] {
    let mut marker = [0xf5; MARKER];
    marker[1..].copy_from_slice(&secret.to_le_bytes());
    marker
}

/// The worker's end.
pub(super) struct Framer {
    /// The header, and then the notices that have not been sent.
    buffer: Vec<u8>,
}

impl Framer {
    pub(super) fn new(secret: u64) -> Self {
        let mut buffer = marker(secret).to_vec();
        buffer.extend([0, 0]);
        Self { buffer }
    }

    /// A frame that stands alone, so any thread can send it at any time without breaking up a
    /// notice. It holds a short notice, or else says that the seed was read.
    pub(super) fn aside(secret: u64, notice: Option<Notice>) -> Vec<u8> {
        let mut frame = Self::new(secret).buffer;
        notice.put(&mut frame);
        let length = (frame.len() - HEADER) | ASIDE;
        frame[MARKER..HEADER].copy_from_slice(&(length as u16).to_le_bytes());
        frame
    }

    pub(super) fn push(&mut self, notice: &Notice) {
        put_notice(notice, &mut self.buffer);
    }

    pub(super) fn flush(&mut self, pipe: &mut impl Write) -> io::Result<()> {
        let (mut start, total) = (0, self.buffer.len());
        while start + HEADER < total {
            let end = total.min(start + ATOMIC_WRITE);
            if start > 0 {
                // The header goes over bytes that have been sent.
                self.buffer.copy_within(..MARKER, start);
            }
            let length = end - start - HEADER;
            self.buffer[start + MARKER] = length as u8;
            self.buffer[start + MARKER + 1] = (length >> 8) as u8;
            pipe.write_all(&self.buffer[start..end])?;
            start = end - HEADER;
        }
        self.buffer.truncate(HEADER);
        Ok(())
    }
}

pub(super) enum Piece<'a> {
    Output(&'a [u8]),
    Notice(Notice),
    SeedRead,
}

/// The parent's end.
pub(super) struct Splitter {
    marker: [u8; MARKER],
    /// The end of the last read, which may be the start of a frame.
    held: Vec<u8>,
    /// The start of a notice whose other frames are to come.
    partial: Vec<u8>,
}

impl Splitter {
    pub(super) fn new(secret: u64) -> Self {
        Self {
            marker: marker(secret),
            held: Vec::new(),
            partial: Vec::new(),
        }
    }

    pub(super) fn feed(&mut self, bytes: &[u8], take: &mut dyn FnMut(Piece<'_>)) {
        let mut joined = std::mem::take(&mut self.held);
        let mut rest = bytes;
        if !joined.is_empty() {
            joined.extend_from_slice(bytes);
            rest = &joined;
        }
        loop {
            let mut frame = rest;
            if let start @ 1.. = self.next_frame(rest) {
                let output;
                (output, frame) = rest.split_at(start);
                take(Piece::Output(output));
            }
            let [_, _, _, _, _, _, _, _, _, low, high, body @ ..] = frame else {
                return self.held.extend_from_slice(frame);
            };
            let length = *low as usize | (*high as usize) << 8;
            let (is_aside, length) = (length & ASIDE != 0, length & !ASIDE);
            if body.len() < length {
                return self.held.extend_from_slice(frame);
            }
            let (content, after) = body.split_at(length);
            if is_aside {
                let notice = Wire::get(&mut { content }).flatten();
                take(notice.map_or(Piece::SeedRead, Piece::Notice));
            } else {
                self.notices(content, take);
            }
            rest = after;
        }
    }

    /// What was held back, once nothing more will come.
    pub(super) fn finish(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.held)
    }

    /// Where a marker starts, or as much of one as the bytes hold; else their length.
    fn next_frame(&self, bytes: &[u8]) -> usize {
        if let [a, b, c, d, e, f, g, h, i, ..] = *bytes
            && [a, b, c, d, e, f, g, h, i] == self.marker
        {
            return 0;
        }
        let mut from = 0;
        while let Some(offset) = find_byte(bytes.split_at(from).1, self.marker[0]) {
            from += offset;
            let mut same = 1;
            while same < MARKER
                && from + same < bytes.len()
                && bytes[from + same] == self.marker[same]
            {
                same += 1;
            }
            if same == MARKER || from + same == bytes.len() {
                return from;
            }
            from += 1;
        }
        bytes.len()
    }

    fn notices(&mut self, content: &[u8], take: &mut dyn FnMut(Piece<'_>)) {
        let mut joined = Vec::new();
        let mut rest = content;
        if !self.partial.is_empty() {
            std::mem::swap(&mut joined, &mut self.partial);
            joined.extend_from_slice(content);
            rest = &joined;
        }
        while !rest.is_empty() {
            let mut unread = rest;
            let Some(notice) = get_notice(&mut unread) else {
                return self.partial.extend_from_slice(rest);
            };
            take(Piece::Notice(notice));
            rest = unread;
        }
    }
}
