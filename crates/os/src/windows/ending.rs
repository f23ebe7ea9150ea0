//! Exits and crashes: those of this process, and what another's exit code says.

use std::ffi::c_int;
use std::sync::{Mutex, OnceLock, PoisonError};

use windows_sys::Win32::System::Diagnostics::Debug::{
    EXCEPTION_CONTINUE_EXECUTION, EXCEPTION_POINTERS, GetErrorMode, LPTOP_LEVEL_EXCEPTION_FILTER,
    SEM_FAILCRITICALERRORS, SEM_NOGPFAULTERRORBOX, SetErrorMode, SetUnhandledExceptionFilter,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, TerminateProcess};

use super::{crt, write_error};
use crate::Exit;

/// The exit code of what the harness kills. Codes with these high bits are left to programs.
pub(super) const KILLED: u32 = 0xe000_0009;

/// A process that an exception ends has that exception's code as its exit code.
pub(super) fn status(code: u32) -> Exit {
    let what = match code {
        // A fast fail, which is how Rust and C abort, and the older code for C's `abort`.
        0xc000_0409 | 0x4000_0015 => return Exit::Aborted,
        KILLED => return Exit::Other("the harness".to_owned()),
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
        _ => return Exit::Exited(Some(code.cast_signed())),
    };
    Exit::Other(format!("{what} ({code:#x})"))
}

static EARLIER_FILTER: OnceLock<LPTOP_LEVEL_EXCEPTION_FILTER> = OnceLock::new();
/// The line that a crash prints. The handlers only try the lock, so they cannot hang on it.
static LAST_WORDS: Mutex<String> = Mutex::new(String::new());

/// Makes a crash of this process say what was running, and end it at once: a dialogue that offers to
/// debug would turn a crash into a hang. Under a debugger no filter is called, and Rust's `abort`
/// passes every handler by.
pub fn name_fatal_signals() {
    fn name() {
        if let Ok(mut text) = LAST_WORDS.try_lock() {
            let _ = write_error(text.as_bytes());
            text.clear();
        }
    }
    unsafe extern "system" fn on_exception(exception: *const EXCEPTION_POINTERS) -> i32 {
        // SAFETY: The system gives a valid record, and the earlier filter expects just that.
        unsafe {
            // A sanitizer may want its say, and a virtual machine may mend the fault.
            if let Some(Some(earlier)) = EARLIER_FILTER.get()
                && earlier(exception) == EXCEPTION_CONTINUE_EXECUTION
            {
                return EXCEPTION_CONTINUE_EXECUTION;
            }
            name();
            terminate(
                (*(*exception).ExceptionRecord)
                    .ExceptionCode
                    .cast_unsigned(),
            )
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
        unsafe {
            SetErrorMode(GetErrorMode() | SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
            SetUnhandledExceptionFilter(Some(on_exception))
        }
    });
}

/// Says what a crash of this process is to name from now on.
pub fn blame_fatal_signals_on(id: &str) {
    let text = format!("\nerror: the process crashed in {id}\n");
    *LAST_WORDS.lock().unwrap_or_else(PoisonError::into_inner) = text;
}

/// Ends the process without running exit handlers, so that one of them may call it.
pub fn exit_now(code: u8) -> ! {
    terminate(code.into())
}

fn terminate(code: u32) -> ! {
    // SAFETY: Neither call has a precondition.
    unsafe { TerminateProcess(GetCurrentProcess(), code) };
    std::process::abort()
}
