//! The pipes between a process and the copy that it starts.

use std::fs::File;
use std::io::{self, Write};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::{AsRawHandle, OwnedHandle};
use std::ptr::{null, null_mut};

use procession_base::frames::Pipe;
use windows_sys::Win32::Foundation::{ERROR_IO_PENDING, GENERIC_WRITE, GetLastError, HANDLE};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_FIRST_PIPE_INSTANCE, FILE_FLAG_OVERLAPPED, FILE_READ_ATTRIBUTES, PIPE_ACCESS_INBOUND,
    ReadFile,
};
use windows_sys::Win32::System::IO::{CancelIoEx, GetOverlappedResult, OVERLAPPED};
use windows_sys::Win32::System::Pipes::{
    CreateNamedPipeW, CreatePipe, PIPE_REJECT_REMOTE_CLIENTS, PeekNamedPipe,
};
use windows_sys::Win32::System::Threading::{CreateEventW, WaitForSingleObject};

use super::own;

/// A file that waits when it is full.
pub struct Outlet(pub(super) File);

impl Pipe for Outlet {
    /// No write is mixed with another: all handles to a pipe's end are copies of one, and the system
    /// lets their writes through one at a time.
    fn largest_write(&self) -> usize {
        4096
    }

    fn write(&self, header: &[u8], content: &[u8]) -> io::Result<()> {
        (&self.0).write_all(&[header, content].concat())
    }
}

/// The end to read from, and the end to write to. Writing must not wait for a reader that is itself
/// waiting to be read, so it holds far more than `std`'s pipe.
pub(super) fn for_commands() -> io::Result<(OwnedHandle, File)> {
    let (mut reader, mut writer) = (null_mut(), null_mut());
    // SAFETY: The call fills in two new handles, or fails.
    unsafe {
        if CreatePipe(&mut reader, &mut writer, null(), 1 << 20) == 0 {
            return Err(io::Error::last_os_error());
        }
        Ok((own(reader)?, own(writer)?.into()))
    }
}

/// The reading end of a pipe, which can be waited for among other things.
///
/// What is waited for is a read of no bytes. It ends when there is something to read and takes none
/// of it, so all that has been written is always in the pipe.
pub(super) struct Inlet {
    pipe: OwnedHandle,
    event: OwnedHandle,
    /// The system writes here until a read has ended.
    request: *mut OVERLAPPED,
    is_watched: bool,
}

// SAFETY: `request` is owned as a box would be, and any thread may finish a read.
unsafe impl Send for Inlet {}

impl Inlet {
    /// Also returns the end to write to. Only a pipe that has a name can be read without blocking.
    pub(super) fn new() -> io::Result<(Self, OwnedHandle)> {
        let key = procession_base::seed::random();
        let name = format!(r"\\.\pipe\procession-{}-{key:016x}", std::process::id());
        let wide: Vec<u16> = name.encode_utf16().chain([0]).collect();
        let access = PIPE_ACCESS_INBOUND | FILE_FLAG_OVERLAPPED | FILE_FLAG_FIRST_PIPE_INSTANCE;
        let mode = PIPE_REJECT_REMOTE_CLIENTS;
        // SAFETY: The name ends with a zero, and both handles are new.
        let (pipe, event) = unsafe {
            let pipe = CreateNamedPipeW(wide.as_ptr(), access, mode, 1, 0, 64 << 10, 0, null());
            (own(pipe)?, own(CreateEventW(null(), 1, 0, null()))?)
        };
        // Some programs ask what kind of pipe their output is.
        let rights = GENERIC_WRITE | FILE_READ_ATTRIBUTES;
        let writer = File::options().access_mode(rights).open(name)?;
        let inlet = Self {
            pipe,
            event,
            request: Box::into_raw(Box::default()),
            is_watched: false,
        };
        Ok((inlet, writer.into()))
    }

    /// An event that is set once there is something to read, or every writer has left. Returns `None` if
    /// that is so already.
    pub(super) fn watch(&mut self) -> Option<HANDLE> {
        // SAFETY: A read of no bytes has no buffer to outlive.
        self.is_watched = self.is_watched || unsafe { self.start(&mut []) } == Some(false);
        self.is_watched.then(|| self.event.as_raw_handle())
    }

    /// Takes what is there, and never blocks. Returns `None` once the pipe is empty and every writer has left.
    pub(super) fn read(&mut self, buffer: &mut [u8]) -> Option<usize> {
        let (pipe, mut waiting, none) = (self.pipe.as_raw_handle(), 0, null_mut());
        // SAFETY: The first call writes to `waiting` alone. The read into `buffer` is finished here.
        unsafe {
            if PeekNamedPipe(pipe, null_mut(), 0, none, &mut waiting, none) == 0 {
                return None;
            }
            // A write of no bytes ends the watch too.
            if self.is_watched
                && (waiting > 0 || WaitForSingleObject(self.event.as_raw_handle(), 0) == 0)
            {
                self.finish();
            }
            let length = buffer.len().min(waiting as usize);
            if length == 0 {
                return Some(0);
            }
            self.start(&mut buffer[..length])?;
            self.finish()
        }
    }

    /// Starts a read, and says whether it is over. Returns `None` if it has failed.
    ///
    /// # Safety
    ///
    /// No other read may be under way, and the buffer must last until this one is finished.
    unsafe fn start(&mut self, buffer: &mut [u8]) -> Option<bool> {
        let (pipe, length) = (self.pipe.as_raw_handle(), buffer.len() as u32);
        // SAFETY: With no read under way, `request` is ours. `drop` keeps it until this one ends.
        unsafe {
            *self.request = OVERLAPPED {
                hEvent: self.event.as_raw_handle(),
                ..OVERLAPPED::default()
            };
            let is_over = ReadFile(pipe, buffer.as_mut_ptr(), length, null_mut(), self.request);
            (is_over != 0 || GetLastError() == ERROR_IO_PENDING).then_some(is_over != 0)
        }
    }

    /// Waits for the read that was started, and gives how much it took.
    fn finish(&mut self) -> Option<usize> {
        self.is_watched = false;
        let (pipe, mut count) = (self.pipe.as_raw_handle(), 0);
        // SAFETY: `request` is valid, and the call writes to `count`.
        let is_read = unsafe { GetOverlappedResult(pipe, self.request, &mut count, 1) };
        (is_read != 0).then_some(count as usize)
    }
}

impl Drop for Inlet {
    fn drop(&mut self) {
        // SAFETY: `request` came from a box, and is freed only once the system is done with it.
        unsafe {
            if self.is_watched {
                CancelIoEx(self.pipe.as_raw_handle(), self.request);
                self.finish();
            }
            drop(Box::from_raw(self.request));
        }
    }
}
