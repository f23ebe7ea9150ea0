//! What several stages share. It names none of them.

pub(crate) mod ambient;
pub(crate) mod exit;
pub(crate) mod interrupts;
mod keep;
pub(crate) mod sort;
mod text;
pub(crate) mod timer;

pub(crate) use keep::keep;
pub(crate) use procession_base::*;
pub(crate) use text::Text;
