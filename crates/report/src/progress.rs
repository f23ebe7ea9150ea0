//! The progress of a search, on standard error: one live line on a terminal, and a log elsewhere.

use std::fmt::Write;
use std::io::IsTerminal;
use std::time::{Duration, Instant};

use super::text::{ERASE_LINE, fit};
use procession_base::phrase::counted;
use procession_os::exit;

use procession_os as os;

const LOG_INTERVAL: Duration = Duration::from_secs(2);

/// Where a search stands.
pub struct SearchProgress<'a> {
    /// The round that is running.
    pub round: usize,
    /// How many rounds there may be.
    pub rounds: usize,
    /// How many trials have ended.
    pub trials: usize,
    /// How many findings there are so far.
    pub findings: usize,
    /// The id of the test whose failure is being explained, and how many tests may be the cause.
    pub explaining: Option<(&'a str, usize)>,
}

/// Shows the progress of a search.
pub struct ProgressLine {
    is_live: bool,
    /// When progress was last logged, and the test that was being explained.
    logged: Option<(Instant, Option<String>)>,
}

impl ProgressLine {
    /// `is_live` says that the terminal can redraw a line.
    pub fn new(is_live: bool) -> Self {
        Self {
            is_live: is_live && std::io::stderr().is_terminal(),
            logged: None,
        }
    }

    /// Draws the line anew, or logs it if it has been a while.
    pub fn show(&mut self, progress: SearchProgress<'_>) {
        let victim = progress.explaining.map(|(id, _)| id);
        let mut line = format!(
            "round {} of {}, trial {}",
            progress.round,
            progress.rounds,
            progress.trials + 1
        );
        if progress.findings > 0 {
            let _ = write!(line, ", {} found", progress.findings);
        }
        if let Some((victim, candidates)) = progress.explaining {
            let _ = write!(
                line,
                ", {} left for {victim}",
                counted(candidates, "candidate")
            );
        }
        if self.is_live {
            let _ = os::write_error(format!("{ERASE_LINE}{}", fit(&line)).as_bytes());
        } else if self
            .logged
            .as_ref()
            .is_none_or(|(when, last)| when.elapsed() > LOG_INTERVAL || last.as_deref() != victim)
        {
            exit::say(line);
            self.logged = Some((Instant::now(), victim.map(str::to_owned)));
        }
    }

    /// Takes the live line off the terminal.
    pub fn erase(self) {
        if self.is_live {
            let _ = os::write_error(ERASE_LINE.as_bytes());
        }
    }
}
