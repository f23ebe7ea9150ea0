//! A list that the linker gathers, for the free tests of the crate under test.
//!
//! A registry costs each entry two statics and a function, which is more than libtest spends on
//! a test. Where the linker marks the ends of a section, one static will do. Any other crate uses
//! the registry, since it may be a shared library with a section of its own.

/// Registers the `FreeDef` that a block gives, as the static `$entry` if it can.
#[cfg(all(target_os = "linux", not(miri)))]
#[doc(hidden)]
#[macro_export]
macro_rules! __free_test {
    ($entry:ident $test:tt) => {
        #[cfg(test)]
        #[used]
        #[unsafe(link_section = "procession_tests")]
        static $entry: $crate::private::FreeDef = $test;
        #[cfg(not(test))]
        $crate::private::submit! { $crate::private::Entry::Test(&$test) }
    };
}

/// All that `__free_test!` has put in the section. A linker that dropped the section would have
/// no ends for it either, and fail.
#[cfg(all(target_os = "linux", not(miri)))]
#[doc(hidden)]
#[macro_export]
macro_rules! __linked_tests {
    () => {{
        type Edge = [$crate::private::FreeDef; 0];
        #[used]
        #[unsafe(link_section = "procession_tests")]
        static EVEN_WITHOUT_TESTS: Edge = [];
        unsafe extern "Rust" {
            static __start_procession_tests: Edge;
            static __stop_procession_tests: Edge;
        }
        let start: *const $crate::private::FreeDef = (&raw const __start_procession_tests).cast();
        let bytes = (&raw const __stop_procession_tests).addr() - start.addr();
        let length = bytes / $crate::private::core::mem::size_of::<$crate::private::FreeDef>();
        // SAFETY: the section holds only statics of this type, whose size is a multiple of its
        // alignment, so they lie side by side.
        unsafe { $crate::private::core::slice::from_raw_parts(start, length) }
    }};
}

#[cfg(not(all(target_os = "linux", not(miri))))]
#[doc(hidden)]
#[macro_export]
macro_rules! __free_test {
    ($entry:ident $test:tt) => {
        $crate::private::submit! { $crate::private::Entry::Test(&$test) }
    };
}

#[cfg(not(all(target_os = "linux", not(miri))))]
#[doc(hidden)]
#[macro_export]
macro_rules! __linked_tests {
    () => {
        &[]
    };
}
