//! What all the crates of `procession` share: errors for bad input, seeds, parameters, durations,
//! bits of wording, and the way in which a worker talks to its supervisor.
//!
//! Only `procession`'s own crates use this one. It promises nothing, and may change in any release.

pub mod duration;
pub mod file_lock;
pub mod flags;
pub mod folders;
pub mod frames;
pub mod hub;
mod names;
pub mod params;
pub mod phrase;
mod refusal;
pub mod repeats;
pub mod seed;
pub mod sort;
pub mod suggest;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
pub mod text_file;
pub mod unwind;
pub mod wire;
pub mod worker;

pub use names::{Tags, join_id};
pub use refusal::Refusal;
