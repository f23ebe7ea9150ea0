//! The one interface to a worker process: start it, write to it, read from it, wait and kill.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::windows::io::{AsHandle, AsRawHandle, FromRawHandle, OwnedHandle};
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

use super::crt::{self, Stream};
use super::ending::{self, KILLED};
use super::family::Family;
use super::pipe::{self, Inlet, Outlet};
use crate::os::Status;

/// Hands a new process its ends of the two pipes.
type Connect<'a> = &'a dyn Fn(&mut Command, &OwnedHandle, &OwnedHandle) -> io::Result<()>;

/// A copy of this binary.
pub(crate) struct Process {
    child: Child,
    family: Family,
    /// Its standard input, at first.
    control: File,
    /// Its standard output and standard error, until they end.
    output: Option<Inlet>,
}

impl Process {
    /// Starts a worker, with `marker` and `variables` added to its environment.
    pub(crate) fn start(marker: &str, variables: &[(&str, &OsStr)]) -> io::Result<Self> {
        Self::spawn(&|command, control, output| {
            command.env(marker, "1").envs(variables.iter().copied());
            // So Ctrl-C reaches neither it nor what it starts.
            command.creation_flags(CREATE_NEW_PROCESS_GROUP);
            command.stdin(control.try_clone()?);
            command
                .stdout(output.try_clone()?)
                .stderr(output.try_clone()?);
            Ok(())
        })
    }

    /// Starts a copy that has this process's streams and console. Its output is what it writes to
    /// the channel that `marker` names. Call it before there is any other thread.
    pub(crate) fn start_in_our_place(marker: &str) -> io::Result<Self> {
        Self::spawn(&|command, control, output| {
            let [control, output] = [control, output].map(|end| {
                set_inherited(end.as_raw_handle(), true);
                end.as_raw_handle().addr()
            });
            command.env(marker, format!("{} {control} {output}", std::process::id()));
            Ok(())
        })
    }

    fn spawn(connect: Connect<'_>) -> io::Result<Self> {
        let (their_control, control) = pipe::for_commands()?;
        let (output, their_output) = Inlet::new()?;
        let mut command = Command::new(std::env::current_exe()?);
        command.args(std::env::args_os().skip(1));
        connect(&mut command, &their_control, &their_output)?;
        let child = spawn_without_our_streams(&mut command)?;
        let mut process = Self {
            family: Family::of_child(child.as_raw_handle()),
            child,
            control,
            output: Some(output),
        };
        // It waits for this, so that it starts nothing before it is in its job.
        process.send(&[0]);
        Ok(process)
    }

    /// A failure to send means that it has died, which [`Self::has_ended`] will show.
    pub(crate) fn send(&mut self, bytes: &[u8]) {
        let _ = self.control.write_all(bytes);
    }

    /// Takes what output there is. It never blocks.
    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> usize {
        let count = self.output.as_mut().and_then(|output| output.read(buffer));
        self.output.take_if(|_| count.is_none());
        count.unwrap_or(0)
    }

    pub(crate) fn has_ended(&mut self) -> bool {
        !matches!(self.child.try_wait(), Ok(None))
    }

    /// Whether a debugger has that process too.
    pub(crate) fn is_traced(&self) -> bool {
        let mut is_traced = 0;
        // SAFETY: The handle is open, and the call writes to `is_traced`.
        unsafe { CheckRemoteDebuggerPresent(self.child.as_raw_handle(), &mut is_traced) };
        is_traced != 0
    }

    /// Kills it and all that it started.
    pub(crate) fn kill(&mut self) -> Status {
        // The leader goes first, so that it cannot take the death of its children for a failure.
        if !self.has_ended() {
            // SAFETY: The handle is open.
            unsafe { TerminateProcess(self.child.as_raw_handle(), KILLED) };
        }
        self.family.kill();
        self.wait()
    }

    /// How it ended, once [`Self::has_ended`] has said that it has.
    pub(crate) fn end(&mut self, kills_what_it_started: bool) -> Status {
        if kills_what_it_started {
            return self.kill();
        }
        self.family.release();
        self.wait()
    }

    fn wait(&mut self) -> Status {
        match self.child.wait().map(|status| status.code()) {
            Ok(Some(code)) => ending::status(code.cast_unsigned()),
            Ok(None) => Status::Exited(None),
            Err(error) => Status::Other(format!("something unknown ({error})")),
        }
    }
}

impl Drop for Process {
    /// A spare that was never needed would keep cargo from replacing the binary.
    fn drop(&mut self) {
        if !self.has_ended() {
            self.kill();
        }
    }
}

/// Waits until one of them has output or has ended, or time is up.
pub(crate) fn wait_for_news(processes: &mut [&mut Process], mut patience: Duration) {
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

/// In a worker: moves its channels off the standard streams, to handles that no child inherits.
/// Standard input is then empty.
pub(crate) fn take_channels() -> io::Result<(File, Outlet)> {
    let mut control = File::from(io::stdin().as_handle().try_clone_to_owned()?);
    let output = io::stdout().as_handle().try_clone_to_owned()?;
    crt::redirect(Stream::Input, File::open(r"\\.\NUL")?.into());
    crt::unbuffer_output();
    control.read_exact(&mut [0])?;
    Ok((control, output.into()))
}

/// In a process with a guardian: the guardian's id, what it sends, and the way to it. `value` is
/// that of the variable which marks such a process.
pub(crate) fn take_guardian_channels(value: &OsStr) -> Option<(u32, File, Outlet)> {
    let mut numbers = value.to_str()?.split(' ');
    let guardian = numbers.next()?.parse().ok()?;
    let mut take = || {
        let handle = std::ptr::without_provenance_mut(numbers.next()?.parse().ok()?);
        // SAFETY: The guardian passed this handle on for this purpose alone.
        set_inherited(handle, false).then(|| unsafe { File::from_raw_handle(handle) })
    };
    let (mut control, journal) = (take()?, take()?);
    control.read_exact(&mut [0]).ok()?;
    ending::name_fatal_signals();
    Some((guardian, control, journal))
}

/// A child inherits every handle that may be inherited, whatever streams it is given. A program
/// that a test leaves running would then keep the reader of our output waiting.
fn spawn_without_our_streams(command: &mut Command) -> io::Result<Child> {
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
