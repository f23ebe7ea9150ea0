//! The one interface to a worker process: start it, write to it, read from it, wait and kill.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::windows::io::{AsHandle, AsRawHandle, FromRawHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use windows_sys::Win32::Foundation::{
    GetHandleInformation, HANDLE, HANDLE_FLAG_INHERIT, SetHandleInformation,
};
use windows_sys::Win32::System::Diagnostics::Debug::CheckRemoteDebuggerPresent;
use windows_sys::Win32::System::Threading::{
    CREATE_NEW_PROCESS_GROUP, TerminateProcess, WaitForMultipleObjects,
};

use super::closing;
use super::crt::{self, Stream};
use super::ending::{self, KILLED};
use super::family::Family;
use super::pipe::{self, Inlet, Outlet};
use crate::{CAPTURED, Channels, Exit, Inheritance, Streams, WORKER};

/// A copy of this binary.
pub struct Process {
    child: Child,
    family: Family,
    /// Commands go down this pipe.
    control: File,
    /// Its messages, and its output if that is captured, until they end.
    output: Option<Inlet>,
}

impl Process {
    /// Starts a worker. One that inherits its streams finds its channels on other handles, so no other
    /// thread may be starting a process at the same time.
    pub(crate) fn start(streams: Streams, inheritance: &Inheritance) -> io::Result<Self> {
        let (their_control, control) = pipe::for_commands()?;
        let (output, their_output) = Inlet::new()?;
        let mut command = Command::new(std::env::current_exe()?);
        inheritance.pass_to(command.args(std::env::args_os().skip(1)));
        if streams == Streams::Captured {
            // In a group of its own, Ctrl-C reaches neither the worker nor what it starts.
            command.creation_flags(CREATE_NEW_PROCESS_GROUP);
            command
                .env(WORKER, CAPTURED)
                .stdin(their_control.try_clone()?);
            command
                .stdout(their_output.try_clone()?)
                .stderr(their_output.try_clone()?);
        } else {
            let [control, output] = [&their_control, &their_output].map(|end| {
                set_inherited(end.as_raw_handle(), true);
                end.as_raw_handle().addr()
            });
            command.env(WORKER, format!("{control} {output}"));
        }
        let child = spawn_without_our_streams(&mut command)?;
        let mut process = Self {
            family: Family::of_child(child.as_raw_handle()),
            child,
            control,
            output: Some(output),
        };
        // It waits for this, so that it starts nothing before it is in its job.
        closing::join(std::process::id());
        process.send(&std::process::id().to_le_bytes());
        Ok(process)
    }

    /// A failure to send means that it has died, which [`Self::has_ended`] will show.
    pub fn send(&mut self, bytes: &[u8]) {
        let _ = self.control.write_all(bytes);
    }

    /// Takes what output there is. It never blocks.
    pub fn read(&mut self, buffer: &mut [u8]) -> usize {
        let count = self.output.as_mut().and_then(|output| output.read(buffer));
        self.output.take_if(|_| count.is_none());
        count.unwrap_or(0)
    }

    /// Returns whether it has ended.
    pub fn has_ended(&mut self) -> bool {
        !matches!(self.child.try_wait(), Ok(None))
    }

    /// Whether a debugger has that process too.
    pub fn is_traced(&self) -> bool {
        let mut is_traced = 0;
        // SAFETY: The handle is open, and the call writes to `is_traced`.
        unsafe { CheckRemoteDebuggerPresent(self.child.as_raw_handle(), &mut is_traced) };
        is_traced != 0
    }

    /// Kills it and all that it started.
    pub fn kill(&mut self) -> Exit {
        // The leader goes first, so that it cannot take the death of its children for a failure.
        if !self.has_ended() {
            // SAFETY: The handle is open.
            unsafe { TerminateProcess(self.child.as_raw_handle(), KILLED) };
        }
        self.family.kill();
        self.wait()
    }

    /// How it ended, once [`Self::has_ended`] has said that it has.
    pub fn end(&mut self, kills_what_it_started: bool) -> Exit {
        if kills_what_it_started {
            return self.kill();
        }
        self.family.release();
        self.wait()
    }

    fn wait(&mut self) -> Exit {
        match self.child.wait().map(|status| status.code()) {
            Ok(Some(code)) => ending::status(code.cast_unsigned()),
            Ok(None) => Exit::Exited(None),
            Err(error) => Exit::Other(format!("something unknown ({error})")),
        }
    }
}

impl Drop for Process {
    /// No worker outlives the value that stands for it.
    fn drop(&mut self) {
        if !self.has_ended() {
            self.kill();
        }
    }
}

/// Waits until one of them has output or has ended, or time is up.
pub fn wait_for_news(processes: &mut [&mut Process], mut patience: Duration) {
    /// How many things one call can wait for.
    const MOST: usize = 64;
    let (mut sources, mut extras) = (Vec::new(), Vec::new());
    for process in processes {
        let end = process.child.as_raw_handle();
        match process.output.as_mut().map(Inlet::watch) {
            None => sources.push(end),
            Some(None) => return,
            // Its end closes the pipe too, unless something that it started has that open.
            Some(Some(output)) => {
                sources.push(output);
                extras.push(end);
            }
        }
    }
    if sources.is_empty() {
        return std::thread::sleep(patience);
    } else if sources.len() > MOST {
        patience = patience.min(Duration::from_millis(1));
    }
    sources.append(&mut extras);
    let count = sources.len().min(MOST) as u32;
    let milliseconds = patience.as_micros().div_ceil(1000).min(i32::MAX as u128) as u32;
    // SAFETY: `sources` holds at least that many open handles.
    unsafe { WaitForMultipleObjects(count, sources.as_ptr(), 0, milliseconds) };
}

/// Takes a worker's channels, where `value`, from the variable that marks it, says that they are.
/// No child of the worker inherits them.
pub(crate) fn take_channels(value: &str) -> io::Result<Channels> {
    // The console's events reach workers too, and are for the supervisor to act on.
    super::catch_interrupts();
    let (mut commands, messages): (File, File) = if value == CAPTURED {
        let commands = io::stdin().as_handle().try_clone_to_owned()?;
        let messages = io::stdout().as_handle().try_clone_to_owned()?;
        crt::redirect(Stream::Input, File::open(r"\\.\NUL")?.into());
        crt::unbuffer_output();
        (commands.into(), messages.into())
    } else {
        let numbers = value.split_once(' ');
        let files = numbers.and_then(|(first, second)| take_file(first).zip(take_file(second)));
        files.ok_or_else(|| io::Error::other("its channels are not open"))?
    };
    let mut supervisor = [0; 4];
    commands.read_exact(&mut supervisor)?;
    closing::join(u32::from_le_bytes(supervisor));
    Ok(Channels {
        commands,
        messages: Outlet(messages),
        family: Family::of_this_worker(),
    })
}

fn take_file(number: &str) -> Option<File> {
    let handle = std::ptr::without_provenance_mut(number.parse().ok()?);
    // SAFETY: The supervisor passed this handle on for this purpose alone.
    set_inherited(handle, false).then(|| unsafe { File::from_raw_handle(handle) })
}

/// A child inherits every handle that may be inherited, whatever streams it is given. A program
/// that a test leaves running would then keep the reader of our output waiting.
pub(super) fn spawn_without_our_streams(command: &mut Command) -> io::Result<Child> {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let streams = [
        io::stdin().as_raw_handle(),
        io::stdout().as_raw_handle(),
        io::stderr().as_raw_handle(),
    ];
    let withheld = streams.map(|stream| set_inherited(stream, false).then_some(stream));
    let child = command.spawn();
    for stream in withheld.into_iter().flatten() {
        set_inherited(stream, true);
    }
    child
}

/// Says whether the handle is open, and was to be inherited until now.
fn set_inherited(handle: HANDLE, is_inherited: bool) -> bool {
    let mut flags = 0;
    // SAFETY: The first call writes to `flags`, and both fail on a handle that is not open.
    unsafe {
        GetHandleInformation(handle, &mut flags);
        SetHandleInformation(handle, HANDLE_FLAG_INHERIT, is_inherited.into());
    }
    flags & HANDLE_FLAG_INHERIT != 0
}
