//! Linux's `/proc`.

use std::fmt::Display;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::sync::OnceLock;

use super::{Listed, Origin, Tracer};

pub(crate) fn processes() -> Vec<Listed> {
    let read = |entry: io::Result<fs::DirEntry>| {
        let id = entry.ok()?.file_name().to_str()?.parse().ok()?;
        let (_, fields) = stat(&id)?;
        let mut fields = fields.split_whitespace();
        let (parent, session) = (fields.nth(1)?.parse().ok()?, fields.nth(1)?.parse().ok()?);
        Some(Listed {
            id,
            parent,
            session,
        })
    };
    fs::read_dir("/proc").map_or_else(|_| Vec::new(), |entries| entries.filter_map(read).collect())
}

/// Returns the name of a process's program, and the fields that follow that name in its `stat` file.
/// `process` is an id, or `self`.
pub(crate) fn stat(process: &dyn Display) -> Option<(String, String)> {
    let stat = fs::read(format!("/proc/{process}/stat")).ok()?;
    let stat = String::from_utf8_lossy(&stat);
    // The name may hold anything, even a parenthesis.
    let (program, fields) = stat.split_once('(')?.1.rsplit_once(')')?;
    Some((program.to_owned(), fields.to_owned()))
}

pub(super) fn origin(process: u32) -> Option<Origin> {
    let (program, fields) = stat(&process)?;
    let mut fields = fields.split_whitespace();
    Some(Origin {
        program,
        parent: fields.nth(1)?.parse().ok()?,
        start: fields.nth(17)?.parse().ok()?,
    })
}

/// The variables that it was started with, each ended by a zero.
pub(crate) fn environment(process: u32) -> Vec<u8> {
    fs::read(format!("/proc/{process}/environ")).unwrap_or_default()
}

/// What traces that process, or else this one.
pub(crate) fn tracer(process: Option<u32>) -> Option<Tracer> {
    let process = process.map_or_else(|| "self".to_owned(), |id| id.to_string());
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let (_, rest) = status.split_once("TracerPid:")?;
    let id = rest.split_whitespace().next().filter(|&id| id != "0")?;
    let name = fs::read_to_string(format!("/proc/{id}/comm")).unwrap_or_default();
    Some(Tracer {
        is_debugger: name.contains("gdb") || name.contains("lldb") || name.trim() == "rr",
    })
}

/// How many threads this process has, where that is cheap to learn.
pub fn thread_count() -> Option<usize> {
    static TASKS: OnceLock<Option<File>> = OnceLock::new();
    let tasks = TASKS.get_or_init(|| File::open("/proc/self/task").ok());
    // A folder has two links, and one for each folder in it.
    let links = tasks.as_ref()?.metadata().ok()?.nlink();
    (links as usize).checked_sub(2).filter(|&count| count > 0)
}

/// A path to the binary that is running, even if cargo has replaced the file meanwhile.
pub(crate) fn own_executable() -> io::Result<PathBuf> {
    let path = Some(std::env::current_exe()?).filter(|path| path.exists());
    Ok(path.unwrap_or_else(|| "/proc/self/exe".into()))
}

/// Returns how this process's parent was started, if the system tells.
pub fn parent_invocation() -> Option<crate::ProcessStart> {
    let parent = std::os::unix::process::parent_id();
    let line = std::fs::read(format!("/proc/{parent}/cmdline")).ok()?;
    let line = String::from_utf8_lossy(&line);
    Some(crate::ProcessStart {
        words: line.split_terminator('\0').map(str::to_owned).collect(),
        folder: std::fs::read_link(format!("/proc/{parent}/cwd")).ok()?,
    })
}
