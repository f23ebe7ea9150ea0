//! Interrupts, fatal signals, and the end of this process.

use std::os::unix::process::parent_id;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicPtr, AtomicU8, AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::time::Instant;

use libc::{c_int, c_void};

use crate::os::Interrupt;

/// When interrupts were first caught, and which process was the parent then.
static START: OnceLock<(Instant, u32)> = OnceLock::new();
static FIRST_SIGNAL: AtomicU8 = AtomicU8::new(0);
static FIRST_AT_MILLISECOND: AtomicU64 = AtomicU64::new(0);
static COUNT: AtomicUsize = AtomicUsize::new(0);

/// From now on Ctrl-C and SIGTERM are only counted.
pub(crate) fn catch_interrupts() {
    /// `timeout` and its like signal a process and then its group, which is one request.
    const ECHO_MILLISECONDS: u64 = 20;
    extern "C" fn count(signal: c_int, info: &libc::siginfo_t, _: *mut c_void) {
        if is_raised_here(info) {
            // A test sent it. If the test has a handler too, that one has called this.
            if action(signal).sa_sigaction == count as Handler as usize {
                die_of(signal);
            }
            return;
        }
        let now = millisecond();
        if COUNT.load(SeqCst) == 0 {
            FIRST_SIGNAL.store(signal as u8, SeqCst);
            FIRST_AT_MILLISECOND.store(now, SeqCst);
        } else if now < FIRST_AT_MILLISECOND.load(SeqCst) + ECHO_MILLISECONDS {
            return;
        }
        COUNT.fetch_add(1, SeqCst);
    }
    START.get_or_init(|| (Instant::now(), parent_id()));
    for signal in [libc::SIGINT, libc::SIGTERM] {
        // A shell starts a job in the background with Ctrl-C ignored, and `nohup` does likewise.
        if action(signal).sa_sigaction != libc::SIG_IGN {
            handle(signal, count, libc::SA_RESTART);
        }
    }
}

/// The first interrupt, and whether another has followed.
///
/// Ctrl-C ends cargo at once, and the shell takes the terminal back, so no second one could reach
/// a run whose test hangs. For a run that has lost its parent, time stands in for it.
pub(crate) fn interrupts() -> Option<(Interrupt, bool)> {
    const ORPHAN_GRACE_MILLISECONDS: u64 = 20_000;
    let count = COUNT.load(SeqCst);
    if count == 0 {
        return None;
    }
    let is_abandoned = millisecond()
        > FIRST_AT_MILLISECOND.load(SeqCst) + ORPHAN_GRACE_MILLISECONDS
        && START.get().is_some_and(|start| start.1 != parent_id());
    let first = match FIRST_SIGNAL.load(SeqCst).into() {
        libc::SIGINT => Interrupt::CtrlC,
        _ => Interrupt::Terminate,
    };
    Some((first, count > 1 || is_abandoned))
}

fn millisecond() -> u64 {
    START
        .get()
        .map_or(0, |start| start.0.elapsed().as_millis() as u64)
}

const FATAL: [c_int; 4] = [libc::SIGABRT, libc::SIGSEGV, libc::SIGBUS, libc::SIGILL];
static EARLIER_HANDLERS: OnceLock<[libc::sigaction; 4]> = OnceLock::new();
static BLAMED: AtomicPtr<String> = AtomicPtr::new(std::ptr::null_mut());

/// Makes a crash of this process say what was running, and then take its usual course.
pub(crate) fn name_fatal_signals() {
    extern "C" fn name(signal: c_int, info: &libc::siginfo_t, _: *mut c_void) {
        if is_raised_here(info) && action(signal).sa_sigaction != name as Handler as usize {
            // A handler of the test's own has called this.
            return;
        }
        // SAFETY: `BLAMED` is null or comes from a `&'static String`. `write`, `sigaction` and
        // `signal` may be called in a signal handler, and are given valid memory.
        unsafe {
            if let Some(id) = BLAMED.swap(std::ptr::null_mut(), SeqCst).as_ref() {
                for text in ["\nerror: the process crashed in ", id, "\n"] {
                    libc::write(2, text.as_ptr().cast(), text.len());
                }
            }
            match (
                EARLIER_HANDLERS.get(),
                FATAL.iter().position(|&fatal| fatal == signal),
            ) {
                (Some(earlier), Some(at)) => {
                    libc::sigaction(signal, &earlier[at], std::ptr::null_mut())
                }
                _ => libc::signal(signal, libc::SIG_DFL) as c_int,
            };
        }
        // A fault happens again on return, and then reaches Rust's stack overflow handler. That
        // handler would let a signal pass that was only raised.
        if signal == libc::SIGABRT || is_raised_here(info) {
            die_of(signal);
        }
    }
    EARLIER_HANDLERS.get_or_init(|| FATAL.map(|signal| handle(signal, name, libc::SA_ONSTACK)));
}

pub(crate) fn blame_fatal_signals_on(id: &'static String) {
    BLAMED.store(std::ptr::from_ref(id).cast_mut(), SeqCst);
}

type Handler = extern "C" fn(c_int, &libc::siginfo_t, *mut c_void);

fn is_raised_here(info: &libc::siginfo_t) -> bool {
    // SAFETY: For a fault this reads part of an address, which is as good a number as any.
    unsafe { info.si_pid() }.cast_unsigned() == std::process::id()
}

/// In a handler: has the signal take its default course once the handler returns.
fn die_of(signal: c_int) {
    // SAFETY: Both may be called in a signal handler, and touch no memory.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

fn action(signal: c_int) -> libc::sigaction {
    // SAFETY: All zeros is a valid `sigaction`, which the call fills in.
    unsafe {
        let mut action = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        action
    }
}

/// A process that was started with SIGCHLD ignored could not learn how its children ended.
pub(super) fn keep_statuses_of_children() {
    if action(libc::SIGCHLD).sa_sigaction == libc::SIG_IGN {
        // SAFETY: `signal` touches no memory.
        unsafe { libc::signal(libc::SIGCHLD, libc::SIG_DFL) };
    }
}

/// Installs a handler, and gives the one before it.
fn handle(signal: c_int, handler: Handler, flags: c_int) -> libc::sigaction {
    // SAFETY: All zeros is a valid `sigaction`, with an empty mask. Both handlers in this file
    // keep to atomics, the clock and calls that are safe in a signal handler.
    unsafe {
        let (mut action, mut earlier): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
        action.sa_sigaction = handler as usize;
        action.sa_flags = flags | libc::SA_SIGINFO;
        libc::sigaction(signal, &action, &mut earlier);
        earlier
    }
}

/// Has `exit` call this, whoever calls `exit`.
pub(crate) fn at_exit(handler: extern "C" fn()) {
    // SAFETY: The handler is a plain function, which lives as long as the process.
    unsafe { libc::atexit(handler) };
}

/// Ends the process without running exit handlers, so that one of them may call it.
pub(crate) fn exit_now(code: u8) -> ! {
    // SAFETY: `_exit` has no precondition.
    unsafe { libc::_exit(code.into()) }
}
