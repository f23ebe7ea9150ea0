//! Messages and frames survive any output around them and any way of being cut, and bytes that are
//! no message do no harm.

use std::io::{self, Write};
use std::time::Duration;

use super::frames::{Framer, Piece, Splitter};
use super::message::{pack, receive};
use super::wire::Wire;
use crate::base::testing::{Chance, fuzz_rounds};
use crate::dispatch::{Activity, Attempt, Command, Notice};
use crate::event::{Code, Failure, Record, Stage, Subject, Verdict};
use crate::os::ATOMIC_WRITE;
use crate::plan::Task;
use crate::suite::{CaseRef, Test};

const SECRET: u64 = 0x0102_f5f5_0506_0708;

fn notice(chance: &mut Chance) -> Notice {
    let number = chance.pick(&[0, 127, 128, usize::MAX]);
    let subject = chance.pick(&[
        Subject::Test(number),
        Subject::Class {
            class: 3,
            stage: Stage::Drop,
            position: number,
        },
    ]);
    let text = chance
        .text(&["é", "\0", "ab"], 3)
        .repeat(chance.pick(&[1, 1, 1, 2000]));
    match chance.below(7) {
        5 => Notice::Entered(Activity::untimed(subject, Code::Test)),
        6 => Notice::Finished(Record {
            duration: Duration::from_nanos(number as u64),
            ..Record::new(subject, Verdict::Passed)
        }),
        0 => Notice::Recalled(number),
        1 => Notice::Entered(Activity {
            subject,
            code: Code::Hook {
                class: number,
                index: 1,
            },
            may_yield: true,
            timeout: Some(Duration::from_nanos(number as u64)),
        }),
        2 => Notice::Trying(text),
        3 => Notice::Finished(Record::new(
            subject,
            Verdict::from(
                Failure::Raised {
                    code: Code::Test,
                    text: text.clone(),
                }
                .blocking(Some(text)),
            ),
        )),
        _ => Notice::Ended,
    }
}

/// A pipe that others write to before every frame. Their bytes come close to being a marker.
struct Crowded<'a> {
    chance: &'a mut Chance,
    pipe: Vec<u8>,
    output: Vec<u8>,
}

impl Write for Crowded<'_> {
    fn write(&mut self, frame: &[u8]) -> io::Result<usize> {
        assert!(frame.len() <= ATOMIC_WRITE);
        let noise = self.chance.join(
            &[&frame[..1], &frame[..8], &frame[..5], b"text\n", b"\0"],
            3,
        );
        self.pipe.extend([&noise, frame].concat());
        self.output.extend(noise);
        Ok(frame.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn output_and_notices_come_apart_however_the_pipe_is_read() {
    for seed in 0..fuzz_rounds() / 10 {
        let chance = &mut Chance::new(seed);
        let sent: Vec<Notice> = (0..6).map(|_| notice(chance)).collect();
        let (mut framer, mut crowded) = (
            Framer::new(SECRET),
            Crowded {
                chance,
                pipe: Vec::new(),
                output: Vec::new(),
            },
        );
        for pair in sent.chunks(2) {
            pair.iter().for_each(|notice| framer.push(notice));
            framer.flush(&mut crowded).unwrap();
        }
        let Crowded {
            chance,
            mut pipe,
            output: mut printed,
        } = crowded;
        for stream in [&mut pipe, &mut printed] {
            stream.push(0xf5);
        }
        let (mut splitter, mut output, mut received) =
            (Splitter::new(SECRET), Vec::new(), Vec::new());
        for read in pipe.chunks(chance.pick(&[3, 10, 64, 5000])) {
            splitter.feed(read, &mut |piece| match piece {
                Piece::Output(bytes) => output.extend_from_slice(bytes),
                Piece::Notice(notice) => received.push(notice),
                Piece::SeedRead => panic!("no such frame was sent"),
            });
        }
        output.extend(splitter.finish());
        assert!(received == sent && output == printed, "seed {seed}");
    }
}

#[test]
fn a_damaged_message_is_refused_or_is_a_message() {
    let task = Task {
        test: Test {
            class: Some(300),
            index: 2,
        },
        case: Some(Box::new(CaseRef {
            index: 1,
            of: 2,
            name: None,
            digest: Some(7),
            text: "é".to_owned(),
        })),
        run: None,
        ignored: Some(String::new()),
    };
    let attempt = Attempt {
        first_position: 2,
        tasks: vec![task].into(),
        runtime: Some(crate::api::Flavor::Paused),
        isolation: Default::default(),
        is_alone: true,
        continues: false,
        is_retry: true,
        fails_fast: false,
    };
    let command = Command::Run(vec![attempt]);
    let sent = pack(&command);
    assert_eq!(receive::<Command>(&mut &*sent), Some(command));
    for end in 0..sent.len() {
        assert_eq!(receive::<Command>(&mut &sent[..end]), None);
    }
    for seed in 0..fuzz_rounds() {
        let chance = &mut Chance::new(seed);
        let mut bytes = sent[8..].to_vec();
        if seed % 2 == 0 {
            bytes.clear();
            notice(chance).put(&mut bytes);
        }
        let at = chance.below(bytes.len());
        bytes.splice(
            at..=at,
            chance.join(&[&[0xff; 5][..], &[0], &[1], &[4], &[0x7f], &[0x80]], 4),
        );
        reads_back(Command::get(&mut &*bytes));
        reads_back(Notice::get(&mut &*bytes));
    }
}

fn reads_back<T: Wire + PartialEq + std::fmt::Debug>(value: Option<T>) {
    let mut bytes = Vec::new();
    value.put(&mut bytes);
    assert_eq!(Option::get(&mut &*bytes), Some(value));
}
