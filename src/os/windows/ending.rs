//! Exits and crashes: those of this process, and what another's exit code says.

use std::ffi::{c_int, c_void};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::SeqCst};

use windows_sys::Win32::System::Diagnostics::Debug::{
    EXCEPTION_CONTINUE_SEARCH, EXCEPTION_POINTERS, GetErrorMode, LPTOP_LEVEL_EXCEPTION_FILTER,
    SEM_FAILCRITICALERRORS, SEM_NOGPFAULTERRORBOX, SetErrorMode, SetUnhandledExceptionFilter,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, TerminateProcess};

use super::{crt, write_error};
use crate::os::Status;

/// The exit code of what the harness kills. Codes with these high bits are left to programs.
pub(super) const KILLED: u32 = 0xe000_0009;

/// A process that an exception ends has that exception's code as its exit code.
pub(super) fn status(code: u32) -> Status {
    let what = match code {
        // A fast fail, which is how Rust and C abort, and the older code for C's `abort`.
        0xc000_0409 | 0x4000_0015 => return Status::Aborted,
        KILLED => return Status::Other("the harness".to_owned()),
        0x8000_0003 => "a breakpoint",
        0xc000_0005 => "an access violation",
        0xc000_001d => "an illegal instruction",
        0xc000_0094 => "a division by zero",
        0xc000_00fd => "a stack overflow",
        0xc000_0135 => "a DLL that was not found",
        0xc000_013a => "Ctrl-C",
        0xc000_0374 => "a corrupted heap",
        0xe06d_7363 => "a C++ exception",
        0xc000_0000..=0xc0ff_ffff => "an exception",
        _ => return Status::Exited(Some(code.cast_signed())),
    };
    Status::Other(format!("{what} ({code:#x})"))
}

/// A dialogue that offers to debug would turn a crash into a hang.
pub(super) fn crash_without_dialogue() {
    // SAFETY: Neither call touches memory.
    unsafe { SetErrorMode(GetErrorMode() | SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX) };
}

static EARLIER_FILTER: OnceLock<LPTOP_LEVEL_EXCEPTION_FILTER> = OnceLock::new();
static BLAMED: AtomicPtr<String> = AtomicPtr::new(std::ptr::null_mut());

/// Makes a crash of this process say what was running, and then take its usual course. Rust's
/// `abort` passes every handler by.
pub(crate) fn name_fatal_signals() {
    fn name() {
        // SAFETY: `BLAMED` is null or comes from a `&'static String`.
        if let Some(id) = unsafe { BLAMED.swap(std::ptr::null_mut(), SeqCst).as_ref() } {
            for text in ["\nerror: the process crashed in ", id, "\n"] {
                let _ = write_error(text.as_bytes());
            }
        }
    }
    unsafe extern "system" fn on_exception(exception: *const EXCEPTION_POINTERS) -> i32 {
        name();
        match EARLIER_FILTER.get() {
            // SAFETY: It is given what the system would have given it.
            Some(Some(earlier)) => unsafe { earlier(exception) },
            _ => EXCEPTION_CONTINUE_SEARCH,
        }
    }
    /// Some C runtimes would go on to `exit(3)`, which reads as something else.
    extern "C" fn on_abort(_: c_int) {
        name();
        std::process::abort();
    }
    EARLIER_FILTER.get_or_init(|| {
        crt::on_abort(on_abort);
        // SAFETY: The filter is a plain function, which lives as long as the process.
        unsafe { SetUnhandledExceptionFilter(Some(on_exception)) }
    });
}

pub(crate) fn blame_fatal_signals_on(id: &'static String) {
    BLAMED.store(std::ptr::from_ref(id).cast_mut(), SeqCst);
}

pub(super) static HAS_GUARDIAN: AtomicBool = AtomicBool::new(false);
static EXIT_HANDLER: OnceLock<extern "C" fn()> = OnceLock::new();

/// Has `exit` call this, whoever calls `exit`.
///
/// Rust's `exit` is seen only once the other threads are dead, with whatever locks they held. So
/// where a guardian can finish the reports, that one is left to it.
pub(crate) fn at_exit(handler: extern "C" fn()) {
    unsafe extern "C" {
        /// The loader finds the callbacks through this, and a linker leaves it out unless it is used.
        static _tls_used: u8;
    }
    #[used]
    #[unsafe(link_section = ".CRT$XLP")]
    static CALLBACK: extern "system" fn(*mut c_void, u32, *mut c_void) = on_loader_event;
    extern "system" fn on_loader_event(_: *mut c_void, event: u32, _: *mut c_void) {
        const PROCESS_DETACH: u32 = 0;
        if let (PROCESS_DETACH, Some(handler)) = (event, EXIT_HANDLER.get()) {
            handler();
        }
    }
    std::hint::black_box((&raw const _tls_used, &CALLBACK));
    crt::on_exit(handler);
    if !HAS_GUARDIAN.load(SeqCst) {
        EXIT_HANDLER.get_or_init(|| handler);
    }
}

/// Ends the process without running exit handlers, so that one of them may call it.
pub(crate) fn exit_now(code: u8) -> ! {
    // SAFETY: Neither call has a precondition.
    unsafe { TerminateProcess(GetCurrentProcess(), code.into()) };
    std::process::abort()
}
