//! What a parent and its workers say to each other.
//!
//! Commands go down a channel of their own, each after its length. Notices come up in frames, in
//! the pipe that carries the worker's output.

use std::borrow::Cow;
use std::io::Read;

use super::wire::{Wire, fields, put_all, put_bytes, tag, variants};
use crate::base::params::Params;
use crate::dispatch::{Activity, Attempt, Command, Notice};
use crate::event::{Code, End, Failure, NotRun, Record, Skip, Stage, Stop, Subject, Verdict};
use crate::execute::Limits;
use crate::os::Status;
use crate::plan::{CaseRef, Task};
use crate::suite::Test;

/// What comes before the commands.
pub(super) struct Hello {
    /// What the marker of frames is made from.
    pub(super) secret: u64,
    pub(super) seed: u64,
    pub(super) params: Params,
    pub(super) limits: Limits,
}

pub(super) fn pack(message: &impl Wire) -> Vec<u8> {
    let mut bytes = vec![0; 8];
    message.put(&mut bytes);
    let length = bytes.len() as u64 - 8;
    bytes[..8].copy_from_slice(&length.to_le_bytes());
    bytes
}

/// Nothing if the sender is gone.
pub(super) fn receive<T: Wire>(channel: &mut dyn Read) -> Option<T> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    channel.read_exact(&mut length).ok()?;
    let mut message = channel.take(u64::from_le_bytes(length));
    message.read_to_end(&mut bytes).ok()?;
    T::get(&mut &*bytes)
}

fields! {
    Hello: secret seed params limits;
    Limits: timeout is_debugged;
    Attempt<'_>: first_position tasks is_async continues is_retry fails_fast;
    Task: test case run ignored;
    Test: class index;
    CaseRef: index of text;
    Activity: subject code timeout;
}

variants! {
    Command<'_>: 0 Run(attempts), 1 Recall, 2 Stop, 3 Quit;
    Notice: 0 Began, 1 Entered(activity), 2 Trying(order), 3 Tried { failed }, 4 Finished(record),
        5 Ended, 6 Recalled(count);
    Subject: 0 Test(position), 1 Class { class stage position }, 2 Setup, 3 Teardown, 4 Process;
    Stage: 0 BeforeAll, 1 AfterAll, 2 Drop;
    Verdict: 0 Passed, 1 Skipped(skip), 2 Failed(failures);
    Skip: 0 Asked(reason), 1 StepFailed(id), 2 Dependency { test has_failed }, 3 CutShort,
        4 Stopped(why);
    Stop: 0 Interrupted, 1 FailFast, 2 ProcessEnded;
    Failure: 0 Raised { code text }, 1 Ended { code end order }, 2 DidNotPanic(test),
        3 WrongPanic { test message }, 4 NotInvoked, 5 Order { order explanation },
        6 BadOrders(refusal), 7 Interrupted, 8 NotRun(why);
    NotRun: 0 After { cause see }, 1 LostState(id), 2 SetupFailed, 3 NoWorker(error),
        4 NoThread(error), 5 NoLocks { folder error }, 6 NoRuntime(error), 7 CaseCount { was is },
        8 CaseGone(text), 9 NoResult;
    Code: 0 Test, 1 Hook { class index }, 2 Drop { class }, 3 Interceptor, 4 Cases, 5 Setup(index),
        6 Guard(index), 7 StoppingRuntime, 8 Harness, 9 Idle;
    End: 0 Status(status), 1 TimedOut(timeout), 2 Interrupted, 3 Lingered;
    Status: 0 Exited(code), 1 Aborted, 2 Segfaulted, 3 Other(how);
}

/// Output, crashes and earlier tries are the parent's to add.
impl Wire for Record {
    fn put(&self, out: &mut Vec<u8>) {
        self.subject.put(out);
        self.verdict.put(out);
        self.duration.put(out);
        self.remark.put(out);
        self.failing_order.put(out);
        self.is_collateral.put(out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        let record = Self::new(Wire::get(bytes)?, Wire::get(bytes)?);
        Some(Self {
            duration: Wire::get(bytes)?,
            remark: Wire::get(bytes)?,
            failing_order: Wire::get(bytes)?,
            is_collateral: Wire::get(bytes)?,
            ..record
        })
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
