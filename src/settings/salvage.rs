//! Where the JUnit report and the record would have gone, had the settings not been refused.

use std::path::PathBuf;

use super::table::Setting;
use super::{JunitPath, environment, file, values};
use crate::launch::Launch;
use crate::report::record::Shard;

/// Returns where the report would have gone. Every error on the way is passed over.
pub(crate) fn junit(launch: &Launch) -> Option<JunitPath> {
    values::junit_path(&path(&Setting::junit(), launch)?).ok()
}

/// Returns the record's folder, and the shard.
pub(crate) fn record(launch: &Launch) -> Option<(PathBuf, Option<Shard>)> {
    let shard = given(&Setting::shard()).and_then(|text| text.parse().ok());
    Some((
        values::path(&path(&Setting::record(), launch)?).ok()?,
        shard,
    ))
}

fn path(setting: &Setting, launch: &Launch) -> Option<String> {
    given(setting).or_else(|| {
        let named = given(&Setting::config()).map(PathBuf::from);
        file::path_despite_errors(setting, &named.or_else(|| file::nearest(launch))?)
    })
}

/// Finds the text of a setting in a command line that may not parse, or else in its variable.
fn given(setting: &Setting) -> Option<String> {
    let words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    // What follows `--` is a filter, even if it looks like a flag.
    let (mut words, mut value) = (words.skip(1).take_while(|word| word != "--"), None);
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
