//! What `--order-check` and `--order-bisect` print, for people or as JSON.

use std::fmt::Write;

use super::json::Object;
use super::text::Style;
use super::whole_file::WholeFile;
use super::{Out, Replay};
use crate::base::exit;
use crate::base::phrase::counted;
use crate::check::{Cause, Conclusion, Finding};
use crate::plan::Plan;
use crate::settings::{Format, Mode, Settings};

/// How many ids a line lists before it counts the rest.
const MOST_LISTED: usize = 8;

pub(crate) struct Findings {
    plan: &'static Plan,
    settings: &'static Settings,
    replay: Replay,
    out: Out,
}

impl Findings {
    pub(crate) fn new(plan: &'static Plan, settings: &'static Settings, out: Out) -> Self {
        let replay = Replay::new(plan, settings);
        replay.seed_line().into_iter().for_each(exit::say);
        super::say_notes(plan);
        Self {
            plan,
            settings,
            replay,
            out,
        }
    }

    /// Prints all that is known, and says whether it was delivered.
    pub(crate) fn conclude(mut self, conclusion: &Conclusion) -> bool {
        let is_json = self.settings.reporting.format == Format::Json;
        for finding in &conclusion.findings {
            let command = self.reproduction(finding, "fails", &finding.order);
            if is_json {
                json_finding(finding, &command, &mut self.out.text);
            } else {
                self.text_finding(finding, &command);
            }
        }
        if is_json {
            json_summary(conclusion, &mut self.out.text);
        } else {
            self.text_summary(conclusion);
        }
        self.out.flush()
    }

    /// Writes the order to a file, and gives the command that runs it.
    fn reproduction(&self, finding: &Finding, verdict: &str, order: &[usize]) -> String {
        // The key keeps apart ids that a short name or a case-blind file system would not.
        let name: String = finding
            .victim
            .replace("::", ".")
            .chars()
            .filter(|c| c.is_alphanumeric() || "._".contains(*c))
            .take(48)
            .collect();
        let name = format!(
            "{name}.{:04x}.{verdict}.txt",
            crate::base::seed::key(0, &finding.victim) >> 48
        );
        let path = self
            .settings
            .launch
            .scratch_dir
            .join("orders")
            .join(self.settings.launch.qualified_name())
            .join(name);
        let mut file = WholeFile::new(path.clone());
        file.text = format!("# An order in which {} {verdict}.\n", finding.victim);
        file.text.extend(
            order
                .iter()
                .map(|&position| format!("{}\n", self.plan.ids[position])),
        );
        if let Err(error) = file.save() {
            exit::say(format_args!(
                "error: {error}; this is what it would hold:\n{}",
                file.text
            ));
        }
        self.replay.order_file(&path)
    }

    fn text_finding(&mut self, finding: &Finding, command: &str) {
        let mut text = String::from("\n");
        Style::Red.paint(&headline(finding), self.settings.reporting.color, &mut text);
        let _ = writeln!(text, "\n  replay: {command}");
        if let Cause::Rearranged(passing) = &finding.cause {
            let _ = writeln!(
                text,
                "  it passes in: {}",
                self.reproduction(finding, "passes", passing)
            );
        }
        text.extend(finding.message.lines().map(|line| format!("    {line}\n")));
        self.out.text += &text;
    }

    fn text_summary(&mut self, conclusion: &Conclusion) {
        let out = &mut self.out.text;
        if !conclusion.never_ran.is_empty() {
            let _ = writeln!(
                out,
                "\nnot checked, since no trial gave them a verdict: {}",
                some_of(&conclusion.never_ran)
            );
        }
        let is_check = self.settings.mode == Mode::Check;
        out.push_str(if is_check {
            "\norder check: "
        } else {
            "\norder bisect: "
        });
        let (style, word) = match verdict(conclusion) {
            "ok" => (Style::Green, "ok"),
            "failed" => (Style::Red, "FAILED"),
            other => (Style::Red, other),
        };
        style.paint(word, self.settings.reporting.color, out);
        let _ = write!(
            out,
            ". {} in {}; ",
            counted(conclusion.findings.len(), "finding"),
            counted(conclusion.tests, "test")
        );
        let Conclusion {
            rounds,
            rounds_needed,
            pairs_covered,
            pairs,
            ..
        } = *conclusion;
        if is_check {
            // Rounded down, so that 100% means all.
            let share = (pairs_covered * 100).checked_div(pairs).unwrap_or(100);
            let _ = write!(
                out,
                "{share}% of the free pairs covered ({pairs_covered} of {pairs}); {}; ",
                counted(rounds, "round")
            );
        }
        let _ = writeln!(
            out,
            "{}; finished in {:.2}s",
            counted(conclusion.trials, "trial"),
            conclusion.duration.as_secs_f64()
        );
        if is_check && rounds < rounds_needed && !conclusion.is_interrupted {
            let _ = writeln!(
                out,
                "note: covering every pair takes --order-rounds {rounds_needed} or more"
            );
        }
        out.push('\n');
    }
}

fn headline(finding: &Finding) -> String {
    let victim = &finding.victim;
    match &finding.cause {
        Cause::FailsAfter(polluters) => format!(
            "order-dependent: {victim} fails after {}",
            polluters.join(", ")
        ),
        Cause::Needs(setters) => format!("order-dependent: {victim} needs {}", setters.join(", ")),
        Cause::Rearranged(_) => format!(
            "order-dependent: {victim} fails in one order of the tests that are declared before it"
        ),
        Cause::Flaky => format!("flaky: {victim}"),
        Cause::AlwaysFails => format!("always fails: {victim}"),
        Cause::Unexplained(candidates) if candidates.is_empty() => {
            format!("unexplained: {victim} failed")
        }
        Cause::Unexplained(candidates) => format!(
            "unexplained: {victim} failed; candidates left: {}",
            some_of(candidates)
        ),
        Cause::Teardown => format!("teardown failed: {victim}"),
    }
}

fn some_of(ids: &[String]) -> String {
    match ids.split_at_checked(MOST_LISTED) {
        Some((listed, rest)) if !rest.is_empty() => {
            format!("{} and {} more", listed.join(", "), rest.len())
        }
        _ => ids.join(", "),
    }
}

fn verdict(conclusion: &Conclusion) -> &'static str {
    match (conclusion.is_interrupted, conclusion.findings.is_empty()) {
        (true, _) => "interrupted",
        (_, true) => "ok",
        (_, false) => "failed",
    }
}

fn json_finding(finding: &Finding, command: &str, out: &mut String) {
    let (kind, tests): (_, &[String]) = match &finding.cause {
        Cause::FailsAfter(polluters) => ("fails-after", polluters),
        Cause::Needs(setters) => ("needs", setters),
        Cause::Rearranged(_) => ("rearranged", &[]),
        Cause::Flaky => ("flaky", &[]),
        Cause::AlwaysFails => ("always-fails", &[]),
        Cause::Unexplained(candidates) => ("unexplained", candidates),
        Cause::Teardown => ("teardown", &[]),
    };
    Object::new("order", out)
        .text("event", "finding")
        .text("name", &finding.victim)
        .text("kind", kind)
        .texts("tests", tests)
        .text("line", &headline(finding))
        .text("message", &finding.message)
        .text("replay", command);
}

fn json_summary(conclusion: &Conclusion, out: &mut String) {
    Object::new("order", out)
        .text("event", verdict(conclusion))
        .plain("findings", conclusion.findings.len())
        .plain("test_count", conclusion.tests)
        .texts("never_ran", &conclusion.never_ran)
        .plain("rounds", conclusion.rounds)
        .plain("trials", conclusion.trials)
        .plain("pairs_covered", conclusion.pairs_covered)
        .plain("pairs", conclusion.pairs)
        .plain("exec_time", conclusion.duration.as_secs_f64());
}
