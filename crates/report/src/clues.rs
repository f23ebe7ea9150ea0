//! What a try leaves beside its output, to show how far it came and where it stopped.

use std::fmt::Write;
use std::path::PathBuf;
use std::time::Duration;

use crate::{Status, Try};

/// A note of how far a try had come.
#[derive(Clone, Debug, PartialEq)]
pub struct Checkpoint {
    /// When it was reached, counted from the start of the try.
    pub at: Duration,
    /// What the user's code said, on one line.
    pub text: String,
}

/// A file that a try has kept for its reader.
#[derive(Clone, Debug, PartialEq)]
pub struct Attachment {
    /// The name that the user's code gave it.
    pub name: String,
    /// The absolute path of the copy.
    pub path: PathBuf,
}

procession_base::wire_structs! {
    Attachment: name path;
}

/// Returns whether the try went wrong, which is when people are shown what it has left.
pub(super) fn went_wrong(tried: &Try) -> bool {
    matches!(tried.status, Status::Failed(_)) || !tried.excused.is_empty()
}

/// Returns the checkpoints and then the stacks, in whole lines.
pub fn whereabouts(tried: &Try) -> String {
    let mut lines = String::new();
    for Checkpoint { at, text } in &tried.checkpoints {
        let _ = writeln!(lines, "{:5.1}s  {text}", at.as_secs_f64());
    }
    lines + &tried.stacks
}

/// Returns the paths of the attachments.
pub(super) fn attached(tried: &Try) -> impl Iterator<Item = String> {
    (tried.attachments.iter()).map(|it| it.path.display().to_string())
}
