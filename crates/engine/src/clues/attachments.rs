//! The files that tests attach: where they go, what they are called, and when they are removed.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::{Clue, folders};
use crate::base::seed;
use crate::report::Attachment;

/// How many characters are kept of each end of a long name. A file's name holds 255 bytes.
const KEPT_OF_NAME: usize = 28;

/// The last number that this process has given to each name, so that it need not try them all again.
static NUMBERS: Mutex<BTreeMap<PathBuf, u64>> = Mutex::new(BTreeMap::new());

/// Copies `content` to a new file of the test, class or fixture with the id `owner`, and tells the
/// supervisor.
pub(crate) fn attach(owner: &str, name: &str, content: &mut dyn Read) -> io::Result<()> {
    let Some(folder) = &folders().attachments else {
        return Ok(());
    };
    let folder = folder.join(folder_name(owner));
    let (path, file) = create(&folder, &harmless(name)).map_err(|error| {
        let folder = folder.display();
        io::Error::other(format!("cannot write in {folder}: {error}"))
    })?;
    if let Err(error) = io::copy(content, &mut { file }) {
        let _ = fs::remove_file(path);
        return Err(error);
    }
    let name = name.to_owned();
    Clue::Attached(Attachment { name, path }).send();
    Ok(())
}

/// Attaches a file under its own name.
pub(crate) fn attach_file(owner: &str, path: &Path) -> io::Result<()> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    // A log may grow faster than it is copied. The files of `/proc` claim to be empty.
    let length = Some(metadata.len()).filter(|&length| length > 0);
    let mut content = File::open(path)?.take(length.unwrap_or(u64::MAX));
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    attach(owner, &name, &mut content)
}

/// Removes what earlier runs have attached for these owners. They are listed only if `folder` exists.
pub fn remove_earlier(folder: &Path, owners: &dyn Fn() -> HashSet<String>) {
    let Ok(entries) = fs::read_dir(folder) else {
        return;
    };
    let names: HashSet<String> = owners().iter().map(|it| folder_name(it)).collect();
    for entry in entries.flatten() {
        if names.contains(&*entry.file_name().to_string_lossy()) {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

/// Returns a name for a folder that no other id has, even where the file system ignores case.
pub fn folder_name(id: &str) -> String {
    let readable = harmless(&id.replace("::", "."));
    format!("{readable}-{:08x}", seed::key(0, id) as u32)
}

/// Creates a file that did not exist. If the name is taken, it gets a number, as in `cart-2.json`.
fn create(folder: &Path, name: &str) -> io::Result<(PathBuf, File)> {
    fs::create_dir_all(folder)?;
    let (stem, extension) = name.split_at(name.rfind('.').unwrap_or(name.len()));
    let mut numbers = NUMBERS.lock().unwrap_or_else(PoisonError::into_inner);
    let number = numbers.entry(folder.join(name)).or_default();
    loop {
        *number += 1;
        let path = match *number {
            1 => folder.join(name),
            _ => folder.join(format!("{stem}-{number}{extension}")),
        };
        match File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => return created.map(|file| (path, file)),
        }
    }
}

/// Returns a name that stays inside its folder, is not hidden, and is valid on every system.
fn harmless(name: &str) -> String {
    let is_plain = |it: &char| it.is_alphanumeric() || "-_.".contains(*it);
    let plain = |it| Some(it).filter(is_plain).unwrap_or('_');
    let mut characters: Vec<char> = name.trim_matches('.').chars().map(plain).collect();
    if characters.len() > 2 * KEPT_OF_NAME {
        characters.splice(KEPT_OF_NAME..characters.len() - KEPT_OF_NAME, ['_']);
    }
    let name = String::from_iter(characters);
    let stem = name.split('.').next().unwrap_or("").to_lowercase();
    // Windows takes these names for devices, whatever their extension is.
    let is_device = matches!(
        stem.trim_end_matches(char::is_numeric),
        "con" | "prn" | "aux" | "nul" | "com" | "lpt"
    );
    if is_device || name.is_empty() {
        format!("_{name}")
    } else {
        name
    }
}

#[cfg(test)]
mod tests {
    use super::{folder_name, harmless};

    #[test]
    fn a_name_cannot_leave_its_folder_or_be_too_long() {
        for (name, expected) in [
            ("cart.json", "cart.json"),
            ("../../x.txt", "_.._x.txt"),
            ("C:\\a|b]]", "C__a_b__"),
            ("..", "_"),
            ("", "_"),
            ("NUL.txt", "_NUL.txt"),
        ] {
            assert_eq!(harmless(name), expected);
        }
        let long = format!("{}.png", "𐐀".repeat(500));
        assert!(harmless(&long).ends_with(".png") && folder_name(&long).len() < 255);
        assert_ne!(folder_name("a b"), folder_name("a_b"));
    }
}
