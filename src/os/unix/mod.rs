//! Linux, macOS and their kin.

mod census;
mod channel;
mod family;
mod process;
mod signals;
mod watchers;

pub(crate) use census::thread_count;
pub(crate) use channel::{
    ATOMIC_WRITE, Outlet, find_byte, standard_output, take_channels, take_guardian_channels,
    terminal_width, write_error,
};
pub(crate) use family::Family;
pub(crate) use process::{Process, wait_for_news};
pub(crate) use signals::{
    at_exit, blame_fatal_signals_on, catch_interrupts, exit_now, interrupts, name_fatal_signals,
};
pub(crate) use watchers::{is_traced, is_under_debugger, runner};

/// What a main thread's stack usually holds.
pub(crate) const MAIN_STACK: usize = 8 << 20;
