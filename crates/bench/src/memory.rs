//! Peak memory, as the operating system accounts for it.

/// In bytes, the resident peak of the largest process among the children that this one has waited
/// for, and those that they waited for.
#[cfg(unix)]
#[expect(unsafe_code, reason = "std does not tell what a child used")]
pub fn peak_of_children() -> Option<u64> {
    let mut usage = std::mem::MaybeUninit::<libc::rusage>::zeroed();
    // SAFETY: the pointer is to a whole `rusage`, which holds only integers and so is valid both
    // zeroed and filled in.
    let (status, usage) = unsafe {
        let status = libc::getrusage(libc::RUSAGE_CHILDREN, usage.as_mut_ptr());
        (status, usage.assume_init())
    };
    let unit = if cfg!(target_vendor = "apple") {
        1
    } else {
        1024
    };
    let peak = u64::try_from(usage.ru_maxrss).ok()?;
    (status == 0).then_some(peak * unit)
}

#[cfg(not(unix))]
pub fn peak_of_children() -> Option<u64> {
    None
}
