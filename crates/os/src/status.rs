//! How processes end and are asked to, in terms that hold on every platform.

/// How a process ended.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Exit {
    /// It called `exit`. The code is unknown if that was this very process.
    Exited(Option<i32>),
    /// It called `abort`.
    Aborted,
    /// It hit a segmentation fault.
    Segfaulted,
    /// It let go of its channels and lived on, as after `exec`.
    Replaced,
    /// Something else ended it, and this is how the system words that.
    Other(String),
}

impl Exit {
    /// The end of a process that has done its work.
    pub const SUCCESS: Self = Self::Exited(Some(0));
}

/// A request to end the run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interrupt {
    /// Ctrl-C, or SIGINT.
    CtrlC,
    /// SIGTERM.
    Terminate,
    /// SIGHUP: the terminal was closed.
    Hangup,
}

impl Interrupt {
    /// Returns whether no person is waiting who could hurry the run, so that it must hurry itself.
    pub fn is_urgent(self) -> bool {
        self != Self::CtrlC
    }
}

/// The interrupts that this process has had so far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interrupts {
    /// The one that came first.
    pub first: Interrupt,
    /// Another has followed it.
    pub is_repeated: bool,
}

impl Interrupts {
    /// Returns whether the run may no longer take its time to wind down.
    pub fn are_pressing(self) -> bool {
        self.first.is_urgent() || self.is_repeated
    }
}

procession_base::wire_enums! {
    Exit: 0 Exited(code), 1 Aborted, 2 Segfaulted, 3 Other(how), 4 Replaced;
}
