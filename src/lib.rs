//! A test harness for when order matters.

mod ambient;
mod params;
mod seed;
mod suggest;
