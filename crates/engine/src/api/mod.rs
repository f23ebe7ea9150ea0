//! What a user's tests and hooks are handed, and the seam through which the harness calls them.

mod body;
mod call;
mod context;
mod env;
mod fixture;
mod interceptor;
mod outcome;
mod patience;
mod runtime;
pub mod sharing;
pub mod signature;
pub mod temp_dir;
mod timer;

pub use body::Body;
pub(crate) use call::{Abandoned, Instance, Returned};
pub use call::{Call, Case};
pub use context::Context;
pub use env::Env;
pub use fixture::{Share, Shared, parse_share};
pub use interceptor::{Interceptor, Invocation};
pub use outcome::Outcome;
pub use runtime::Flavor;
pub(crate) use runtime::Runtime;
pub use temp_dir::{ClassTempDir, TempDir};
pub(crate) use timer::Timer;
