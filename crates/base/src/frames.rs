//! Messages inside a worker's output.
//!
//! Output and messages share one pipe, so their order is exact, and each byte of output is charged
//! to the code that printed it. A message travels in one or more frames. Each frame is written at
//! once, so that nothing lands inside it, and starts with a marker that is random for each worker,
//! so that no output can imitate it.

use std::io::{self, BufRead};
use std::sync::atomic::{AtomicU32, Ordering};

const MARKER: usize = 9;
/// The marker, the message's number (4 bytes), whether this is its last frame (1 byte), and the
/// length of the frame's content (2 bytes).
const HEADER: usize = MARKER + 7;

/// The marker starts with a byte that UTF-8 never holds, so searching text for it is quick.
fn marker(secret: u64) -> [u8; MARKER] {
    let mut marker = [0xf5; MARKER];
    marker[1..].copy_from_slice(&secret.to_le_bytes());
    marker
}

/// What carries frames from a worker to its supervisor. Any thread may write to it.
pub trait Pipe: Send + Sync {
    /// Returns how many bytes a write may have and still never be mixed with another.
    fn largest_write(&self) -> usize;

    /// Writes both parts of a frame at once, and waits while the pipe is full.
    fn write(&self, header: &[u8], content: &[u8]) -> io::Result<()>;
}

/// The worker's end of the pipe.
pub struct Framer {
    pipe: Box<dyn Pipe>,
    /// The header of a frame, of which only the marker is filled in.
    header: [u8; HEADER],
    /// Messages are numbered, so that the frames of two threads can be told apart.
    sent: AtomicU32,
}

impl Framer {
    /// `secret` is what the supervisor has given its [`Splitter`].
    pub fn new(pipe: Box<dyn Pipe>, secret: u64) -> Self {
        let mut header = [0; HEADER];
        header[..MARKER].copy_from_slice(&marker(secret));
        Self {
            pipe,
            header,
            sent: AtomicU32::new(0),
        }
    }

    /// Sends a message of any length. It takes no lock, so any thread may call it at any time.
    pub fn send(&self, mut message: &[u8]) -> io::Result<()> {
        let number = self.sent.fetch_add(1, Ordering::Relaxed);
        let room = self.pipe.largest_write() - HEADER;
        loop {
            let content;
            (content, message) = message.split_at(room.min(message.len()));
            let mut header = self.header;
            let [.., a, b, c, d, is_last, low, high] = &mut header;
            [*a, *b, *c, *d] = number.to_le_bytes();
            *is_last = message.is_empty().into();
            [*low, *high] = (content.len() as u16).to_le_bytes();
            self.pipe.write(&header, content)?;
            if message.is_empty() {
                return Ok(());
            }
        }
    }
}

/// A stretch of what a worker has written.
pub enum Piece<'a> {
    /// Bytes that the user's code printed.
    Output(&'a [u8]),
    /// What was given to one call of [`Framer::send`].
    Message(&'a [u8]),
}

/// The supervisor's end of the pipe.
pub struct Splitter {
    marker: [u8; MARKER],
    /// The end of the last read, which may be the start of a frame.
    held: Vec<u8>,
    /// The messages whose last frame is still to come, each with its number.
    unfinished: Vec<(u32, Vec<u8>)>,
}

impl Splitter {
    /// `secret` must be hard to guess, and reach the worker's [`Framer`].
    pub fn new(secret: u64) -> Self {
        Self {
            marker: marker(secret),
            held: Vec::new(),
            unfinished: Vec::new(),
        }
    }

    /// Takes the next bytes from the pipe, and hands each piece that they complete to `take`.
    pub fn feed(&mut self, bytes: &[u8], take: &mut dyn FnMut(Piece<'_>)) {
        let mut joined = std::mem::take(&mut self.held);
        joined.extend_from_slice(bytes);
        let mut frame = &*joined;
        loop {
            if let start @ 1.. = self.next_frame(frame) {
                take(Piece::Output(&frame[..start]));
                frame = &frame[start..];
            }
            let Some((&[.., a, b, c, d, is_last, low, high], body)) =
                frame.split_first_chunk::<HEADER>()
            else {
                return self.held.extend_from_slice(frame);
            };
            let length = u16::from_le_bytes([low, high]).into();
            let Some((content, after)) = body.split_at_checked(length) else {
                return self.held.extend_from_slice(frame);
            };
            self.add(
                u32::from_le_bytes([a, b, c, d]),
                content,
                is_last != 0,
                take,
            );
            frame = after;
        }
    }

    /// Returns the bytes that were held back, once nothing more will come.
    pub fn finish(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.held)
    }

    /// Returns where the first marker starts, or as much of one as the bytes hold. If there is
    /// none, it returns their length.
    fn next_frame(&self, bytes: &[u8]) -> usize {
        let mut rest = bytes;
        while !rest.starts_with(&self.marker) && !self.marker.starts_with(rest) {
            let mut later = &rest[1..];
            let skipped = later.skip_until(self.marker[0]).unwrap_or(0);
            if skipped == 0 || rest[skipped] != self.marker[0] {
                return bytes.len();
            }
            rest = &rest[skipped..];
        }
        bytes.len() - rest.len()
    }

    fn add(&mut self, number: u32, content: &[u8], is_last: bool, take: &mut dyn FnMut(Piece<'_>)) {
        match (self.unfinished.iter()).position(|(other, _)| *other == number) {
            None if is_last => take(Piece::Message(content)),
            None => self.unfinished.push((number, content.to_vec())),
            Some(at) => {
                self.unfinished[at].1.extend_from_slice(content);
                if is_last {
                    take(Piece::Message(&self.unfinished.swap_remove(at).1));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{Sender, channel};

    use super::*;
    use crate::testing::{Chance, fuzz_rounds};

    const SECRET: u64 = 0x0102_f5f5_0506_0708;
    const LARGEST: usize = 512;

    impl Pipe for Sender<Vec<u8>> {
        fn largest_write(&self) -> usize {
            LARGEST
        }

        fn write(&self, header: &[u8], content: &[u8]) -> io::Result<()> {
            assert!(header.len() + content.len() <= LARGEST);
            self.send([header, content].concat())
                .map_err(io::Error::other)
        }
    }

    #[test]
    fn output_and_the_messages_of_several_threads_come_apart_however_the_pipe_is_read() {
        for seed in 0..fuzz_rounds() / 10 {
            let chance = &mut Chance::new(seed);
            let (sender, frames) = channel();
            let framer = Framer::new(Box::new(sender), SECRET);
            let mut unsent = Vec::new();
            for _ in 0..5 {
                let text = chance.text(&["é", "\0", "ab"], 3);
                let message = text.repeat(chance.pick(&[1, 1, 248, 2000])).into_bytes();
                framer.send(&message).unwrap();
                unsent.push((message, frames.try_iter().collect::<Vec<_>>()));
            }

            // Others write before every frame, and their bytes come close to being a marker.
            let (mut pipe, mut printed, mut sent) = (Vec::new(), Vec::new(), Vec::new());
            while !unsent.is_empty() {
                let thread = chance.below(unsent.len());
                let frame = unsent[thread].1.remove(0);
                let near_misses = [&frame[..1], &frame[..8], &frame[..5], b"text\n", b"\0"];
                let noise = chance.join(&near_misses, 3);
                pipe.extend([&*noise, &frame].concat());
                printed.extend(noise);
                if unsent[thread].1.is_empty() {
                    sent.push(unsent.remove(thread).0);
                }
            }
            pipe.push(0xf5);
            printed.push(0xf5);

            let mut splitter = Splitter::new(SECRET);
            let (mut output, mut received) = (Vec::new(), Vec::new());
            for read in pipe.chunks(chance.pick(&[3, 10, 64, 5000])) {
                splitter.feed(read, &mut |piece| match piece {
                    Piece::Output(bytes) => output.extend_from_slice(bytes),
                    Piece::Message(bytes) => received.push(bytes.to_vec()),
                });
            }
            output.extend(splitter.finish());
            assert!(received == sent && output == printed, "seed {seed}");
        }
    }
}
