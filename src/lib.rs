//! A test harness for when order matters.

mod ambient;
pub mod ops;
mod params;
mod seed;
mod suggest;
