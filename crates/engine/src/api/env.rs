//! The variables that a setup hands to the tests.

use std::ffi::{OsStr, OsString};

/// The environment variables that a `#[setup]` function hands to every test.
///
/// That attribute has an example.
#[derive(Debug)]
pub struct Env(pub(crate) Vec<(OsString, OsString)>);

impl Env {
    /// Sets a variable for every test and hook, on every worker, and for later setups.
    ///
    /// # Panics
    ///
    /// If no variable can have this key or value: the key is empty or holds `=`, or either holds
    /// a NUL.
    #[track_caller]
    pub fn set(&mut self, key: impl AsRef<OsStr>, value: impl AsRef<OsStr>) {
        let (key, value) = (key.as_ref(), value.as_ref());
        let holds = |text: &OsStr, byte| text.as_encoded_bytes().contains(&byte);
        assert!(
            !key.is_empty() && !holds(key, b'=') && !holds(key, 0),
            "{key:?} cannot name a variable: a name is not empty, and holds no `=` or NUL"
        );
        assert!(!holds(value, 0), "the value of {key:?} holds a NUL");
        self.0.push((key.to_owned(), value.to_owned()));
    }
}
