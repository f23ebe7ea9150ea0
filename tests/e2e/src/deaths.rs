//! Every way for the user's code to die. `DIE_IN` names the place, and `DIE_BY` the way.

#[cfg(unix)]
use std::os::unix::process::CommandExt;

/// Dies, if this is the place.
pub fn reach(place: &str) {
    if std::env::var("DIE_IN").as_deref() != Ok(place) {
        return;
    }
    // SAFETY: None. Each is the fault that is being tested.
    unsafe {
        match &*std::env::var("DIE_BY").unwrap() {
            "panic" => panic!("as told"),
            "exit" => std::process::exit(0),
            "_exit" => libc::_exit(0),
            "abort" => std::process::abort(),
            #[cfg(unix)]
            "sigterm" => libc::raise(libc::SIGTERM),
            #[cfg(unix)]
            "sigsegv" => libc::raise(libc::SIGSEGV),
            #[cfg(unix)]
            "exec" => panic!("{}", std::process::Command::new("true").exec()),
            #[cfg(windows)]
            "sigsegv" => std::ptr::without_provenance_mut::<u8>(1).write_volatile(0),
            "hang" => {
                crate::signal("hanging");
                crate::hang();
                Default::default()
            }
            // As a daemon starts: the child goes on, and the parent leaves.
            #[cfg(unix)]
            "fork" if libc::fork() > 0 => libc::_exit(0),
            #[cfg(unix)]
            "fork" => 0,
            other => panic!("no way to die by {other}"),
        };
    }
}
