//! A platform without workers. No process can be started, so tests run in this one.

#![expect(missing_docs, reason = "each item stands in for its namesake on Unix")]

use std::convert::Infallible;
use std::io::{self, Write};
use std::time::Duration;

use procession_base::frames::Pipe;

use super::{Channels, Exit, Inheritance, Interrupts, Streams};

/// Tests stay on the main thread, since there may be no other.
pub fn main_stack() -> usize {
    usize::MAX / 2
}

pub struct Outlet(Infallible);

impl Pipe for Outlet {
    fn largest_write(&self) -> usize {
        match self.0 {}
    }

    fn write(&self, _header: &[u8], _content: &[u8]) -> io::Result<()> {
        match self.0 {}
    }
}

pub struct Process(Infallible);

impl Process {
    pub(crate) fn start(_streams: Streams, _inheritance: &Inheritance) -> io::Result<Self> {
        Err(unsupported())
    }

    pub fn send(&mut self, _bytes: &[u8]) {
        match self.0 {}
    }

    pub fn read(&mut self, _buffer: &mut [u8]) -> usize {
        match self.0 {}
    }

    pub fn has_ended(&mut self) -> bool {
        match self.0 {}
    }

    pub fn is_traced(&self) -> bool {
        match self.0 {}
    }

    pub fn kill(&mut self) -> Exit {
        match self.0 {}
    }

    pub fn end(&mut self, _kills_what_it_started: bool) -> Exit {
        match self.0 {}
    }
}

pub struct Daemon(Infallible);

impl Daemon {
    pub fn start(_command: &mut std::process::Command) -> io::Result<Self> {
        Err(unsupported())
    }

    pub fn id(&self) -> u32 {
        match self.0 {}
    }

    pub fn status(&mut self) -> Option<String> {
        match self.0 {}
    }

    pub fn ask_to_end(&self) -> bool {
        match self.0 {}
    }
}

pub fn can_read(_pipe: &io::PipeReader, _patience: Duration) -> bool {
    false
}

fn unsupported() -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, "this platform has none")
}

pub fn wait_for_news(_processes: &mut [&mut Process], patience: Duration) {
    std::thread::sleep(patience);
}

pub(crate) fn take_channels(_value: &str) -> io::Result<Channels> {
    Err(unsupported())
}

pub fn discard_output() {}

pub struct Family;

impl Family {
    pub fn from_now_on() -> Self {
        Self
    }

    pub fn kill(&self) {}
}

pub fn standard_output(_is_for_report_alone: bool) -> Box<dyn Write + Send> {
    Box::new(io::stdout())
}

pub fn write_error(bytes: &[u8]) -> io::Result<()> {
    io::stderr().write_all(bytes)
}

pub fn terminal_width() -> Option<usize> {
    None
}

pub fn is_traced() -> bool {
    false
}

pub fn is_under_debugger() -> bool {
    false
}

pub fn runner() -> Option<String> {
    None
}

pub fn ancestor(_is_wanted: &dyn Fn(&str) -> bool) -> Option<String> {
    None
}

pub fn thread_count() -> Option<usize> {
    None
}

pub fn exit_now(code: u8) -> ! {
    std::process::exit(code.into())
}

pub fn at_exit(_handler: extern "C" fn()) {}

pub fn catch_interrupts() {}

pub fn interrupts() -> Option<Interrupts> {
    None
}

pub fn name_fatal_signals() {}

pub fn blame_fatal_signals_on(_id: &str) {}

pub fn parent_invocation() -> Option<super::ProcessStart> {
    None
}
