//! Bytes that are no message do no harm.

use std::time::Duration;

use super::{Activity, Attempt, Command, Notice};
use crate::base::testing::{Chance, fuzz_rounds};
use crate::base::wire::{Wire, pack, receive};
use crate::plan::Task;
use crate::suite::{CaseRef, Test};
use crate::verdict::{Code, Failure, Stage, Subject, Verdict, WorkerResult};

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
        6 => Notice::Finished(WorkerResult {
            duration: Duration::from_nanos(number as u64),
            ..WorkerResult::new(subject, Verdict::Passed)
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
        3 => Notice::Finished(WorkerResult::new(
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

#[test]
fn a_notice_reads_back_as_it_was_written() {
    for seed in 0..fuzz_rounds() {
        let sent = encoded(&notice(&mut Chance::new(seed)));
        let mut rest = &*sent;
        assert_eq!(encoded(&Notice::get(&mut rest).unwrap()), sent);
        assert!(rest.is_empty(), "seed {seed}");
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
        is_unmet: true,
    };
    let attempt = || Attempt {
        first_position: 2,
        tasks: vec![task.clone()],
        classes: Vec::new(),
        runtime: Some(crate::api::Flavor::Paused),
        isolation: Default::default(),
        is_alone: true,
        continues: false,
        keeps_runtime: false,
        earlier_tries: 1,
        fails_fast: false,
    };
    let sent = pack(&Command::Run(vec![attempt()]));
    assert!(matches!(receive(&mut &*sent), Some(Command::Run(read)) if read == [attempt()]));
    for end in 0..sent.len() {
        assert!(receive::<Command>(&mut &sent[..end]).is_none());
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

fn reads_back<T: Wire>(value: Option<T>) {
    let bytes = encoded(&value);
    assert_eq!(encoded(&Option::<T>::get(&mut &*bytes).unwrap()), bytes);
}

fn encoded(value: &impl Wire) -> Vec<u8> {
    let mut bytes = Vec::new();
    value.put(&mut bytes);
    bytes
}
