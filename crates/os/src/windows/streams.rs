//! Standard output and standard error, which may be a console.

use std::fs::File;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::os::windows::io::{AsHandle, AsRawHandle, FromRawHandle};
use std::ptr::null;

use windows_sys::Win32::System::Console::{
    CONSOLE_SCREEN_BUFFER_INFO, ENABLE_PROCESSED_OUTPUT, ENABLE_VIRTUAL_TERMINAL_PROCESSING,
    GetConsoleMode, GetConsoleScreenBufferInfo, SetConsoleMode, WriteConsoleW,
};

use super::crt::{self, Stream};

/// Standard output, without the lock that a hung test may hold. If it is for the report alone,
/// whatever else this process prints goes to standard error from now on.
pub fn standard_output(is_for_report_alone: bool) -> Box<dyn Write + Send> {
    let Ok(own) = io::stdout().as_handle().try_clone_to_owned() else {
        return Box::new(io::stdout());
    };
    if is_for_report_alone && let Ok(error) = io::stderr().as_handle().try_clone_to_owned() {
        crt::redirect(Stream::Output, error);
    }
    let file = File::from(own);
    if !prepare_console(&file) {
        return Box::new(file);
    }
    Box::new(Console {
        file,
        unfinished: Vec::new(),
    })
}

/// Writes to standard error, without the lock that a hung test may hold.
pub fn write_error(bytes: &[u8]) -> io::Result<()> {
    // SAFETY: This file is never closed. If a test has closed the handle, writing fails.
    let file = ManuallyDrop::new(unsafe { File::from_raw_handle(io::stderr().as_raw_handle()) });
    if prepare_console(&file) {
        show(&file, bytes)
    } else {
        (&*file).write_all(bytes)
    }
}

/// Returns the number of columns, if standard output is a console.
pub fn terminal_width() -> Option<usize> {
    let mut info = CONSOLE_SCREEN_BUFFER_INFO::default();
    // SAFETY: The call fills `info` in, or fails.
    let is_known = unsafe { GetConsoleScreenBufferInfo(io::stdout().as_raw_handle(), &mut info) };
    let columns = usize::try_from(info.srWindow.Right - info.srWindow.Left + 1).ok();
    columns.filter(|&columns| is_known != 0 && columns > 0)
}

/// Says whether this is a console, and if so has it obey the sequences that colour and erase.
fn prepare_console(file: &File) -> bool {
    const WANTED: u32 = ENABLE_PROCESSED_OUTPUT | ENABLE_VIRTUAL_TERMINAL_PROCESSING;
    let (handle, mut mode) = (file.as_raw_handle(), 0);
    // SAFETY: The first call writes to `mode`, and the second touches no memory.
    unsafe {
        let is_console = GetConsoleMode(handle, &mut mode) != 0;
        if is_console && mode & WANTED != WANTED {
            SetConsoleMode(handle, mode | WANTED);
        }
        is_console
    }
}

/// A console would read bytes in its code page, so it is given UTF-16.
fn show(console: &File, bytes: &[u8]) -> io::Result<()> {
    /// Older consoles refuse much more at once.
    const MOST: usize = 4096;
    let text = String::from_utf8_lossy(bytes);
    let mut characters = text.chars().peekable();
    while characters.peek().is_some() {
        let piece: String = characters.by_ref().take(MOST).collect();
        let units: Vec<u16> = piece.encode_utf16().collect();
        let mut rest = &units[..];
        while !rest.is_empty() {
            let (handle, length, mut written) = (console.as_raw_handle(), rest.len() as u32, 0);
            // SAFETY: The pointer and the length are those of `rest`.
            match unsafe { WriteConsoleW(handle, rest.as_ptr(), length, &mut written, null()) } {
                0 => return Err(io::Error::last_os_error()),
                _ if written == 0 => return Err(io::ErrorKind::WriteZero.into()),
                _ => rest = &rest[written as usize..],
            }
        }
    }
    Ok(())
}

struct Console {
    file: File,
    /// The start of a character whose other bytes are to come, as in output that is passed on.
    unfinished: Vec<u8>,
}

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut all = std::mem::take(&mut self.unfinished);
        all.extend_from_slice(bytes);
        let last = all.utf8_chunks().last().map_or(&[][..], |it| it.invalid());
        if str::from_utf8(last).is_err_and(|error| error.error_len().is_none()) {
            self.unfinished = all.split_off(all.len() - last.len());
        }
        show(&self.file, &all).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
