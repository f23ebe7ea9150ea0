//! Reads the file to which a child has printed.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// How many bytes are kept of the end of what a failed process has printed.
const LONGEST_OUTPUT: u64 = 64 << 10;

/// Returns the end of a log.
pub(crate) fn tail(log: &Path) -> String {
    let mut bytes = Vec::new();
    let _ = File::open(log).and_then(|mut file| {
        let skipped = file.metadata()?.len().saturating_sub(LONGEST_OUTPUT);
        file.seek(SeekFrom::Start(skipped))?;
        if skipped > 0 {
            bytes.extend(format!("[{skipped} bytes are left out]\n").bytes());
        }
        file.take(LONGEST_OUTPUT).read_to_end(&mut bytes)
    });
    String::from_utf8_lossy(&bytes).into_owned()
}
