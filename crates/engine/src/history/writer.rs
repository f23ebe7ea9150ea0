//! One run's additions to the history, which must not hide a failure.

use std::cell::LazyCell;
use std::io;
use std::time::SystemTime;

use super::{Census, Memories, Memory, News, Standing, Store};

/// The memories that were there when the run had first written. Only a run that overlaps another has
/// to parse them.
type Baseline = LazyCell<Memories, Box<dyn FnOnce() -> Memories>>;

/// Adds the news of one run to a store.
pub struct Writer<'a> {
    store: &'a Store,
    baseline: Option<Baseline>,
    /// The file's stamp after the last write.
    stamp: Option<(u64, SystemTime)>,
    /// Another run has written since this one's first write.
    has_company: bool,
}

impl<'a> Writer<'a> {
    /// Makes a writer that has written nothing yet.
    pub fn new(store: &'a Store) -> Self {
        Self {
            store,
            baseline: None,
            stamp: None,
            has_company: false,
        }
    }

    /// If the news cannot be added, the history is removed: it might say of a test that has just
    /// failed that it passes.
    pub fn add(&mut self, news: &News<'_>, census: Option<&Census<'_>>) -> io::Result<()> {
        let added = self.try_to_add(news, census);
        added.inspect_err(|_| self.store.discard())
    }

    fn try_to_add(&mut self, news: &News<'_>, census: Option<&Census<'_>>) -> io::Result<()> {
        let lock = self.store.lock()?;
        self.has_company |= self.baseline.is_some() && self.store.stamp() != self.stamp;
        let (keys, memories) = (news.keys, &self.without_stale_passes(news));
        self.store.add(&lock, &News { keys, memories }, census)?;
        self.stamp = self.store.stamp();
        if self.baseline.is_none() {
            let entries = self.store.entries()?;
            self.baseline = Some(LazyCell::new(Box::new(|| Memories::of_entries(entries))));
        }
        Ok(())
    }

    /// Leaves out the pass of a test that has not passed in another run since this one began. That
    /// run may have had newer code.
    fn without_stale_passes(&self, news: &News<'_>) -> Vec<Memory> {
        let mut memories = news.memories.to_vec();
        let (Some(baseline), true) = (&self.baseline, self.has_company) else {
            return memories;
        };
        let current = self.store.load().unwrap_or_default();
        for (&key, memory) in news.keys.iter().zip(&mut memories) {
            let theirs = current.get(key);
            if memory.standing() == Standing::Fine
                && theirs.standing() <= Standing::CutOff
                && theirs != baseline.get(key)
            {
                *memory = Memory::NONE;
            }
        }
        memories
    }
}
