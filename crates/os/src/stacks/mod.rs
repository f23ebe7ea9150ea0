//! The stacks of this process's threads, which only Linux gives.

#[cfg(all(target_os = "linux", not(miri)))]
mod linux;

use std::backtrace::Backtrace;
use std::time::Duration;

/// Whether [`thread_stacks`] finds any thread on this system.
pub const HAS_THREAD_STACKS: bool = cfg!(all(target_os = "linux", not(miri)));

/// What was learnt of one thread.
pub struct ThreadStack {
    /// Its name, if it has one.
    pub name: Option<String>,
    /// Its stack, or why it gave none.
    pub trace: Result<&'static Backtrace, NoStack>,
}

/// Why a thread gave no stack.
#[derive(Clone, Copy)]
pub enum NoStack {
    /// It blocks the signal that asks for it.
    BlocksSignals,
    /// It was running, and the process has to outlive the question.
    Running,
    /// It did not answer in time.
    Silent,
}

/// What becomes of a process after its threads have given their stacks.
#[derive(Clone, Copy, PartialEq)]
pub enum AfterStacks {
    /// It is killed. Each thread stops for ever where it is.
    Killed,
    /// It has reports to write. Only sleeping threads are asked, and they go on afterwards.
    GoesOn,
}

/// Asks each thread for its stack, and waits so long for the answers. It leaves out the calling
/// thread, and those that are named `spared`.
///
/// This can block for ever, so another process or thread must keep the time.
pub fn thread_stacks(
    spared: &str,
    afterwards: AfterStacks,
    patience: Duration,
) -> Vec<ThreadStack> {
    #[cfg(all(target_os = "linux", not(miri)))]
    return linux::ask_all(spared, afterwards, patience);
    #[cfg(not(all(target_os = "linux", not(miri))))]
    {
        let _ = (spared, afterwards, patience);
        Vec::new()
    }
}
