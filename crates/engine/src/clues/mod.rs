//! What a worker can tell about a call beside its output: checkpoints, attachments and stacks.
//!
//! Each clue goes to the supervisor at once, so that it outlives a crash.

pub mod attachments;
mod frames;
pub(crate) mod stacks;

use std::cell::OnceCell;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use crate::base::frames::Framer;
use crate::base::phrase::one_line;
use crate::base::wire::Wire;
use crate::base::{wire_enums, wire_structs, worker};
use crate::report::{Attachment, shortened};

/// The first byte of the notice that carries a clue.
const NOTICE_TAG: u8 = 40;
/// A checkpoint's text is kept up to this many characters.
const LONGEST_CHECKPOINT: usize = 300;

static FOLDERS: OnceLock<ClueFolders> = OnceLock::new();
thread_local! {
    /// The way to the supervisor, on a thread that serves it. One process may have two of those.
    static OWN_FRAMER: OnceCell<Arc<Framer>> = const { OnceCell::new() };
}

/// What a worker sends about the code that is running, so that a failure can be explained.
pub enum Clue {
    /// The code has passed a `checkpoint!` with this text.
    Checkpoint(String),
    /// The code has attached a file.
    Attached(Attachment),
    /// An `async fn` has run out of time, and the worker is looking up where it waits.
    Tracing,
    /// That is where it waits, in words.
    Awaits(String),
    /// The worker is about to be killed, and that is where its threads are, in words.
    Threads(String),
}

/// The folders that a worker needs to know for its clues.
#[derive(Clone, Default)]
pub struct ClueFolders {
    /// Where attachments go. It is `None` in a search, which keeps none.
    pub attachments: Option<PathBuf>,
    /// Stacks name the files below this folder by their relative paths.
    pub sources: Option<PathBuf>,
}

wire_enums! {
    Clue: 0 Checkpoint(text), 1 Attached(attachment), 2 Tracing, 3 Awaits(text), 4 Threads(text);
}
wire_structs! {
    ClueFolders: attachments sources;
}

/// Readies a worker to send clues. Call it on the thread that does the worker's jobs.
pub(crate) fn install(folders: &ClueFolders, framer: &Arc<Framer>) {
    FOLDERS.get_or_init(|| folders.clone());
    OWN_FRAMER.with(|own| drop(own.set(Arc::clone(framer))));
}

fn folders() -> &'static ClueFolders {
    FOLDERS.get_or_init(ClueFolders::default)
}

/// Implements `checkpoint!`.
pub fn checkpoint(text: &str) {
    let text = shortened(text, LONGEST_CHECKPOINT);
    Clue::Checkpoint(one_line(&text).into_owned()).send();
}

impl Clue {
    /// Sends it from any thread. In a process that is no worker, this does nothing.
    fn send(&self) {
        // A thread that is ending has no thread-locals left.
        let own = OWN_FRAMER.try_with(|own| own.get().cloned()).ok().flatten();
        if let Some(framer) = own.as_ref().or(worker::context().map(|it| &it.supervisor)) {
            self.send_through(framer);
        }
    }

    pub(crate) fn send_through(&self, framer: &Framer) {
        let mut bytes = vec![NOTICE_TAG];
        self.put(&mut bytes);
        let _ = framer.send(&bytes);
    }
}
