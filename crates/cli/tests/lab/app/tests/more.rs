//! A second binary that competes for the slots.

procession::main!();

mod units;
