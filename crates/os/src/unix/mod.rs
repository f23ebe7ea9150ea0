//! Linux, macOS and their kin.

mod census;
mod channel;
mod family;
mod limits;
mod process;
mod signals;
mod watchers;

pub use census::{parent_invocation, thread_count};
pub(crate) use channel::take_channels;
pub use channel::{Outlet, discard_output, standard_output, terminal_width, write_error};
pub use family::Family;
pub(crate) use limits::ResourceLimits;
pub use limits::main_stack;
pub use process::{Process, wait_for_news};
pub use signals::{
    at_exit, blame_fatal_signals_on, catch_interrupts, exit_now, interrupts, name_fatal_signals,
};
pub use watchers::{is_traced, is_under_debugger, runner};
