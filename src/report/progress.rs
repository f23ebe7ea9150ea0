//! The progress of a search, on standard error: one live line on a terminal, and a log elsewhere.

use std::fmt::Write;
use std::io::IsTerminal;
use std::time::{Duration, Instant};

use super::text::{ERASE_LINE, fit};
use crate::base::exit;
use crate::base::phrase::counted;
use crate::check::Progress;
use crate::os;
use crate::settings::Reporting;

const LOG_INTERVAL: Duration = Duration::from_secs(2);

pub(crate) struct ProgressLine {
    is_live: bool,
    /// When progress was last logged, and the test that was being explained.
    logged: Option<(Instant, Option<String>)>,
}

impl ProgressLine {
    pub(crate) fn new(reporting: &Reporting) -> Self {
        Self {
            is_live: reporting.is_live && std::io::stderr().is_terminal(),
            logged: None,
        }
    }

    /// `victim` is the id of the test whose failure is being explained.
    pub(crate) fn show(&mut self, progress: Progress, victim: Option<&str>) {
        let mut line = format!(
            "round {} of {}, trial {}",
            progress.round,
            progress.rounds,
            progress.trials + 1
        );
        if progress.findings > 0 {
            let _ = write!(line, ", {} found", progress.findings);
        }
        if let Some((victim, explaining)) = victim.zip(progress.explaining) {
            let _ = write!(
                line,
                ", {} left for {victim}",
                counted(explaining.candidates, "candidate")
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

    pub(crate) fn erase(self) {
        if self.is_live {
            let _ = os::write_error(ERASE_LINE.as_bytes());
        }
    }
}
