//! Standard output.

use std::io::{ErrorKind, Write};

use super::sink::{BUFFER, Sink};
use procession_os as os;
use procession_os::exit;

/// Text on its way to standard output.
pub struct Out {
    pub(super) text: String,
    /// It is `None` once a write has failed.
    stream: Option<Box<dyn Write + Send>>,
    is_sound: bool,
}

impl Out {
    /// Output for machines gets the stream to itself: what the user's code prints in this process
    /// goes to standard error.
    pub fn new(is_for_machines: bool) -> Self {
        Self {
            text: String::new(),
            stream: Some(os::standard_output(is_for_machines)),
            is_sound: true,
        }
    }

    /// Writes the text, and says whether all so far has been delivered. A reader that has left, as
    /// `head` does, is no failure: the run goes on to its teardown and its files.
    pub(super) fn flush(&mut self) -> bool {
        if let Some(stream) = &mut self.stream
            && !self.text.is_empty()
            && let Err(error) = stream
                .write_all(self.text.as_bytes())
                .and_then(|()| stream.flush())
        {
            self.stream = None;
            if error.kind() != ErrorKind::BrokenPipe {
                exit::say(format_args!(
                    "error: cannot write the report to standard output: {error}"
                ));
                self.is_sound = false;
            }
        }
        self.text.clear();
        self.is_sound
    }
}

impl Sink for Out {
    fn text(&mut self) -> &mut String {
        &mut self.text
    }

    fn spill(&mut self) {
        if self.text.len() > BUFFER {
            self.flush();
        }
    }
}
