//! Where the JUnit report would have gone, had the settings not been refused.

use std::path::PathBuf;

use super::{environment, file, values};
use crate::launch::Launch;

/// The path, and whether it is a folder. Every error on the way is passed over.
pub(crate) fn junit(launch: &Launch) -> Option<(PathBuf, bool)> {
    let in_file = || {
        let named = given("config", "PROCESSION_CONFIG").map(PathBuf::from);
        file::junit_despite_errors(&named.or_else(|| file::nearest(launch))?)
    };
    values::file_or_folder(&given("junit", "PROCESSION_JUNIT").or_else(in_file)?).ok()
}

fn given(flag: &str, variable: &str) -> Option<String> {
    let words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    let (mut words, mut value) = (words.skip(1), None);
    while let Some(word) = words.next() {
        match word
            .strip_prefix("--")
            .and_then(|word| word.strip_prefix(flag))
        {
            Some("") => value = words.next().filter(|next| !next.starts_with('-')),
            Some(rest) => value = rest.strip_prefix('=').map(str::to_owned).or(value),
            None => {}
        }
    }
    value.or_else(|| environment::text(variable).ok()?)
}
