//! What `run` remembers of each binary, in the target folder. It is only a cache: without it, every
//! binary counts as slow and as not known to be green.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use procession_report::WholeFile;
use serde::{Deserialize, Serialize};

use super::binary::TestBinary;
use super::running::EndedBinary;

#[derive(Default)]
pub(super) struct PastRuns {
    path: Option<PathBuf>,
    binaries: BTreeMap<String, LastRun>,
}

#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub(super) struct LastRun {
    /// How many seconds it would take in one slot.
    pub(super) work: Option<f64>,
    /// All its tests have run, and none has failed.
    pub(super) is_green: bool,
}

impl PastRuns {
    pub(super) fn load(binaries: &[&TestBinary]) -> Self {
        let is_target = |folder: &&Path| {
            folder.join("CACHEDIR.TAG").exists() || folder.join(".rustc_info.json").exists()
        };
        let target = binaries
            .iter()
            .find_map(|binary| binary.executable.as_ref()?.ancestors().find(is_target));
        let path = target.map(|folder| folder.join("procession").join("binaries.json"));
        let read = |path: &PathBuf| serde_json::from_slice(&fs::read(path).ok()?).ok();
        Self {
            binaries: path.as_ref().and_then(read).unwrap_or_default(),
            path,
        }
    }

    pub(super) fn of(&self, binary: &TestBinary) -> LastRun {
        self.binaries.get(&binary.name).copied().unwrap_or_default()
    }

    /// A run that is not `is_complete` has left tests out, so it can only make a binary red.
    pub(super) fn note(&mut self, ended: &EndedBinary<'_>, is_complete: bool) {
        let known = self.binaries.entry(ended.binary.name.clone()).or_default();
        known.is_green = ended.is_green && (is_complete || known.is_green);
        if is_complete || known.work.is_none() {
            known.work = Some(ended.work);
        }
    }

    /// A file that cannot be written is removed, since it might call a binary green that has just failed.
    pub(super) fn save(&self) {
        if let (Some(path), Ok(text)) = (&self.path, serde_json::to_string(&self.binaries)) {
            let _ = WholeFile::write(path.clone(), text).or_else(|_| fs::remove_file(path));
        }
    }
}
