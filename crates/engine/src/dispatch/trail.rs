//! The clues that a worker has sent for its current test or stage, in bounded memory.

use std::collections::VecDeque;
use std::mem::take;
use std::time::Duration;

use crate::base::phrase::counted;
use crate::report::{Attachment, Checkpoint};
use crate::verdict::Clues;

/// So many of the first checkpoints are kept, and so many of the last.
const FIRST: usize = 20;
const LAST: usize = 80;

#[derive(Default)]
pub struct Trail {
    first: Vec<Checkpoint>,
    /// How many checkpoints were left out, and when the last of those was reached.
    gap: Option<(usize, Duration)>,
    last: VecDeque<Checkpoint>,
    pub(super) stacks: String,
    pub(super) attachments: Vec<Attachment>,
}

impl Trail {
    pub(super) fn push(&mut self, checkpoint: Checkpoint) {
        if self.first.len() < FIRST {
            return self.first.push(checkpoint);
        }
        if self.last.len() == LAST {
            let count = self.gap.map_or(0, |(count, _)| count);
            self.gap = self.last.pop_front().map(|it| (count + 1, it.at));
        }
        self.last.push_back(checkpoint);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.first.is_empty() && self.stacks.is_empty() && self.attachments.is_empty()
    }

    /// Returns the text of the latest checkpoint.
    pub fn latest(&self) -> Option<String> {
        let checkpoint = self.last.back().or(self.first.last());
        checkpoint.map(|it| it.text.clone())
    }

    /// Puts other checkpoints and stacks in the place of these, which it returns. The attachments stay.
    pub(super) fn exchange(&mut self, mut other: Self) -> Self {
        other.attachments = take(&mut self.attachments);
        std::mem::replace(self, other)
    }

    /// Returns all that has come so far, which is then forgotten.
    pub fn take(&mut self) -> Clues {
        let mut trail = take(self);
        if let Some((count, at)) = trail.gap {
            let text = format!("[{} left out]", counted(count, "checkpoint"));
            trail.first.push(Checkpoint { at, text });
        }
        trail.first.extend(trail.last);
        Clues {
            checkpoints: trail.first,
            stacks: trail.stacks,
            attachments: trail.attachments,
        }
    }
}
