//! Small helpers that `procession` uses too, so that each exists once. They are no public API.

pub mod params;
pub mod phrase;
mod refusal;
pub mod seed;
pub mod sort;
pub mod suggest;
pub mod unwind;

pub use refusal::Refusal;
