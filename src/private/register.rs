//! Adds a value to `inventory`'s list, without a warning in the user's crate.
//!
//! `inventory::submit!` names every system that it supports, and a compiler that does not know one
//! of them warns where the macro is used. Most compilers let us allow that warning. `build.rs` sets
//! `submit_warns` for those that do not. `docs/platforms.md` says when their fallback can go.

/// Registers a constant, whose type must be one that `inventory::collect!` has named.
#[cfg(not(all(
    submit_warns,
    any(target_os = "linux", target_vendor = "apple", windows)
)))]
#[doc(hidden)]
#[macro_export]
macro_rules! __register {
    ($($value:tt)*) => {
        #[allow(unexpected_cfgs)]
        const _: () = {
            $crate::private::inventory::submit! { $($value)* }
        };
    };
}

/// Registers a constant through the hidden macro that `inventory::submit!` itself calls.
///
/// That macro puts the tokens of `used` in front of the static that carries the list of systems.
/// These declare a static of our own for the same constructor, `__ctor`, and end in a `cfg` that is
/// never true, which removes `inventory`'s static before its attributes are checked.
///
/// The loader calls only what is in the right section: a wrong name registers nothing, in silence.
#[cfg(all(
    submit_warns,
    any(target_os = "linux", target_vendor = "apple", windows)
))]
#[doc(hidden)]
#[macro_export]
macro_rules! __register {
    ($($value:tt)*) => {
        $crate::private::inventory::__do_submit! {
            used={
                #[used]
                #[cfg_attr(target_os = "linux", unsafe(link_section = ".init_array"))]
                #[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
                #[cfg_attr(
                    target_vendor = "apple",
                    unsafe(link_section = "__DATA,__mod_init_func,mod_init_funcs")
                )]
                static __PROCESSION_START: unsafe extern "C" fn() = __ctor;
                #[cfg(any())]
            }
            $($value)*
        }
    };
}
