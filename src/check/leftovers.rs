//! The files that tests have written outside their trials' temporary folders.
//!
//! With no reset, the search cannot tell a victim of such a file from a test that is broken or
//! flaky. It can say that there is one.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::base::sort;
use crate::settings::Settings;

/// The nearest come first, so a huge tree costs little and hides little.
const MOST_ENTRIES: usize = 20_000;

/// Those in the current folder and in `CARGO_TARGET_TMPDIR`, sorted.
pub(super) fn changed_since(start: SystemTime, settings: &Settings) -> Vec<String> {
    let here = std::env::current_dir().unwrap_or_default();
    let mut folders = VecDeque::from([here.clone()]);
    folders.extend(
        settings
            .launch
            .scratch_dir
            .parent()
            .and_then(cargo_temp_dir),
    );
    let (mut changed, mut seen) = (Vec::new(), 0);
    while let Some(folder) = folders.pop_front().filter(|_| seen < MOST_ENTRIES) {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            seen += 1;
            let (path, Ok(metadata)) = (entry.path(), entry.metadata()) else {
                continue;
            };
            if metadata.is_dir() {
                let is_no_tests = path == settings.running.lock_dir || path.ends_with(".git");
                folders.extend((!is_no_tests && !is_cache(&path)).then_some(path));
            } else {
                let is_new = metadata.modified().is_ok_and(|time| time >= start);
                let shown = path.strip_prefix(&here).unwrap_or(&path);
                changed.extend(is_new.then(|| shown.display().to_string()));
            }
        }
    }
    sort::ascending(&mut changed);
    changed
}

fn cargo_temp_dir(target: &Path) -> Option<PathBuf> {
    is_cache(target).then(|| target.join("tmp"))
}

/// cargo marks its target folder so.
fn is_cache(folder: &Path) -> bool {
    folder.join("CACHEDIR.TAG").exists()
}
