//! How processes end and are asked to, in terms that hold on every platform.

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Status {
    /// The code is unknown to a process that is itself on its way out.
    Exited(Option<i32>),
    Aborted,
    Segfaulted,
    /// It let go of its channels and lived on, as after `exec`.
    Replaced,
    /// As the system words it.
    Other(String),
}

impl Status {
    pub(crate) const SUCCESS: Self = Self::Exited(Some(0));
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Interrupt {
    CtrlC,
    Terminate,
}
