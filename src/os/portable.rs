//! A platform without workers. No process can be started, so tests run in this one.

use std::convert::Infallible;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Write};
use std::time::Duration;

use super::{Interrupt, Status};

pub(crate) const ATOMIC_WRITE: usize = 512;

/// Tests stay on the main thread, since there may be no other.
pub(crate) const MAIN_STACK: usize = usize::MAX / 2;

pub(crate) type Outlet = File;

pub(crate) struct Process(Infallible);

impl Process {
    pub(crate) fn start(_marker: &str, _variables: &[(&str, &OsStr)]) -> io::Result<Self> {
        Err(unsupported())
    }

    pub(crate) fn start_in_our_place(_marker: &str) -> io::Result<Self> {
        Err(unsupported())
    }

    pub(crate) fn send(&mut self, _bytes: &[u8]) {
        match self.0 {}
    }

    pub(crate) fn read(&mut self, _buffer: &mut [u8]) -> usize {
        match self.0 {}
    }

    pub(crate) fn has_ended(&mut self) -> bool {
        match self.0 {}
    }

    pub(crate) fn is_traced(&self) -> bool {
        match self.0 {}
    }

    pub(crate) fn kill(&mut self) -> Status {
        match self.0 {}
    }

    pub(crate) fn end(&mut self, _kills_what_it_started: bool) -> Status {
        match self.0 {}
    }
}

fn unsupported() -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, "this platform has none")
}

pub(crate) fn wait_for_news(_processes: &mut [&mut Process], patience: Duration) {
    std::thread::sleep(patience);
}

pub(crate) fn take_channels() -> io::Result<(File, Outlet)> {
    Err(unsupported())
}

pub(crate) fn take_guardian_channels(_value: &OsStr) -> Option<(u32, File, Outlet)> {
    None
}

pub(crate) struct Family;

impl Family {
    pub(crate) fn lead_session() -> Self {
        Self
    }

    pub(crate) fn from_now_on() -> Self {
        Self
    }

    pub(crate) fn kill(&self) {}
}

pub(crate) fn standard_output(_is_for_report_alone: bool) -> Box<dyn Write + Send> {
    Box::new(io::stdout())
}

pub(crate) fn write_error(bytes: &[u8]) -> io::Result<()> {
    io::stderr().write_all(bytes)
}

pub(crate) fn terminal_width() -> Option<usize> {
    None
}

pub(crate) fn find_byte(bytes: &[u8], byte: u8) -> Option<usize> {
    bytes.iter().position(|&other| other == byte)
}

pub(crate) fn is_traced() -> bool {
    false
}

pub(crate) fn is_under_debugger() -> bool {
    false
}

pub(crate) fn runner() -> Option<String> {
    None
}

pub(crate) fn thread_count() -> Option<usize> {
    None
}

pub(crate) fn exit_now(code: u8) -> ! {
    std::process::exit(code.into())
}

pub(crate) fn at_exit(_handler: extern "C" fn()) {}

pub(crate) fn catch_interrupts() {}

pub(crate) fn interrupts() -> Option<(Interrupt, bool)> {
    None
}

pub(crate) fn name_fatal_signals() {}

pub(crate) fn blame_fatal_signals_on(_id: &'static String) {}
