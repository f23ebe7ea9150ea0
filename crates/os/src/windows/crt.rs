//! The C runtime, which keeps standard streams, exit handlers and signals of its own.

use std::ffi::{c_char, c_int, c_uint, c_void};
use std::os::windows::io::{FromRawHandle, IntoRawHandle, OwnedHandle};

use windows_sys::Win32::System::Console::{STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, SetStdHandle};

unsafe extern "C" {
    fn __acrt_iob_func(descriptor: c_uint) -> *mut c_void;
    fn _close(descriptor: c_int) -> c_int;
    fn _dup2(from: c_int, to: c_int) -> c_int;
    fn _get_osfhandle(descriptor: c_int) -> isize;
    fn _open_osfhandle(handle: isize, flags: c_int) -> c_int;
    fn atexit(handler: extern "C" fn()) -> c_int;

    fn setvbuf(stream: *mut c_void, buffer: *mut c_char, mode: c_int, size: usize) -> c_int;
    fn signal(signal: c_int, handler: extern "C" fn(c_int)) -> usize;
}

#[derive(Clone, Copy)]
pub(super) enum Stream {
    Input = 0,
    Output = 1,
}

/// Points a standard stream elsewhere, for C as for Rust, and closes what it was.
pub(super) fn redirect(stream: Stream, to: OwnedHandle) {
    const TEXT: c_int = 0x4000;
    let name = match stream {
        Stream::Input => STD_INPUT_HANDLE,
        Stream::Output => STD_OUTPUT_HANDLE,
    };
    let handle = to.into_raw_handle();
    // SAFETY: The handle has one owner at each point, and the standard stream ends up open.
    unsafe {
        let descriptor = _open_osfhandle(handle as isize, TEXT);
        if descriptor < 0 {
            return drop(OwnedHandle::from_raw_handle(handle));
        }
        if descriptor != stream as c_int {
            _dup2(descriptor, stream as c_int);
            _close(descriptor);
        }
        SetStdHandle(name, _get_osfhandle(stream as c_int) as _);
    }
}

/// C buffers both streams on a pipe, which would charge output to a later test or lose it in a crash.
pub(super) fn unbuffer_output() {
    const UNBUFFERED: c_int = 4;
    for descriptor in [1, 2] {
        // SAFETY: The runtime sets these streams up before `main`, and no other thread uses them.
        unsafe {
            setvbuf(
                __acrt_iob_func(descriptor),
                std::ptr::null_mut(),
                UNBUFFERED,
                0,
            )
        };
    }
}

/// Has C's `exit` call this. Rust's does not.
pub(super) fn on_exit(handler: extern "C" fn()) {
    // SAFETY: The handler is a plain function, which lives as long as the process.
    unsafe { atexit(handler) };
}

/// Has C's `abort` call this.
pub(super) fn on_abort(handler: extern "C" fn(c_int)) {
    const SIGABRT: c_int = 22;
    // SAFETY: The handler is a plain function, which lives as long as the process.
    unsafe { signal(SIGABRT, handler) };
}
