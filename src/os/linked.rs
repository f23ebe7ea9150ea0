//! A list that the linker gathers, for the plain tests of `procession-compat`.
//!
//! A registry costs each entry two statics and a function, which is more than libtest spends on
//! a test. Where the linker marks the ends of a section, one static will do.

/// Registers `fn $name()`. The namesake, which rustc drops, is where an editor puts Run and Debug.
#[cfg(all(target_os = "linux", not(miri)))]
#[doc(hidden)]
#[macro_export]
macro_rules! __plain_test {
    ($name:ident $entry:ident $id:tt $line:tt $column:tt) => {
        #[used]
        #[unsafe(link_section = "procession_tests")]
        static $entry: $crate::private::compat::PlainDef = {
            #[cfg(test)]
            $crate::private::compat::needs_main();
            $crate::private::compat::PlainDef::new(
                $crate::private::core::module_path!(),
                $id,
                $line,
                $column,
                $name,
            )
        };
        #[$crate::private::core::prelude::v1::test]
        fn $name() {}
    };
}

/// All that `__plain_test!` has put in the section. A linker that dropped the section would have
/// no ends for it either, and fail.
#[cfg(all(target_os = "linux", not(miri)))]
#[doc(hidden)]
#[macro_export]
macro_rules! __plain_tests {
    () => {{
        type Edge = [$crate::private::compat::PlainDef; 0];
        #[used]
        #[unsafe(link_section = "procession_tests")]
        static EVEN_WITHOUT_TESTS: Edge = [];
        unsafe extern "Rust" {
            static __start_procession_tests: Edge;
            static __stop_procession_tests: Edge;
        }
        let start: *const $crate::private::compat::PlainDef =
            (&raw const __start_procession_tests).cast();
        let bytes = (&raw const __stop_procession_tests).addr() - start.addr();
        let length =
            bytes / $crate::private::core::mem::size_of::<$crate::private::compat::PlainDef>();
        // SAFETY: the section holds only statics of this type, whose size is a multiple of its
        // alignment, so they lie side by side.
        unsafe { $crate::private::core::slice::from_raw_parts(start, length) }
    }};
}

#[cfg(not(all(target_os = "linux", not(miri))))]
#[doc(hidden)]
#[macro_export]
macro_rules! __plain_test {
    ($name:ident $entry:ident $id:tt $line:tt $column:tt) => {
        $crate::private::submit! {
            #[cfg(test)]
            $crate::private::compat::needs_main();
            $crate::private::Entry::Test(&$crate::private::FreeDef {
                def: $crate::private::Def {
                    name: $id,
                    line: $line,
                    column: $column,
                    options: &$crate::private::compat::FROM_LIBTEST,
                },
                site: $crate::private::Site {
                    module: $crate::private::core::module_path!(),
                    file: $crate::private::core::file!(),
                    line: $crate::private::core::line!(),
                    column: $crate::private::core::column!(),
                },
                call: |_| $name(),
            })
        }
        #[$crate::private::core::prelude::v1::test]
        fn $name() {}
    };
}

#[cfg(not(all(target_os = "linux", not(miri))))]
#[doc(hidden)]
#[macro_export]
macro_rules! __plain_tests {
    () => {
        &[]
    };
}
