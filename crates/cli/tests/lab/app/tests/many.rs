//! A binary with many units.

procession::main!();

mod units;
