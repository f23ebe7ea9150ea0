//! Words where a worker's threads are, and where an `async fn` waits.

use std::backtrace::Backtrace;
use std::fmt::Write;
use std::time::Duration;

use super::frames::{self, Frame};
use super::{Clue, folders};
use crate::os::{self, AfterStacks, NoStack};

/// How long threads get to answer. The rest of the supervisor's patience is for looking up names.
const PATIENCE: Duration = Duration::from_millis(700);
/// So many different stacks are shown, and so many frames of each end of a stack.
const MOST_STACKS: usize = 50;
const KEPT_FRAMES: usize = 25;
/// So many of the threads that share a stack are named.
const MOST_NAMES: usize = 3;

const NO_SYMBOLS: &str = "no stack can be shown, since the binary has no symbols: \
                          turn off `strip` in its profile\n";
const INLINED: &str = "a function that was inlined: turn on `debug` in the profile to see it";

/// Returns where the threads are that run the user's code. It leaves out those named `spared`.
pub(crate) fn of_threads(spared: &str, afterwards: AfterStacks) -> String {
    let mut groups: Vec<(Vec<String>, Vec<Option<String>>)> = Vec::new();
    for thread in os::thread_stacks(spared, afterwards, PATIENCE) {
        let lines = match thread.trace.map(lines) {
            Ok(Some(lines)) => lines,
            Ok(None) => return NO_SYMBOLS.to_owned(),
            Err(why) => vec![format!("no stack, since {}", excuse(why))],
        };
        match groups.iter_mut().find(|(known, _)| *known == lines) {
            Some((_, names)) => names.push(thread.name),
            None if lines.is_empty() => {}
            None => groups.push((lines, vec![thread.name])),
        }
    }
    let mut text = String::new();
    for (lines, names) in groups.iter().take(MOST_STACKS) {
        let _ = writeln!(text, "{}:\n  {}", heading(names), lines.join("\n  "));
    }
    if groups.len() > MOST_STACKS {
        let count = groups.len() - MOST_STACKS;
        let _ = writeln!(text, "[{count} more stacks were left out]");
    }
    text
}

/// Tells the supervisor where an `async fn` waits, given where it has cloned its waker.
pub(crate) fn send_awaits(clones: &[Backtrace]) {
    Clue::Tracing.send();
    Clue::Awaits(of_awaits(clones)).send();
}

fn of_awaits(clones: &[Backtrace]) -> String {
    if clones.is_empty() {
        return "waiting for a future that keeps no waker, such as `pending()`, \
                so the place is not known\n"
            .to_owned();
    }
    let mut chains: Vec<String> = Vec::new();
    for clone in clones {
        let Some(lines) = lines(clone) else {
            return NO_SYMBOLS.to_owned();
        };
        let chain = format!("waiting at {}\n", lines.join("\n           "));
        if !lines.is_empty() && !chains.contains(&chain) {
            chains.push(chain);
        }
    }
    chains.concat()
}

/// Returns a line for each frame that is to be shown, or `None` if the binary has no symbols.
fn lines(trace: &Backtrace) -> Option<Vec<String>> {
    let text = format!("{trace:#}");
    let mut frames = frames::parse(&text);
    let is_full = std::env::var_os("RUST_BACKTRACE").is_some_and(|it| it == "full");
    if !frames.iter().any(Frame::is_known) {
        return None;
    } else if !is_full && frames::is_all_std(&frames) {
        return Some(vec![INLINED.to_owned()]);
    } else if !is_full {
        frames = frames::of_user(frames);
        // A library's own threads, such as those of an idle pool, say nothing about the test.
        if frames.iter().all(Frame::is_of_dependency) {
            frames.clear();
        }
    }
    let sources = folders().sources.as_deref();
    let mut lines: Vec<String> = frames.iter().map(|it| it.worded(sources)).collect();
    if !is_full && lines.len() > 2 * KEPT_FRAMES + 1 {
        let cut = KEPT_FRAMES..lines.len() - KEPT_FRAMES;
        let note = format!("[{} frames were left out]", cut.len());
        lines.splice(cut, [note]);
    }
    Some(lines)
}

fn excuse(why: NoStack) -> &'static str {
    match why {
        NoStack::BlocksSignals => "it blocks signals",
        NoStack::Running => "it is running, and only a worker process can be stopped for that",
        NoStack::Silent => "it did not answer; it may be inside the allocator or the kernel",
    }
}

/// Names the threads that share a stack.
fn heading(threads: &[Option<String>]) -> String {
    let mut names: Vec<String> = Vec::new();
    for name in threads.iter().flatten().map(|name| format!("'{name}'")) {
        if names.len() <= MOST_NAMES && !names.contains(&name) {
            names.push(name);
        }
    }
    if let Some(excess) = names.get_mut(MOST_NAMES) {
        *excess = "…".to_owned();
    }
    match (threads.len(), names.join(", ")) {
        (1, name) if name.is_empty() => "an unnamed thread".to_owned(),
        (1, name) => format!("thread {name}"),
        (count, names) if names.is_empty() => format!("{count} unnamed threads"),
        (count, names) => format!("{count} threads ({names})"),
    }
}
