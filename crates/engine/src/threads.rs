//! The threads that the harness starts.

use std::io;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, Builder, JoinHandle, Thread};

use crate::os;

/// The name of the harness's threads that never run the user's code.
pub const OWN_NAME: &str = "procession";

/// How many of the running threads are the harness's own. The main thread is one of them.
static OWN: AtomicUsize = AtomicUsize::new(1);

/// A main thread's stack on Linux, or more if `RUST_MIN_STACK` says so.
fn stack_size() -> usize {
    let asked = std::env::var("RUST_MIN_STACK")
        .ok()
        .and_then(|it| it.parse().ok());
    asked.unwrap_or(0).max(8 << 20)
}

fn builder(name: String) -> Builder {
    Builder::new().name(name).stack_size(stack_size())
}

fn counted(work: impl FnOnce()) {
    OWN.fetch_add(1, Ordering::SeqCst);
    work();
    OWN.fetch_sub(1, Ordering::SeqCst);
}

/// Starts a thread that counts as the harness's own.
pub fn spawn(name: &str, work: Box<dyn FnOnce() + Send>) -> io::Result<JoinHandle<()>> {
    builder(name.to_owned()).spawn(|| counted(work))
}

/// Runs `work` on a new thread while this one runs `meanwhile`, and waits for both.
pub fn run_beside(
    name: &str,
    work: Box<dyn FnOnce() + Send + '_>,
    meanwhile: Box<dyn FnOnce() + '_>,
) -> io::Result<()> {
    thread::scope(|scope| {
        let thread = builder(name.to_owned()).spawn_scoped(scope, || counted(work))?;
        meanwhile();
        thread
            .join()
            .map_err(|panic| std::panic::resume_unwind(panic))
    })
}

/// Runs `work` on a new thread, and waits until that has dropped its thread-locals.
pub(crate) fn run_apart(name: String, work: &mut (dyn FnMut() + Send)) -> io::Result<()> {
    run_beside(&name, Box::new(work), Box::new(|| ()))
}

/// Runs `work` on the main thread, or in its name on one with the stack that the main thread lacks.
pub fn run_with_enough_stack(work: &mut (dyn FnMut() + Send)) {
    // `std` points only to the inside of this handle, which a leak checker takes for a loss.
    static MAIN: OnceLock<Thread> = OnceLock::new();
    MAIN.get_or_init(thread::current);
    if stack_size() <= os::main_stack() || run_apart("main".to_owned(), work).is_err() {
        work();
    }
}

/// Whether the user's code may have left a thread running.
pub(crate) fn may_have_others() -> bool {
    let own = OWN.load(Ordering::SeqCst);
    os::thread_count().is_none_or(|count| count > own)
}
