//! Where the JUnit report would have gone, had the settings not been refused.

use std::path::PathBuf;

use super::table::Setting;
use super::{environment, file, values};
use crate::launch::Launch;

/// Returns the report's path, and whether it is a folder. Every error on the way is passed over.
pub(crate) fn junit(launch: &Launch) -> Option<(PathBuf, bool)> {
    let in_file = || {
        let named = given(&Setting::config()).map(PathBuf::from);
        file::junit_despite_errors(&named.or_else(|| file::nearest(launch))?)
    };
    values::file_or_folder(&given(&Setting::junit()).or_else(in_file)?).ok()
}

/// Finds the text of a setting in a command line that may not parse, or else in its variable.
fn given(setting: &Setting) -> Option<String> {
    let words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    let (mut words, mut value) = (words.skip(1), None);
    while let Some(word) = words.next() {
        match word
            .strip_prefix("--")
            .and_then(|word| word.strip_prefix(setting.flag))
        {
            Some("") => value = words.next().filter(|next| !next.starts_with('-')),
            Some(rest) => value = rest.strip_prefix('=').map(str::to_owned).or(value),
            None => {}
        }
    }
    value.or_else(|| environment::text(&setting.variable()).ok()?)
}
