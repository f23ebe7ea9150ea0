//! The one decision about where the user's code runs.

use super::{Link, Starter, WorkerOptions};
use crate::os::Streams;
use crate::settings::Settings;

pub(super) enum Placement {
    /// The workers are processes.
    Workers(Streams),
    /// The workers are threads of this process. `obstacle` says what keeps it from starting any
    /// other, unless one process is what was asked for.
    InProcess { obstacle: Option<String> },
}

/// Also returns the first worker, if it is a process: only starting one shows whether that works.
pub(super) fn choose(settings: &Settings, starter: &Starter<'_>) -> (Placement, Option<Link>) {
    let (running, surroundings) = (&settings.running, &settings.surroundings);
    let in_process = |obstacle| (Placement::InProcess { obstacle }, None);
    if settings.holder().is_some() {
        // Its own streams lead nowhere, and it passes on what its fixtures print.
        if let Ok(first) = starter.start(&WorkerOptions::new(Streams::Captured)) {
            return (Placement::Workers(Streams::Captured), Some(first));
        }
    }
    // A test that starts its own binary, as rusty-fork's do, wants to see how that process ends.
    let is_forked_test =
        surroundings.is_own_child && (running.is_uncaptured || settings.selection.exact);
    if settings.launch.is_debugged || running.is_forced_in_process || is_forked_test {
        return in_process(None);
    } else if let Some(runner) = &surroundings.runner {
        return in_process(Some(format!("workers would escape {runner}")));
    }
    // nextest captures the output itself, and shows it even if it has to kill this process.
    let streams = match running.is_uncaptured || settings.launch.nextest_run.is_some() {
        true => Streams::Inherited,
        false => Streams::Captured,
    };
    match starter.start(&WorkerOptions::new(streams)) {
        Err(error) => in_process(Some(format!("no worker could be started ({error})"))),
        Ok(first) if surroundings.is_traced && !first.is_traced() => in_process(Some(
            "workers would escape the tool that traces this process".to_owned(),
        )),
        Ok(first) => (Placement::Workers(streams), Some(first)),
    }
}

impl Placement {
    pub(super) fn streams(&self) -> Streams {
        match self {
            Self::Workers(streams) => *streams,
            Self::InProcess { .. } => Streams::Inherited,
        }
    }

    pub(super) fn is_in_process(&self) -> bool {
        matches!(self, Self::InProcess { .. })
    }
}
