//! Searching text with the C library, which is optimised even when this crate is not.

use std::ffi::CStr;

/// How often `word` starts in `text`, where that is cheap to learn.
#[cfg(any(unix, windows))]
pub(crate) fn occurrences(text: &CStr, word: &str) -> Option<usize> {
    use std::ffi::{CString, c_char};
    unsafe extern "C" {
        fn strstr(text: *const c_char, word: *const c_char) -> *const c_char;
    }
    let word = CString::new(word).ok().filter(|word| !word.is_empty())?;
    let (mut rest, word_start, mut count) = (text.as_ptr(), word.as_ptr(), 0);
    loop {
        // SAFETY: Both strings end in a zero, and `rest` is at or before that of `text`.
        let found = unsafe { strstr(rest, word_start) };
        if found.is_null() {
            return Some(count);
        }
        // The word is not empty, so it starts before the zero.
        (rest, count) = (found.wrapping_add(1), count + 1);
    }
}

#[cfg(not(any(unix, windows)))]
pub(crate) fn occurrences(_text: &CStr, _word: &str) -> Option<usize> {
    None
}
