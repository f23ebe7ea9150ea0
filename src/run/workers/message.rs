//! What a parent and its workers say to each other.
//!
//! Commands go down a socket, each after its length. Notices come up in frames, in the pipe that
//! carries the worker's output. The socket carries one thing up: the answer to a recall.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use super::wire::{Wire, fields, get_bytes, put_all, put_bytes, tag, variants};
use crate::event::{Cause, Chore, Record, Stage, Subject, Verdict};
use crate::params::Params;
use crate::plan::{CaseRef, Claims, Task};
use crate::run::job::{Activity, Doing, Job, Notice, Terms};
use crate::suite::Test;

#[derive(Debug, PartialEq)]
pub(super) enum Command<'a> {
    /// Always the first.
    Hello(Hello),
    Run(Vec<Job<'a>>),
    /// Give up the jobs that have not begun, and answer with their number.
    Recall,
    /// Start no further test.
    Stop,
    Quit,
}

#[derive(Debug, PartialEq)]
pub(super) struct Hello {
    /// What the marker of frames is made from.
    pub(super) secret: u64,
    pub(super) seed: u64,
    pub(super) params: Params,
    pub(super) terms: Terms,
}

impl Command<'_> {
    pub(super) fn send(&self, socket: &mut impl Write) -> io::Result<()> {
        let mut bytes = vec![0; 8];
        self.put(&mut bytes);
        let length = bytes.len() as u64 - 8;
        bytes[..8].copy_from_slice(&length.to_le_bytes());
        socket.write_all(&bytes)
    }

    /// Nothing if the parent is gone.
    pub(super) fn receive(socket: &mut impl Read) -> Option<Self> {
        let length = receive_number(socket)?;
        let mut bytes = Vec::new();
        socket.take(length).read_to_end(&mut bytes).ok()?;
        Self::get(&mut &*bytes)
    }
}

pub(super) fn receive_number(socket: &mut impl Read) -> Option<u64> {
    let mut bytes = [0; 8];
    socket.read_exact(&mut bytes).ok()?;
    Some(u64::from_le_bytes(bytes))
}

variants!(Command<'_> { 0 => Hello(hello), 1 => Run(jobs), 2 => Recall, 3 => Stop, 4 => Quit, });
fields!(Hello {
    secret,
    seed,
    params,
    terms
});
fields!(Terms {
    timeout,
    is_debugged,
    lock_dir
});
fields!(Job<'_> { part, first_slot, tasks, claims, is_async, continues, is_retry, fails_fast });
fields!(Task {
    test,
    case,
    run,
    ignored
});
fields!(Test { class, index });
fields!(CaseRef { index, of, text });
fields!(Claims { exclusive, locks });

variants!(Notice {
    0 => Began { part },
    1 => Entered(activity),
    2 => Trying(order),
    3 => Tried { failed },
    4 => Finished(record),
    5 => Ended,
});
fields!(Activity {
    subject,
    doing,
    timeout
});
variants!(Doing { 0 => Test, 1 => Hook { class, index }, 2 => Drop { class }, 3 => WaitingForLock, 4 => StoppingRuntime, });
variants!(Subject { 0 => Test(slot), 1 => Class { class, stage, slot }, 2 => Run(chore), });
variants!(Stage { 0 => BeforeAll, 1 => AfterAll, 2 => Drop, });
variants!(Chore { 0 => Setup, 1 => Teardown, 2 => Process, });
variants!(Verdict { 0 => Passed, 1 => Ignored(reason), 2 => Failed(causes), });
fields!(Cause { heading, detail });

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
        Some(Self {
            subject: Wire::get(bytes)?,
            verdict: Wire::get(bytes)?,
            duration: Wire::get(bytes)?,
            remark: Wire::get(bytes)?,
            failing_order: Wire::get(bytes)?,
            is_collateral: Wire::get(bytes)?,
            is_crash: false,
            output: String::new(),
            earlier: Vec::new(),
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

impl Wire for Cow<'_, Claims> {
    fn put(&self, out: &mut Vec<u8>) {
        (**self).put(out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        Claims::get(bytes).map(Cow::Owned)
    }
}

impl Wire for PathBuf {
    fn put(&self, out: &mut Vec<u8>) {
        put_bytes(self.as_os_str().as_bytes(), out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        Some(OsStr::from_bytes(get_bytes(bytes)?).into())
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
