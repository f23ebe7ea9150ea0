//! Runs a test binary, or cargo in a scratch crate, and reads the result.

mod command;
mod output;
mod scratch;

pub use command::{Cmd, is_alive};
pub use output::Output;
pub use scratch::{Scratch, checkout, skip_without};

/// A command for the binary built from `fixtures/NAME.rs`, with arguments split at spaces.
macro_rules! fixture {
    ($name:literal $(, $arguments:expr)?) => {
        $crate::support::Cmd::new(env!(concat!("CARGO_BIN_EXE_", $name))) $(.words($arguments))?
    };
}
pub(crate) use fixture;
