//! How long to wait, as the user's code says it.

use std::time::Duration;

use crate::base::duration;

/// A text such as `"1.5s"`, or a `Duration`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say how long to wait",
    label = "give a text with a unit, such as \"5s\", or a `Duration`"
)]
pub trait TimeLimit {
    /// Returns the time, or why it cannot be read.
    fn read(&self) -> Result<Duration, String>;
}

#[diagnostic::do_not_recommend]
impl TimeLimit for Duration {
    fn read(&self) -> Result<Duration, String> {
        Ok(*self)
    }
}

#[diagnostic::do_not_recommend]
impl TimeLimit for str {
    fn read(&self) -> Result<Duration, String> {
        duration::parse(self).map_err(|why| format!("cannot wait for {self:?}: {why}"))
    }
}

#[diagnostic::do_not_recommend]
impl TimeLimit for String {
    fn read(&self) -> Result<Duration, String> {
        self.as_str().read()
    }
}

#[diagnostic::do_not_recommend]
impl<T: TimeLimit + ?Sized> TimeLimit for &T {
    fn read(&self) -> Result<Duration, String> {
        T::read(self)
    }
}
