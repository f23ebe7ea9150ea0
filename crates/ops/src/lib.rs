//! Run one test under many orders of its operations, and assert on the order that really happened.
//!
//! Schedulers, queues and databases take operations in any order, while their tests try one.
//!
//! - [`Orders`] yields the others, and shrinks a failing one to the operations that matter.
//! - [`Batch`] imposes an [`Order`] on operations that the code under test submits itself.
//! - [`Trace`] logs who did what, and asserts on how the steps interleaved.
//!
//! All of it also works in a plain libtest `#[test]`.
//!
//! ```
//! use procession::ops::Orders;
//!
//! // A deposit must come before the withdrawal that spends it. Anything else is free.
//! Orders::all(3).before(0, 2).check(|order| {
//!     let mut balance = 0;
//!     for amount in order.apply([50, 20, -50]) {
//!         balance += amount;
//!         assert!(balance >= 0);
//!     }
//! });
//! ```

mod batch;
mod big;
mod check;
mod columns;
mod constraints;
mod covering;
mod dice;
mod distributed;
mod drift;
mod explore;
mod lexicographic;
mod order;
mod orders;
mod overrides;
mod random;
mod reach;
#[doc(hidden)]
pub mod seam;
mod shape;
mod shrink;
mod total;
mod trace;

pub use batch::{Batch, BatchScope};
pub use check::CheckResult;
use explore::{Answer, Exploration, FailingOrder, explore};
pub use order::Order;
pub use orders::Orders;
use procession_base::phrase::counted;
pub use trace::Trace;
