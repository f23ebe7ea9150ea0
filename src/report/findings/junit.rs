//! A search as JUnit XML: one suite, in which each test with a finding has failed.

use std::time::SystemTime;

use super::entry::Entry;
use super::{text, title};
use crate::base::Refusal;
use crate::check::Conclusion;
use crate::report::sink::Sink;
use crate::report::xml::Xml;
use crate::report::{Run, timestamp};

#[derive(Default)]
pub(super) struct Junit<'a> {
    cases: Vec<Case<'a>>,
    properties: Vec<(&'static str, String)>,
    output: String,
}

struct Case<'a> {
    id: &'a str,
    position: Option<usize>,
    state: State,
}

enum State {
    Passed,
    NotChecked,
    Failed {
        kind: &'static str,
        headline: String,
        text: String,
    },
}

impl<'a> Junit<'a> {
    pub(super) fn of_search(conclusion: &'a Conclusion, entries: &[Entry<'a>], run: &Run) -> Self {
        let (report, names) = (&conclusion.report, &conclusion.names);
        let mut cases = Vec::new();
        for (test, &position) in names.positions.iter().enumerate() {
            cases.push(Case {
                id: names.test(test),
                position: Some(position),
                state: State::Passed,
            });
        }
        for &test in &report.never_ran {
            cases[test].state = State::NotChecked;
        }
        for entry in entries {
            let mut text = format!("{}\n{}", entry.headline, entry.message);
            for line in &entry.advice {
                text += &format!("\n{}: {}", line.label, line.text);
            }
            let case = Case::failed(entry.id, entry.kind, &entry.headline, text);
            match entry.test {
                Some(test) => cases[test].state = case.state,
                None => cases.push(case),
            }
        }
        if report.is_interrupted {
            // The tests with no finding so far would read as a green search.
            let why = conclusion.obstacle.as_ref().map(Refusal::to_string);
            let headline = "the search was interrupted";
            let text = why.unwrap_or_default();
            cases.push(Case::failed("[search]", "interrupted", headline, text));
        }
        let mut properties = vec![
            ("pairs-covered", report.pairs_covered.to_string()),
            ("pairs", report.pairs.to_string()),
            ("rounds", report.rounds.to_string()),
            ("trials", report.trials.to_string()),
        ];
        properties.extend(run.replay.seed().map(|it| ("order-seed", it.to_string())));
        let mut lines = text::remarks(conclusion);
        lines.push(text::summary(conclusion, run.settings));
        Self {
            cases,
            properties,
            output: lines.join("\n"),
        }
    }

    pub(super) fn of_failed_setup(why: &Refusal) -> Self {
        let headline = "nothing was checked, since a setup did not pass";
        Self {
            cases: vec![Case::failed("[setup]", "setup", headline, why.to_string())],
            ..Self::default()
        }
    }

    pub(super) fn write(&self, run: &Run, start: SystemTime, out: &mut dyn Sink) {
        let (binary, title) = (run.settings.launch.qualified_name(), title(run.settings));
        let count = |wanted: fn(&State) -> bool| {
            let cases = self.cases.iter().filter(|case| wanted(&case.state));
            cases.count().to_string()
        };
        let seconds = start.elapsed().unwrap_or_default().as_secs_f64();
        let mut totals = [
            ("name", binary),
            ("tests", &count(|_| true)),
            ("failures", &count(|it| matches!(it, State::Failed { .. }))),
            ("errors", "0"),
            ("skipped", &count(|it| matches!(it, State::NotChecked))),
            ("time", &format!("{seconds:.3}")),
            ("timestamp", &timestamp::text(start)),
        ];
        let mut xml = Xml::begin(out);
        xml.open("testsuites", &totals);
        totals[0].1 = title;
        xml.open("testsuite", &totals);
        if !self.properties.is_empty() {
            xml.open("properties", &[]);
            for (name, value) in &self.properties {
                xml.leaf("property", &[("name", name), ("value", value)], "");
            }
            xml.close("properties");
        }
        // A reader would otherwise mix these results into the history of ordinary runs.
        let classname = format!("{binary}.{}", title.replace(' ', "-"));
        for case in &self.cases {
            case.write(&classname, run, &mut xml);
        }
        xml.leaf("system-out", &[], &self.output);
        xml.close("testsuite");
        xml.close("testsuites");
        out.text().push('\n');
    }
}

impl<'a> Case<'a> {
    fn failed(id: &'a str, kind: &'static str, headline: &str, text: String) -> Self {
        Self {
            id,
            position: None,
            state: State::Failed {
                kind,
                headline: headline.to_owned(),
                text,
            },
        }
    }

    fn write(&self, classname: &str, run: &Run, xml: &mut Xml<'_>) {
        let (suite, line);
        let mut attributes = vec![("name", self.id), ("classname", classname), ("time", "0")];
        if let Some(position) = self.position {
            let test = run.plan.tasks[position].test;
            suite = run.plan.suite;
            line = suite.def(test).line.to_string();
            attributes.extend([("file", suite.site(test).file), ("line", &line)]);
        }
        let (element, inner, text) = match &self.state {
            State::Passed => return xml.leaf("testcase", &attributes, ""),
            State::NotChecked => (
                "skipped",
                vec![("message", "no trial gave it a verdict")],
                "",
            ),
            State::Failed {
                kind,
                headline,
                text,
            } => (
                "failure",
                vec![("message", &**headline), ("type", *kind)],
                &**text,
            ),
        };
        xml.open("testcase", &attributes);
        xml.leaf(element, &inner, text);
        xml.close("testcase");
    }
}
