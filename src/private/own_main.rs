//! Starts the harness in a target that has a `main` of its own.
//!
//! Under `harness = false` the entry point is the crate's `main`, and no macro can rename an item
//! that it was not given. So ours comes in through a glob, which the user's shadows. In that case
//! the harness runs from an initialiser, and ends the process before the user's `main` is reached.
//! This needs glibc, which has the arguments ready by then. Elsewhere the two `main`s are a compile
//! error, which `#[cfg(not(test))]` on the user's cures.

#![allow(unsafe_code)]

/// Makes the process run the `main` of this module of the crate's root.
#[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
#[doc(hidden)]
#[macro_export]
macro_rules! __start_with {
    ($module:ident) => {
        use self::$module::*;

        const _: () = {
            use $crate::private::compat::glibc::{Arguments, Initialiser, is_same, take_over};

            // Each linked file has its own symbol of this name, and `procession` may be in a
            // shared library. So it is named here, in the executable's code.
            unsafe extern "C" {
                static __init_array_end: Initialiser;
            }

            #[used]
            #[unsafe(link_section = ".init_array")]
            static SLOT: Initialiser = initialise;

            extern "C" fn initialise(count: i32, arguments: Arguments, variables: Arguments) {
                if !is_same(&self::main, &self::$module::main) {
                    // SAFETY: that is this function's slot, and these are its arguments.
                    unsafe {
                        take_over(
                            &raw const SLOT..&raw const __init_array_end,
                            (count, arguments, variables),
                            self::$module::main,
                        )
                    }
                }
            }
        };
    };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu", not(miri))))]
#[doc(hidden)]
#[macro_export]
macro_rules! __start_with {
    ($module:ident) => {
        use self::$module::main;
    };
}

/// The items that `__start_with!` names.
#[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
pub mod glibc {
    use std::any::{Any, TypeId};
    use std::ffi::c_char;
    use std::ops::Range;
    use std::process::{ExitCode, exit};

    /// `argv` or `envp`.
    pub type Arguments = *const *const c_char;
    /// An entry of `.init_array`.
    pub type Initialiser = extern "C" fn(i32, Arguments, Arguments);

    /// Whether both arguments are the same function. Each function has a type of its own.
    pub fn is_same<A: Any, B: Any>(_: &A, _: &B) -> bool {
        TypeId::of::<A>() == TypeId::of::<B>()
    }

    /// Runs the later initialisers, among which are registrations, and then the harness.
    ///
    /// # Safety
    ///
    /// `slots` must reach from the entry of the executable's `.init_array` that is running to the
    /// end of that array.
    pub unsafe fn take_over(
        slots: Range<*const Initialiser>,
        (count, arguments, variables): (i32, Arguments, Arguments),
        run: fn() -> ExitCode,
    ) -> ! {
        for at in (slots.start.addr()..slots.end.addr())
            .step_by(size_of::<Initialiser>())
            .skip(1)
        {
            // SAFETY: the array goes on to its end. The C library never gets to these entries.
            let later =
                unsafe { std::ptr::with_exposed_provenance::<Initialiser>(at).read_volatile() };
            later(count, arguments, variables);
        }
        // SAFETY: this only does what Rust's runtime does before `main`.
        unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
        let code = run();
        let number = (0..=u8::MAX).find(|&number| ExitCode::from(number) == code);
        exit(number.unwrap_or(1).into())
    }
}
