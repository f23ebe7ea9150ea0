//! Sees `exit` coming.
//!
//! Rust's `exit` calls `ExitProcess`, which runs none of C's exit handlers. What it does run comes
//! after it has killed the other threads, with whatever locks they held. So the standard library's
//! import of that function is pointed here.

use std::ptr::null_mut;
use std::sync::OnceLock;

use windows_sys::Win32::System::LibraryLoader::{
    GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GetModuleHandleA, GetModuleHandleExW, GetProcAddress,
};
use windows_sys::Win32::System::Memory::{PAGE_EXECUTE_READWRITE, VirtualProtect};
use windows_sys::core::s;

use super::crt;

type ExitFunction = unsafe extern "system" fn(u32) -> !;

/// The handler, and the real `ExitProcess`.
static HOOK: OnceLock<(extern "C" fn(), ExitFunction)> = OnceLock::new();

/// Has `exit` call this, whoever calls `exit`.
pub fn at_exit(handler: extern "C" fn()) {
    unsafe extern "system" fn hooked(code: u32) -> ! {
        let (handler, real) = HOOK.wait();
        handler();
        // SAFETY: It has no precondition.
        unsafe { real(code) }
    }
    crt::on_exit(handler);
    // SAFETY: The names end with zeros, and that is the function's type.
    let real: Option<ExitFunction> = unsafe {
        std::mem::transmute(GetProcAddress(
            GetModuleHandleA(s!("kernel32")),
            s!("ExitProcess"),
        ))
    };
    let Some(real) = real.filter(|&real| HOOK.set((handler, real)).is_ok()) else {
        return;
    };
    for slot in imports_of_std() {
        let (size, mut rights) = (size_of::<usize>(), 0);
        // SAFETY: The slot is in the table of imports, and gets a function of the same type. Its
        // page may hold code too.
        unsafe {
            if slot.read() == real as usize
                && VirtualProtect(slot.cast(), size, PAGE_EXECUTE_READWRITE, &mut rights) != 0
            {
                slot.write_volatile(hooked as ExitFunction as usize);
                VirtualProtect(slot.cast(), size, rights, &mut rights);
            }
        }
    }
}

/// Where the loader has put the functions that the standard library's executable or DLL imports.
fn imports_of_std() -> impl Iterator<Item = *mut usize> {
    /// Where an image gives the offset of its PE header.
    const HEADER: usize = 0x3c;
    /// From that header: the offset and the size of the import address table, which is the
    /// thirteenth of the data directories.
    const TABLE: usize =
        24 + if cfg!(target_pointer_width = "64") {
            112
        } else {
            96
        } + 12 * 8;
    let (inside, mut module) = (std::process::exit as fn(i32) -> !, null_mut());
    // SAFETY: A module's handle is the address of its image, whose headers the loader has checked.
    let (table, size) = unsafe {
        let flag = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS;
        if GetModuleHandleExW(flag, inside as *const u16, &mut module) == 0 {
            (null_mut(), 0)
        } else {
            let field = |at: usize| module.byte_add(at).cast::<u32>().read_unaligned() as usize;
            let entry = field(HEADER) + TABLE;
            (
                module.byte_add(field(entry)).cast::<usize>(),
                field(entry + 4),
            )
        }
    };
    (0..size / size_of::<usize>()).map(move |at| table.wrapping_add(at))
}
