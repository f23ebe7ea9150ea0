//! What several stages share. It names none of them.

pub(crate) mod ambient;
pub(crate) mod duration;
pub(crate) mod exit;
pub(crate) mod interrupts;
mod keep;
mod names;
pub(crate) mod seed;
#[cfg(test)]
pub(crate) mod testing;
mod text;
pub(crate) mod text_file;
pub(crate) mod timer;

pub(crate) use keep::keep;
pub(crate) use names::{Tags, join_id};
pub(crate) use procession_ops::refuse;
pub(crate) use procession_ops::shared::{Refusal, params, phrase, sort, suggest, unwind};
pub(crate) use text::Text;
