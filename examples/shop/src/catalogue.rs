//! What the shop sells, in a file that migrations bring up to date.

use std::path::Path;
use std::{fs, io};

/// Each migration adds one line to the file: an item, and how many there are when the shop opens.
const MIGRATIONS: [&str; 2] = ["tea 10", "cups 4"];
const FILE: &str = "catalogue.txt";

/// Applies the migrations that the folder lacks, and returns how many those were.
pub fn migrate(folder: &Path) -> io::Result<usize> {
    let mut lines = lines(folder)?;
    let missing = MIGRATIONS.get(lines.len()..).unwrap_or_default();
    lines.extend(missing.iter().map(|&line| line.to_owned()));
    fs::write(folder.join(FILE), lines.join("\n"))?;
    Ok(missing.len())
}

/// Returns each item with its quantity. It is an error if a migration is missing.
pub fn read(folder: &Path) -> io::Result<Vec<(String, u32)>> {
    let lines = lines(folder)?;
    if lines.len() < MIGRATIONS.len() {
        return Err(io::Error::other("the catalogue is not migrated"));
    }
    let item = |line: &String| {
        let (name, count) = line.split_once(' ')?;
        Some((name.to_owned(), count.parse().ok()?))
    };
    let items: Option<_> = lines.iter().map(item).collect();
    items.ok_or_else(|| io::Error::other("the catalogue is damaged"))
}

fn lines(folder: &Path) -> io::Result<Vec<String>> {
    match fs::read_to_string(folder.join(FILE)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
        text => Ok(text?.lines().map(str::to_owned).collect()),
    }
}
