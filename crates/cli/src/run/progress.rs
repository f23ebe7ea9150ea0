//! What `run` shows while binaries run: a line for each that ends, and on a terminal what is running.

use std::io::{self, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use procession_base::phrase::one_line;
use procession_report::{ReportOptions, Summary};

use crate::record::Record;

/// No more binaries than this get a line of their own.
const MOST_SHOWN: usize = 12;

pub(super) struct RunProgress {
    bar: ProgressBar,
    has_color: bool,
}

impl RunProgress {
    pub(super) fn new(binaries: usize, look: ReportOptions) -> Self {
        let target = if look.is_live {
            ProgressDrawTarget::stdout()
        } else {
            ProgressDrawTarget::hidden()
        };
        let style = ProgressStyle::with_template(
            "{elapsed:>5} [{bar:24}] {pos}/{len} binaries{prefix}\n{msg}",
        );
        let style = style.expect("the template is valid").progress_chars("=> ");
        let bar = ProgressBar::with_draw_target(Some(binaries as u64), target).with_style(style);
        Self {
            bar,
            has_color: look.color,
        }
    }

    /// Draws what is running: the name of each binary, with its record if it writes one as it goes.
    pub(super) fn draw<'a>(
        &self,
        running: impl Iterator<Item = (&'a str, &'a Record)>,
        left: Option<Duration>,
    ) {
        let line = |(name, record): (&str, &Record)| match record.catalogue.tests.len() {
            0 => format!("      {name}"),
            total => format!(
                "      {name} {}/{total} {}",
                record.finished,
                one_line(&record.running.join(", "))
            ),
        };
        self.bar.set_prefix(left.map_or_else(String::new, |it| {
            format!(", about {}s left", it.as_secs() + 1)
        }));
        self.bar.set_message(
            running
                .take(MOST_SHOWN)
                .map(line)
                .collect::<Vec<_>>()
                .join("\n"),
        );
    }

    /// Prints text above what is drawn.
    pub(super) fn print(&self, text: &[u8]) {
        let _ = self.bar.suspend(|| {
            io::stdout()
                .write_all(text)
                .and_then(|()| io::stdout().flush())
        });
    }

    /// Prints to standard error above what is drawn.
    pub(super) fn warn(&self, text: &str) {
        let _ = self
            .bar
            .suspend(|| procession_os::write_error(text.as_bytes()));
    }

    /// Prints the line of a binary that has ended, unless it is green and has no test.
    pub(super) fn ended(
        &self,
        name: &str,
        record: Option<&Record>,
        is_green: bool,
        time: Duration,
    ) {
        self.bar.inc(1);
        let mut counts = Summary::default();
        counts.count_results(record.map_or(&[], |it| &it.results));
        let Summary {
            passed,
            failed,
            ignored,
            ..
        } = counts;
        if is_green && passed + ignored == 0 {
            return;
        }
        let word = match (is_green, self.has_color) {
            (true, false) => "ok",
            (true, true) => "\x1b[32mok\x1b[0m",
            (false, false) => "FAILED",
            (false, true) => "\x1b[31mFAILED\x1b[0m",
        };
        let seconds = time.as_secs_f64();
        self.print(format!("binary {name} ... {word} ({passed} passed; {failed} failed; {ignored} ignored; {seconds:.2}s)\n").as_bytes());
    }
}

impl Drop for RunProgress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
