//! Sends each thread a signal, whose handler captures that thread's backtrace.
//!
//! A backtrace allocates, which hangs if the signal finds its thread inside `malloc`. So a thread
//! that is running in a shared library declines, and is asked again until it is back in the binary.

use std::backtrace::Backtrace;
use std::fs;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{OnceLock, PoisonError, RwLock};
use std::time::{Duration, Instant};

use libc::{c_int, c_void, pid_t};

use procession_base::sort;

use super::{AfterStacks, NoStack, ThreadStack};

/// Few programs use this signal, debuggers let it pass, and by default it does nothing.
const SIGNAL: c_int = libc::SIGURG;

/// A handler may run at any later time, so an inquiry is never freed.
static CURRENT: RwLock<Option<&'static Inquiry>> = RwLock::new(None);

struct Inquiry {
    /// These are sorted by their ids.
    questions: Vec<Question>,
    /// The addresses of the binary's own code.
    code: Range<usize>,
    afterwards: AfterStacks,
}

/// What is asked of one thread, and what it has answered.
struct Question {
    thread: pid_t,
    /// The thread is to answer even inside a shared library.
    is_pressing: AtomicBool,
    /// The thread has a signal coming, or is in the handler.
    is_open: AtomicBool,
    answer: OnceLock<(Option<String>, Backtrace)>,
}

/// What the kernel says of a thread.
struct ThreadState {
    /// The first 15 bytes of its name, or of that of the thread that started it.
    name: String,
    is_asleep: bool,
    blocks_signal: bool,
}

pub(super) fn ask_all(
    spared: &str,
    afterwards: AfterStacks,
    patience: Duration,
) -> Vec<ThreadStack> {
    let (start, inquiry) = (Instant::now(), Inquiry::open(afterwards));
    let mut unanswered: Vec<&'static Question> = inquiry.questions.iter().collect();
    let mut missing = Vec::new();
    while !unanswered.is_empty() && start.elapsed() < patience {
        // A thread that never leaves a library is most likely not in the allocator.
        let is_late = start.elapsed() > patience / 2;
        missing.clear();
        unanswered.retain(|&question| {
            if question.answer.get().is_some() {
                return false;
            }
            let is_main = question.thread.cast_unsigned() == std::process::id();
            let state = ThreadState::of(question.thread).filter(|it| is_main || it.name != spared);
            let Some(state) = state else { return false };
            let why = question.ask(&state, afterwards, is_late);
            missing.push((
                question,
                if is_main { "main".into() } else { state.name },
                why,
            ));
            true
        });
        std::thread::sleep(Duration::from_micros(200));
    }
    let mut stacks = Vec::new();
    for (name, trace) in inquiry.questions.iter().filter_map(|it| it.answer.get()) {
        let (name, trace) = (name.clone(), Ok(trace));
        stacks.push(ThreadStack { name, trace });
    }
    for (question, name, why) in missing {
        if question.answer.get().is_none() {
            let (name, trace) = (Some(name), Err(why));
            stacks.push(ThreadStack { name, trace });
        }
    }
    stacks
}

impl Inquiry {
    /// Lists the other threads, and installs the handler.
    fn open(afterwards: AfterStacks) -> &'static Self {
        let entries = fs::read_dir("/proc/self/task").into_iter().flatten();
        let mut threads: Vec<pid_t> = (entries.flatten())
            .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
            .filter(|&thread| thread != own_thread())
            .collect();
        sort::ascending(&mut threads);
        let question = |thread| Question {
            thread,
            is_pressing: AtomicBool::new(false),
            is_open: AtomicBool::new(false),
            answer: OnceLock::new(),
        };
        let inquiry = Box::leak(Box::new(Self {
            questions: threads.into_iter().map(question).collect(),
            code: own_code().unwrap_or(0..usize::MAX),
            afterwards,
        }));
        *CURRENT.write().unwrap_or_else(PoisonError::into_inner) = Some(inquiry);
        // SAFETY: All zeros is a valid `sigaction`. The handler allocates, which a handler must not
        // do in general. It keeps out of the allocator as far as it can, the process is about to
        // end, and the caller's caller does not wait for a thread that hangs.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = answer as extern "C" fn(_, _, _) as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART;
            libc::sigaction(SIGNAL, &action, std::ptr::null_mut());
        }
        inquiry
    }
}

impl Question {
    /// Signals the thread if that is of use. Returns what to say if no answer follows.
    fn ask(&self, state: &ThreadState, afterwards: AfterStacks, is_late: bool) -> NoStack {
        if self.is_open.load(SeqCst) {
            return NoStack::Silent;
        } else if state.blocks_signal {
            return NoStack::BlocksSignals;
        } else if afterwards == AfterStacks::GoesOn && !state.is_asleep {
            return NoStack::Running;
        }
        self.is_pressing.store(state.is_asleep || is_late, SeqCst);
        self.is_open.store(true, SeqCst);
        // SAFETY: The call touches no memory, and reaches only a thread of this process.
        unsafe { libc::syscall(libc::SYS_tgkill, libc::getpid(), self.thread, SIGNAL) };
        NoStack::Silent
    }
}

impl ThreadState {
    /// Returns `None` if the thread has ended.
    fn of(thread: pid_t) -> Option<Self> {
        let status = fs::read(format!("/proc/self/task/{thread}/status")).ok()?;
        let status = String::from_utf8_lossy(&status);
        let field = |key: &str| Some(status.lines().find_map(|it| it.strip_prefix(key))?.trim());
        let state = field("State:").filter(|state| !state.starts_with(['Z', 'X']))?;
        let blocked = field("SigBlk:").and_then(|mask| u128::from_str_radix(mask, 16).ok());
        Some(Self {
            name: field("Name:")?.to_owned(),
            is_asleep: state.starts_with('S'),
            blocks_signal: blocked.is_some_and(|mask| (mask >> (SIGNAL - 1)) & 1 == 1),
        })
    }
}

extern "C" fn answer(_: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
    let Some(inquiry) = CURRENT.try_read().ok().and_then(|current| *current) else {
        return;
    };
    let questions = &inquiry.questions;
    let Ok(at) = questions.binary_search_by_key(&own_thread(), |it| it.thread) else {
        return;
    };
    let question = &questions[at];
    if !question.is_open.load(SeqCst) || question.answer.get().is_some() {
        return;
    }
    let is_in_library = interrupted_at(context).is_some_and(|at| !inquiry.code.contains(&at));
    if is_in_library && !question.is_pressing.load(SeqCst) {
        return question.is_open.store(false, SeqCst);
    }
    // If this thread does hold the allocator's lock, it hangs here. Later it would also hold the
    // lock that all backtraces share. The size is beyond what allocators cache for each thread.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(64 << 10)));
    // A thread that is ending has no handle left, and asking for it panics.
    let name = std::panic::catch_unwind(|| std::thread::current().name().map(str::to_owned));
    let _ = (question.answer).set((name.unwrap_or_default(), Backtrace::force_capture()));
    if inquiry.afterwards == AfterStacks::Killed {
        // The signal may have ended a wait, and the code must not go on as if that had failed.
        loop {
            std::thread::sleep(Duration::from_secs(60));
        }
    }
}

fn own_thread() -> pid_t {
    // SAFETY: The call has no precondition.
    unsafe { libc::syscall(libc::SYS_gettid) as pid_t }
}

/// Returns the address of the instruction that a signal has interrupted, on the processors that
/// this knows. `context` is the third argument of the handler.
fn interrupted_at(context: *mut c_void) -> Option<usize> {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    {
        // SAFETY: The kernel hands a handler with `SA_SIGINFO` a pointer to a value of this type.
        let registers = unsafe { &(*context.cast::<libc::ucontext_t>()).uc_mcontext };
        #[cfg(target_arch = "x86_64")]
        let address = registers.gregs[libc::REG_RIP as usize];
        #[cfg(target_arch = "aarch64")]
        let address = registers.pc;
        usize::try_from(address).ok()
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        let _ = context;
        None
    }
}

/// Returns the mapping that holds this very function.
fn own_code() -> Option<Range<usize>> {
    let here = own_code as fn() -> _ as usize;
    let mapping = |line: &str| {
        let (start, end) = line.split(' ').next()?.split_once('-')?;
        Some(usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?)
    };
    let maps = fs::read("/proc/self/maps").ok()?;
    (String::from_utf8_lossy(&maps).lines())
        .filter_map(mapping)
        .find(|range| range.contains(&here))
}
