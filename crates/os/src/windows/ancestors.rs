//! The processes that have led to this one.

use std::collections::HashMap;
use std::os::windows::io::AsRawHandle;

use windows_sys::Win32::Foundation::FILETIME;
use windows_sys::Win32::System::Diagnostics::ToolHelp::{
    CreateToolhelp32Snapshot, PROCESSENTRY32W, Process32FirstW, Process32NextW, TH32CS_SNAPPROCESS,
};
use windows_sys::Win32::System::Threading::{
    GetProcessTimes, OpenProcess, PROCESS_QUERY_LIMITED_INFORMATION,
};

use super::own;

/// Finds the nearest process above this one whose program has such a name. Returns text that tells it
/// from every other process, also from a later one with the same id.
pub fn ancestor(is_wanted: &dyn Fn(&str) -> bool) -> Option<String> {
    let mut processes = processes()?;
    // Ids are used again, so the parents may form a cycle. Removing each entry ends that.
    let (mut id, _) = processes.remove(&std::process::id())?;
    loop {
        let (parent, program) = processes.remove(&id)?;
        if is_wanted(program.strip_suffix(".exe").unwrap_or(&program)) {
            return Some(format!("{id}.{}", start(id)?));
        }
        id = parent;
    }
}

/// Returns the parent and the program of each process, by its id.
fn processes() -> Option<HashMap<u32, (u32, String)>> {
    // SAFETY: The call touches no memory, and the handle is new.
    let snapshot = unsafe { own(CreateToolhelp32Snapshot(TH32CS_SNAPPROCESS, 0)) }.ok()?;
    let mut entry = PROCESSENTRY32W {
        dwSize: size_of::<PROCESSENTRY32W>() as u32,
        ..Default::default()
    };
    let mut processes = HashMap::new();
    // SAFETY: The call fills in `entry`, which says how large it is.
    let mut is_filled = unsafe { Process32FirstW(snapshot.as_raw_handle(), &mut entry) };
    while is_filled != 0 {
        let name = entry.szExeFile.split(|&unit| unit == 0).next()?;
        let origin = (entry.th32ParentProcessID, String::from_utf16_lossy(name));
        processes.insert(entry.th32ProcessID, origin);
        // SAFETY: As above.
        is_filled = unsafe { Process32NextW(snapshot.as_raw_handle(), &mut entry) };
    }
    Some(processes)
}

fn start(id: u32) -> Option<u64> {
    let [mut start, mut end, mut kernel, mut user] = [FILETIME::default(); 4];
    // SAFETY: The handle is new, and the second call fills in the four times.
    let is_known = unsafe {
        let process = own(OpenProcess(PROCESS_QUERY_LIMITED_INFORMATION, 0, id)).ok()?;
        let handle = process.as_raw_handle();
        GetProcessTimes(handle, &mut start, &mut end, &mut kernel, &mut user) != 0
    };
    is_known.then_some(u64::from(start.dwHighDateTime) << 32 | u64::from(start.dwLowDateTime))
}
