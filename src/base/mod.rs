//! What several stages share. It names none of them.

pub(crate) mod ambient;
pub(crate) mod duration;
pub(crate) mod exit;
mod names;
pub(crate) mod seed;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod text_file;

pub(crate) use names::{Tags, join_id};
pub(crate) use procession_ops::refuse;
pub(crate) use procession_ops::shared::{Refusal, params, phrase, sort, suggest, unwind};
