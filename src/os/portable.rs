//! What a platform without workers does in place of the Unix calls.

use std::io::{self, Write};

pub(crate) fn standard_output(_is_for_report_alone: bool) -> Box<dyn Write + Send> {
    Box::new(io::stdout())
}

pub(crate) fn write_error(bytes: &[u8]) -> io::Result<()> {
    io::stderr().write_all(bytes)
}

pub(crate) fn terminal_width() -> Option<usize> {
    None
}

pub(crate) fn is_under_debugger() -> bool {
    false
}

pub(crate) struct Family;

impl Family {
    pub(crate) fn from_now_on() -> Self {
        Self
    }

    pub(crate) fn kill(&self) {}
}

pub(crate) fn exit_now(code: u8) -> ! {
    std::process::exit(code.into())
}

pub(crate) fn at_exit(_handler: extern "C" fn()) {}

pub(crate) fn catch_interrupts() {}

pub(crate) fn interrupts() -> Option<(super::Interrupt, bool)> {
    None
}

pub(crate) fn name_fatal_signals() {}

pub(crate) fn blame_fatal_signals_on(_id: &'static String) {}
