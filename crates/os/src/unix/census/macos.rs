//! Apple's `libproc` and `sysctl`.

use std::io;
use std::mem::MaybeUninit;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::ptr::null_mut;
use std::sync::OnceLock;

use libc::{c_int, proc_bsdinfo, proc_taskinfo};

use super::{Listed, Origin, Tracer};

pub(crate) fn processes() -> Vec<Listed> {
    // SAFETY: The first call only counts. The second is given the size of `ids` in bytes.
    let ids = unsafe {
        // With room for those that start meanwhile.
        let mut ids = vec![0; libc::proc_listallpids(null_mut(), 0).max(0) as usize + 256];
        let size = size_of_val::<[libc::pid_t]>(&ids) as c_int;
        let count = libc::proc_listallpids(ids.as_mut_ptr().cast(), size);
        ids.truncate(count.max(0) as usize);
        ids
    };
    let read = |id: libc::pid_t| {
        Some(Listed {
            id: id.cast_unsigned(),
            parent: basics(id.cast_unsigned())?.pbi_ppid,
            // SAFETY: `getsid` touches no memory.
            session: unsafe { libc::getsid(id) }.try_into().ok()?,
        })
    };
    // To `getsid` and `kill`, the kernel's id of zero would mean the caller.
    let others = ids.into_iter().filter(|&id| id > 0);
    others.filter_map(read).collect()
}

pub(super) fn origin(process: u32) -> Option<Origin> {
    let basics = basics(process)?;
    let name = basics.pbi_comm.iter().take_while(|&&byte| byte != 0);
    let name: Vec<u8> = name.map(|byte| byte.cast_unsigned()).collect();
    Some(Origin {
        program: String::from_utf8_lossy(&name).into_owned(),
        parent: basics.pbi_ppid,
        start: basics.pbi_start_tvsec * 1_000_000 + basics.pbi_start_tvusec,
    })
}

/// The variables that it was started with, each ended by a zero. Its arguments come before them.
/// Apple's own programs show only the arguments.
pub(crate) fn environment(process: u32) -> Vec<u8> {
    let mut name = [libc::CTL_KERN, libc::KERN_PROCARGS2, process.cast_signed()];
    let mut ask = |buffer: *mut u8, size: &mut usize| {
        // SAFETY: The name has three parts, and `buffer` is null or has room for `size` bytes.
        unsafe { libc::sysctl(name.as_mut_ptr(), 3, buffer.cast(), size, null_mut(), 0) == 0 }
    };
    let mut size = 0;
    if !ask(null_mut(), &mut size) {
        return Vec::new();
    }
    let mut bytes = vec![0; size];
    let is_read = ask(bytes.as_mut_ptr(), &mut size);
    bytes.truncate(if is_read { size } else { 0 });
    bytes
}

/// Returns how this process's parent was started, if the system tells.
pub fn parent_invocation() -> Option<crate::ProcessStart> {
    let parent = std::os::unix::process::parent_id();
    // The number of words comes first, then the program's path, then padding, and then the words.
    let bytes = environment(parent);
    let (count, rest) = bytes.split_first_chunk()?;
    let rest = String::from_utf8_lossy(rest);
    let words = rest.split('\0').skip(1).skip_while(|word| word.is_empty());
    let words = words.take(u32::from_ne_bytes(*count) as usize);
    // SAFETY: That is the type for this topic.
    let paths: libc::proc_vnodepathinfo = unsafe { ask(parent, libc::PROC_PIDVNODEPATHINFO) }?;
    let folder = paths.pvi_cdir.vip_path.as_flattened().iter();
    let folder = folder.map(|byte| byte.cast_unsigned());
    let folder = String::from_utf8(folder.take_while(|&byte| byte != 0).collect()).ok()?;
    Some(crate::ProcessStart {
        words: words.map(str::to_owned).collect(),
        folder: folder.into(),
    })
}

/// What traces that process, or else this one. Here only debuggers do.
pub(crate) fn tracer(process: Option<u32>) -> Option<Tracer> {
    const PROC_FLAG_TRACED: u32 = 2;
    let flags = basics(process.unwrap_or_else(std::process::id))?.pbi_flags;
    (flags & PROC_FLAG_TRACED != 0).then_some(Tracer { is_debugger: true })
}

/// How many threads this process has.
pub fn thread_count() -> Option<usize> {
    // SAFETY: That is the type for this topic.
    let task: proc_taskinfo = unsafe { ask(std::process::id(), libc::PROC_PIDTASKINFO) }?;
    task.pti_threadnum.try_into().ok()
}

/// A path to the binary that is running. Once cargo has replaced the file there is none, and a
/// worker from the new one could take one test for another.
pub(crate) fn own_executable() -> io::Result<PathBuf> {
    static FIRST: OnceLock<(u64, i64)> = OnceLock::new();
    let path = std::env::current_exe()?;
    let file = path.metadata().map(|file| (file.ino(), file.mtime()))?;
    if *FIRST.get_or_init(|| file) != file {
        return Err(io::Error::other(
            "the test binary was rebuilt during the run",
        ));
    }
    Ok(path)
}

fn basics(process: u32) -> Option<proc_bsdinfo> {
    // SAFETY: That is the type for this topic.
    unsafe { ask(process, libc::PROC_PIDTBSDINFO) }
}

/// # Safety
///
/// `T` must be what the system gives for this topic.
unsafe fn ask<T>(process: u32, topic: c_int) -> Option<T> {
    let (mut answer, size) = (MaybeUninit::<T>::zeroed(), size_of::<T>() as c_int);
    // SAFETY: The pointer and the size are those of `answer`, which is read only if it was filled.
    unsafe {
        let buffer = answer.as_mut_ptr().cast();
        let filled = libc::proc_pidinfo(process.cast_signed(), topic, 0, buffer, size);
        (filled == size).then(|| answer.assume_init())
    }
}
