//! `procession::ops` as a user meets it, under plain libtest.

mod batch;
mod constraints;
mod covering;
mod orders;
mod params;
mod random;
mod shrinking;
mod support;
mod trace;
