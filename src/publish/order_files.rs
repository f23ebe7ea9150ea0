//! Where the order files that replays name are kept, and for how long.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use crate::base::seed;
use crate::launch::Launch;
use crate::report::WholeFile;

/// How many characters of an id a file's name shows.
const LONGEST_NAME: usize = 48;

/// Where an order that concerns this id is kept. `purpose` is one word.
pub(super) fn order_file(launch: &Launch, id: &str, purpose: &str) -> PathBuf {
    let is_plain = |character: &char| character.is_alphanumeric() || "._".contains(*character);
    let name: String = (id
        .replace("::", ".")
        .chars()
        .filter(is_plain)
        .take(LONGEST_NAME))
    .collect();
    // The key keeps apart ids that a short name or a case-blind file system would not.
    let key = format!("{:016x}", seed::key(0, id));
    // Any number of ids may start alike.
    let key = &key[..if id.len() > LONGEST_NAME { 16 } else { 4 }];
    orders_folder(launch).join(format!("{name}.{key}.{purpose}.txt"))
}

fn orders_folder(launch: &Launch) -> PathBuf {
    launch
        .scratch_dir
        .join("orders")
        .join(launch.qualified_name())
}

/// Saves an order under a name that no other order gets, so that a command that names the file
/// means the same after later runs.
pub(super) fn save_order(
    launch: &Launch,
    name: &str,
    purpose: &str,
    text: &str,
) -> (PathBuf, io::Result<()>) {
    let purpose = format!("{:012x}.{purpose}", seed::key(0, text) >> 16);
    let path = order_file(launch, name, &purpose);
    (path.clone(), WholeFile::write(path, text.to_owned()))
}

/// Removes the saved orders that no run has saved again for a month.
pub(super) fn sweep_orders(launch: &Launch) {
    const KEPT_FOR: Duration = Duration::from_secs(30 * 24 * 60 * 60);
    let entries = orders_folder(launch).read_dir();
    for entry in entries.into_iter().flatten().flatten() {
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        let name = entry.file_name();
        let key = name.to_str().and_then(|name| name.rsplit('.').nth(2));
        if key.is_some_and(|key| key.len() == 12) && age() > Some(KEPT_FOR) {
            let _ = std::fs::remove_file(entry.path());
        }
    }
}
