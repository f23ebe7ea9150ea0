//! All that a search has learnt, in words.

use std::time::Duration;

use crate::Advice;

/// How many ids a line lists before it counts the rest.
const MOST_LISTED: usize = 8;

/// The outcome of a search.
pub struct SearchSummary {
    /// What was found.
    pub findings: Vec<SearchFinding>,
    /// The positions of the tests that took part.
    pub positions: Vec<usize>,
    /// The ids of the tests to which no trial gave a verdict.
    pub never_ran: Vec<String>,
    /// The ids of all that failed only while trials overlapped.
    pub failed_only_in_overlap: Vec<String>,
    /// The files that changed during the search, if a finding may be due to one.
    pub changed_files: Vec<String>,
    /// How much of what can be tried was tried.
    pub coverage: Coverage,
    /// The search ran rounds to look for failures, and did not just explain those of one order.
    pub is_check: bool,
    /// A signal or an obstacle ended it early.
    pub is_interrupted: bool,
    /// What kept a trial from starting.
    pub obstacle: Option<String>,
    /// The seed, if anything has used it.
    pub seed: Option<u64>,
    /// How long it took.
    pub duration: Duration,
}

/// How far a search has come.
pub struct Coverage {
    /// How many rounds it ran.
    pub rounds: usize,
    /// How many trials it ran, those of the rounds included.
    pub trials: usize,
    /// How many ordered pairs of tests are free to be neighbours.
    pub pairs: usize,
    /// How many of those were neighbours in some round.
    pub pairs_covered: usize,
    /// Why it did not cover all that it could, or `None` if it did.
    pub shortfall: Option<Shortfall>,
    /// How many rounds it would take to cover every pair.
    pub full_cover_rounds: usize,
    /// About how long those would take.
    pub full_cover_time: Duration,
}

/// Which limits would have to be lifted for a search to cover every pair.
#[derive(Clone, Copy)]
pub enum Shortfall {
    /// The number of rounds.
    Rounds,
    /// The time.
    Budget,
    /// Both of them.
    RoundsAndBudget,
}

/// A test, or a teardown, that failed in a search.
pub struct SearchFinding {
    /// Its id.
    pub id: String,
    /// Its position, if it is a test.
    pub position: Option<usize>,
    /// What kind of finding this is, as one word for machines.
    pub kind: &'static str,
    /// The ids of the culprits, or of the candidates.
    pub tests: Vec<String>,
    /// The finding in one line.
    pub headline: String,
    /// What the failure said.
    pub message: String,
    /// The command that shows it, and then any other advice.
    pub advice: Vec<Advice>,
}

impl SearchFinding {
    /// Returns the first few ids with commas between them, and counts the rest.
    pub fn some_of(ids: &[String]) -> String {
        match ids.split_at_checked(MOST_LISTED) {
            Some((listed, rest)) if !rest.is_empty() => {
                format!("{} and {} more", listed.join(", "), rest.len())
            }
            _ => ids.join(", "),
        }
    }
}
