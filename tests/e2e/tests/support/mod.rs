//! Runs a test binary, or cargo in a scratch crate, and reads the result.

mod command;
mod output;
mod remembered;
mod scratch;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

pub use command::Cmd;
pub use output::Output;
pub use remembered::Remembered;
pub use scratch::{Scratch, checkout, skip_without};
pub use system::{is_alive, shell};

/// How a report words an abort.
pub const ABORTED: &str = if cfg!(unix) {
    "aborted (SIGABRT)"
} else {
    "aborted"
};

/// A command for the binary built from `fixtures/NAME.rs`, with arguments split at spaces.
macro_rules! fixture {
    ($name:literal $(, $arguments:expr)?) => {
        $crate::support::Cmd::new(env!(concat!("CARGO_BIN_EXE_", $name))) $(.words($arguments))?
    };
}
pub(crate) use fixture;
