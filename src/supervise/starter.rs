//! Starts workers, and tells each what the earlier ones have found out.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::link::{Endpoint, Link};
use super::trial::temp_variables;
use crate::base::seed;
use crate::clues::ClueFolders;
use crate::os::{Inheritance, Spawner, Streams};
use crate::protocol::{CallSettings, Command, Hello, Omission, Provision};
use crate::settings::{Mode, Settings};

/// What every worker of a run is told.
pub(super) struct Starter<'a> {
    pub(super) settings: &'a Settings,
    pub(super) spawner: Spawner,
    /// The seed of the run, or of its current round.
    pub(super) seed: u64,
    start_folder: Option<PathBuf>,
    /// The folder for the attachments of this binary.
    pub(super) attachments: PathBuf,
    /// These two come from the worker that keeps the setups and `run` fixtures.
    pub(super) provisions: Vec<Provision>,
    pub(super) inheritance: Inheritance,
    /// The link to any worker may set this.
    pub(super) seed_was_read: Arc<AtomicBool>,
}

/// What differs between workers.
#[derive(Clone)]
pub(super) struct WorkerOptions {
    pub(super) streams: Streams,
    /// Its slot, counted from the first that this process has.
    pub(super) slot: usize,
    /// The folder for its temporary files, if it is that of a trial.
    pub(super) temp_dir: Option<PathBuf>,
    pub(super) omission: Option<Omission>,
    /// It runs tests once more, to see whether they fare differently. So it is not forked: all forks have
    /// the same addresses, from which some hash maps take their seeds.
    pub(super) is_again: bool,
}

impl WorkerOptions {
    pub(super) fn new(streams: Streams) -> Self {
        Self {
            streams,
            slot: 0,
            temp_dir: None,
            omission: None,
            is_again: false,
        }
    }
}

impl<'a> Starter<'a> {
    pub(super) fn new(settings: &'a Settings, spawner: Spawner) -> Self {
        Self {
            settings,
            spawner,
            seed: settings.ordering.seed,
            start_folder: std::env::current_dir().ok(),
            attachments: super::attachments::folder(settings),
            provisions: Vec::new(),
            inheritance: Inheritance::default(),
            seed_was_read: Arc::default(),
        }
    }

    pub(super) fn seed_was_read(&self) -> bool {
        self.seed_was_read.load(Ordering::Relaxed)
    }

    /// Starts a worker as a process.
    pub(super) fn start(&self, options: &WorkerOptions) -> io::Result<Link> {
        let variables = options
            .temp_dir
            .as_deref()
            .map(temp_variables)
            .unwrap_or_default();
        let spawner = match options.is_again {
            true => &Spawner::without_forks(),
            false => &self.spawner,
        };
        let process = spawner.start(options.streams, &self.inheritance, &variables)?;
        Ok(self.greet(Endpoint::Process(process), options))
    }

    /// Sends a new worker its first messages.
    pub(super) fn greet(&self, endpoint: Endpoint, options: &WorkerOptions) -> Link {
        let settings = self.settings;
        let of_run = settings.hub().and_then(|hub| hub.take_number().ok());
        let hello = Hello {
            secret: seed::random(),
            seed: self.seed,
            params: settings.params.clone(),
            slot: of_run
                .as_ref()
                .map_or(settings.surroundings.slot + options.slot, |&(number, _)| {
                    number
                }),
            calls: CallSettings {
                timeout: settings.running.timeout,
                is_debugged: settings.mode == Mode::Run && settings.launch.is_debugged,
                denies_stray_panics: settings.running.deny.stray_panics,
            },
            shares_streams: options.streams == Streams::Inherited,
            omission: options.omission.clone(),
            start_folder: self.start_folder.clone(),
            clue_folders: ClueFolders {
                attachments: (settings.mode == Mode::Run).then(|| self.attachments.clone()),
                sources: Some(settings.launch.package_dir.clone()),
            },
        };
        let mut link = Link::new(endpoint, &hello, Arc::clone(&self.seed_was_read));
        link.number = of_run.map(|(_, lease)| lease);
        self.provide(&mut link);
        link
    }

    /// Tells a worker what became of the `run` fixtures.
    pub(super) fn provide(&self, link: &mut Link) {
        if !self.provisions.is_empty() {
            link.send(&Command::Provide(self.provisions.clone()));
        }
    }
}
