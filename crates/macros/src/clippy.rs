//! Tells clippy that an item is test code, for its settings such as `allow-unwrap-in-tests`.
//!
//! Clippy knows such code by the built-in `#[test]`, which ours replaces, or by `#[cfg(test)]`.

use proc_macro::TokenStream;

/// Returns an attribute that never removes its item, and is `#[cfg(test)]` in a test build.
pub(crate) fn mark_as_test_code() -> TokenStream {
    let attribute = "#[cfg_attr(test, cfg(test))]".parse();
    attribute.expect("this is an attribute")
}
