//! Interrupts, fatal signals, and the end of this process.

use std::os::unix::process::parent_id;
use std::sync::atomic::{AtomicI32, AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Instant;

use libc::{c_int, c_void};

use crate::{Interrupt, Interrupts};

static INTERRUPTS: OnceLock<Caught> = OnceLock::new();

/// What the handler of interrupts knows and notes.
struct Caught {
    caught_since: Instant,
    /// The process that catches them, and its parent at that time.
    process: u32,
    parent: u32,
    count: AtomicUsize,
    first_signal: AtomicI32,
    first_at_millisecond: AtomicU64,
}

impl Caught {
    fn millisecond(&self) -> u64 {
        self.caught_since.elapsed().as_millis() as u64
    }

    fn milliseconds_since_first(&self) -> u64 {
        let first = self.first_at_millisecond.load(SeqCst);
        self.millisecond().saturating_sub(first)
    }
}

/// From now on Ctrl-C, SIGTERM and SIGHUP are only counted, for [`interrupts`] to tell.
pub fn catch_interrupts() {
    /// `timeout` and its like signal a process and then its group, which is one request.
    const ECHO_MILLISECONDS: u64 = 20;

    extern "C" fn count(signal: c_int, info: &libc::siginfo_t, _: *mut c_void) {
        // A child that a test has forked has this handler too, and must die as any process does.
        let own = (INTERRUPTS.get()).filter(|it| it.process == std::process::id());
        let Some(seen) = own.filter(|_| !is_raised_here(info)) else {
            // If the test has a handler of its own, that one has called this.
            if action(signal).sa_sigaction == count as Handler as usize {
                die_of(signal);
            }
            return;
        };
        if seen.count.load(SeqCst) == 0 {
            seen.first_signal.store(signal, SeqCst);
            seen.first_at_millisecond.store(seen.millisecond(), SeqCst);
        } else if signal == libc::SIGHUP || seen.milliseconds_since_first() < ECHO_MILLISECONDS {
            // When a terminal closes, both the shell and the system send SIGHUP.
            return;
        }
        seen.count.fetch_add(1, SeqCst);
    }

    INTERRUPTS.get_or_init(|| Caught {
        caught_since: Instant::now(),
        process: std::process::id(),
        parent: parent_id(),
        count: AtomicUsize::new(0),
        first_signal: AtomicI32::new(0),
        first_at_millisecond: AtomicU64::new(0),
    });
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        // A shell starts a job in the background with Ctrl-C ignored, and `nohup` ignores SIGHUP.
        if action(signal).sa_sigaction != libc::SIG_IGN {
            handle(signal, count, libc::SA_RESTART);
        }
    }
}

/// Returns the first interrupt, and whether another has followed.
///
/// Ctrl-C ends cargo at once, and the shell takes the terminal back, so no second one could reach
/// a run whose test hangs. For a run that has lost its parent or its terminal, time stands in for it.
pub fn interrupts() -> Option<Interrupts> {
    const ORPHAN_GRACE_MILLISECONDS: u64 = 20_000;
    let seen = INTERRUPTS.get().filter(|it| it.count.load(SeqCst) > 0)?;
    let first = match seen.first_signal.load(SeqCst) {
        libc::SIGINT => Interrupt::CtrlC,
        libc::SIGHUP => Interrupt::Hangup,
        _ => Interrupt::Terminate,
    };
    let is_abandoned = seen.milliseconds_since_first() > ORPHAN_GRACE_MILLISECONDS
        && (first == Interrupt::Hangup || seen.parent != parent_id());
    Some(Interrupts {
        first,
        is_repeated: seen.count.load(SeqCst) > 1 || is_abandoned,
    })
}

const FATAL: [c_int; 4] = [libc::SIGABRT, libc::SIGSEGV, libc::SIGBUS, libc::SIGILL];
static EARLIER_HANDLERS: OnceLock<[libc::sigaction; 4]> = OnceLock::new();
/// The line that a crash prints. The handler only tries the lock, so it cannot hang on it.
static LAST_WORDS: Mutex<String> = Mutex::new(String::new());

/// Makes a crash of this process say what was running, and then take its usual course.
pub fn name_fatal_signals() {
    extern "C" fn name(signal: c_int, info: &libc::siginfo_t, context: *mut c_void) {
        let is_chained = action(signal).sa_sigaction != name as Handler as usize;
        if is_raised_here(info) && is_chained {
            // A handler of the test's own has called this.
            return;
        }
        // SAFETY: `write`, `sigaction` and `signal` may be called in a signal handler, and are given
        // valid memory.
        unsafe {
            if let Ok(mut text) = LAST_WORDS.try_lock() {
                libc::write(2, text.as_ptr().cast(), text.len());
                text.clear();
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
        } else if cfg!(target_vendor = "apple") && !is_chained {
            pass_on(signal, info, context);
        }
    }
    EARLIER_HANDLERS.get_or_init(|| FATAL.map(|signal| handle(signal, name, libc::SA_ONSTACK)));
}

/// In a handler: gives the signal to the handler that is installed now, and dies of it if there is
/// none or if that one gives up, as Rust's does for all but a stack overflow.
///
/// Apple's kernel names no sender for SIGSEGV, SIGBUS and SIGILL, so a raised one looks like a
/// fault there, but would not happen again on return.
fn pass_on(signal: c_int, info: &libc::siginfo_t, context: *mut c_void) {
    let installed = action(signal);
    if installed.sa_flags & libc::SA_SIGINFO != 0
        && ![libc::SIG_DFL, libc::SIG_IGN].contains(&installed.sa_sigaction)
    {
        // SAFETY: With that flag, the number is the address of a function of this type.
        let handler = unsafe { std::mem::transmute::<usize, Handler>(installed.sa_sigaction) };
        handler(signal, info, context);
    }
    if action(signal).sa_sigaction == libc::SIG_DFL {
        die_of(signal);
    }
}

/// Says what a crash of this process is to name from now on.
pub fn blame_fatal_signals_on(id: &str) {
    let text = format!("\nerror: the process crashed in {id}\n");
    *LAST_WORDS.lock().unwrap_or_else(PoisonError::into_inner) = text;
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

pub(super) fn ignores_children() -> bool {
    action(libc::SIGCHLD).sa_sigaction == libc::SIG_IGN
}

/// A process that was started with SIGCHLD ignored could not learn how its children ended.
pub(super) fn keep_statuses_of_children() {
    if ignores_children() {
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
pub fn at_exit(handler: extern "C" fn()) {
    // SAFETY: The handler is a plain function, which lives as long as the process.
    unsafe { libc::atexit(handler) };
}

/// Ends the process without running exit handlers, so that one of them may call it.
pub fn exit_now(code: u8) -> ! {
    // SAFETY: `_exit` has no precondition.
    unsafe { libc::_exit(code.into()) }
}
