//! What a parent and its workers say to each other.
//!
//! Commands go down a channel of their own, each after its length. Notices come up in frames, in
//! the pipe that carries the worker's output.

#![allow(clippy::question_mark, reason = "this runs for each test, unoptimised")]

use std::borrow::Cow;
use std::io::Read;

use super::wire::{Wire, fields, put_all, put_bytes, tag, variants};
use crate::api::Flavor;
use crate::base::Text;
use crate::base::params::Params;
use crate::dispatch::{Activity, Attempt, Command, Notice};
use crate::event::{Code, End, Failure, NotRun, Record, Skip, Stage, Stop, Subject, Verdict};
use crate::execute::handover::{Handover, Provision};
use crate::execute::{Omission, Rules};
use crate::host::guardian::Entry;
use crate::os::{Interrupt, Status};
use crate::plan::Task;
use crate::suite::defs::Isolation;
use crate::suite::{CaseRef, Test};

/// What comes before the commands.
pub(super) struct Hello {
    /// What the marker of frames is made from.
    pub(super) secret: u64,
    pub(super) seed: u64,
    pub(super) params: Params,
    pub(super) rules: Rules,
    pub(super) slot: usize,
    pub(super) omission: Option<Omission>,
    pub(super) handover: Handover,
}

pub(crate) fn pack(message: &impl Wire) -> Vec<u8> {
    let mut bytes = vec![0; 8];
    message.put(&mut bytes);
    let length = bytes.len() as u64 - 8;
    bytes[..8].copy_from_slice(&length.to_le_bytes());
    bytes
}

/// Nothing if the sender is gone.
pub(crate) fn receive<T: Wire>(channel: &mut dyn Read) -> Option<T> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    channel.read_exact(&mut length).ok()?;
    let mut message = channel.take(u64::from_le_bytes(length));
    message.read_to_end(&mut bytes).ok()?;
    T::get(&mut &*bytes)
}

/// The two notices of every plain test have short forms, under tags that no variant has.
const ENTERED_TEST: u8 = 100;
const PASSED: u8 = 101;

pub(super) fn put_notice(notice: &Notice, out: &mut Vec<u8>) {
    match notice {
        Notice::Entered(Activity {
            subject: Subject::Test(at),
            code: Code::Test,
            timeout: None,
            may_yield: false,
        }) => {
            out.push(ENTERED_TEST);
            at.put(out);
        }
        // The other fields are not the executor's to fill.
        Notice::Finished(Record {
            subject: Subject::Test(at),
            verdict: Verdict::Passed,
            remark: None,
            duration,
            ..
        }) => {
            out.push(PASSED);
            at.put(out);
            duration.put(out);
        }
        other => other.put(out),
    }
}

pub(super) fn get_notice(bytes: &mut &[u8]) -> Option<Notice> {
    let [tag @ (ENTERED_TEST | PASSED), rest @ ..] = *bytes else {
        return Notice::get(bytes);
    };
    *bytes = rest;
    let subject = Subject::Test(usize::get(bytes)?);
    if *tag == ENTERED_TEST {
        return Some(Notice::Entered(Activity::untimed(subject, Code::Test)));
    }
    let mut record = Record::new(subject, Verdict::Passed);
    record.duration = Wire::get(bytes)?;
    Some(Notice::Finished(record))
}

fields! {
    Hello: secret seed params rules slot omission handover;
    Omission: position codes;
    Handover: class_cases provisions;
    Rules: timeout is_debugged denies_stray_panics;
    Attempt<'_>: first_position tasks runtime isolation is_alone continues is_retry fails_fast;
    Task: test case run ignored;
    Test: class index;
    CaseRef: index of digest text name;
    Activity: subject code timeout may_yield;
    Record: subject verdict duration output remark failing_order is_collateral is_crash
        kept_its_worker context earlier;
}

variants! {
    Command<'_>: 0 Run(attempts), 1 Recall, 2 Stop, 3 Quit, 4 Excuse(time);
    Flavor: 0 MultiThread, 1 CurrentThread, 2 Paused;
    Isolation: 0 None, 1 Thread, 2 Process;
    Interrupt: 0 CtrlC, 1 Terminate;
    Entry: 0 Evaluating(owner), 1 Planned(seed), 2 SeedRead, 3 Entered(activity), 4 Result(record),
        5 Done(code), 6 History(bytes);
    Notice: 0 Began, 1 Entered(activity), 2 Trying(order), 3 Tried { failed }, 4 Finished(record),
        5 Ended, 6 Recalled(count), 7 Foretold(verdict), 8 Spent,
        9 Within(activity), 10 Folder(path);
    Provision: 0 Built(text), 1 Missing(verdict);
    Subject: 0 Test(position), 1 Class { class stage position }, 2 Setup, 3 Teardown, 4 Process;
    Stage: 0 BeforeAll, 1 AfterAll, 2 Drop;
    Verdict: 0 Passed, 1 Skipped(skip), 2 Failed(failures);
    Skip: 0 Asked(reason), 1 StepFailed(id), 2 Dependency { test has_failed }, 3 CutShort,
        4 Stopped(why);
    Stop: 0 Interrupted, 1 FailFast, 2 ProcessEnded;
    Failure: 0 Raised { code text }, 1 Ended { code end order }, 2 DidNotPanic(test),
        3 WrongPanic { test message }, 4 NotInvoked, 5 Order { order explanation },
        6 BadOrders(refusal), 7 Interrupted, 8 NotRun(why), 9 Flaky, 10 Unreadable { fixture },
        11 FolderKept(path);
    NotRun: 0 After { cause see }, 1 LostState(id), 2 SetupFailed, 3 NoWorker(error),
        4 NoThread(error), 5 NoLocks { folder error }, 6 NoRuntime(error), 7 CaseCount { was is },
        8 CaseGone(text), 9 NoResult, 10 CasesDiffer;
    Code: 0 Test, 1 Hook { class index }, 2 Drop { class }, 3 Interceptor, 4 Cases, 5 Stray,
        6 StoppingRuntime, 7 Harness, 8 Idle;
    End: 0 Status(status), 1 TimedOut(timeout), 2 Interrupted, 3 Lingered;
    Status: 0 Exited(code), 1 Aborted, 2 Segfaulted, 3 Other(how), 4 Replaced;
}

impl Wire for Text {
    fn put(&self, out: &mut Vec<u8>) {
        put_bytes(self.read().as_bytes(), out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        String::get(bytes).map(Self::InMemory)
    }
}

impl Wire for Cow<'_, [Task]> {
    fn put(&self, out: &mut Vec<u8>) {
        put_all(self, out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        Vec::get(bytes).map(Cow::Owned)
    }
}

impl Wire for Params {
    fn put(&self, out: &mut Vec<u8>) {
        for (key, value) in self.iter() {
            out.push(1);
            put_bytes(key.as_bytes(), out);
            put_bytes(value.as_bytes(), out);
        }
        out.push(0);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        let mut params = Self::default();
        while tag(bytes)? != 0 {
            params.set(&String::get(bytes)?, &String::get(bytes)?);
        }
        Some(params)
    }
}
