//! Linux, macOS and their kin.

mod census;
mod channel;
mod daemon;
mod family;
mod limits;
mod process;
mod signals;
mod streams;
#[cfg(all(
    target_os = "linux",
    target_env = "gnu",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
mod template;
mod watchers;

pub use census::{ancestor, parent_invocation, thread_count};
pub(crate) use channel::take_channels;
pub use channel::{Outlet, discard_output, terminal_width};
pub use daemon::{Daemon, can_read};
pub use family::Family;
pub(crate) use limits::ResourceLimits;
pub use limits::main_stack;
pub use process::{Process, wait_for_news};
pub use signals::{
    at_exit, blame_fatal_signals_on, catch_interrupts, exit_now, interrupts, name_fatal_signals,
};
pub use streams::{standard_output, write_error};
#[cfg(all(
    target_os = "linux",
    target_env = "gnu",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
pub use template::Spawner;
pub use watchers::{is_traced, is_under_debugger, runner};
