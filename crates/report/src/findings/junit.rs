//! A search as JUnit XML: one suite, in which each test with a finding has failed.

use std::collections::HashSet;
use std::time::SystemTime;

use super::{SearchSummary, text};
use crate::junit::open_with_totals;
use crate::sink::Sink;
use crate::xml::Xml;
use crate::{Catalogue, CountedAs, Place, Summary, timestamp};

#[derive(Default)]
pub(super) struct SearchJunit<'a> {
    cases: Vec<XmlCase<'a>>,
    properties: Vec<(&'static str, String)>,
    output: String,
}

struct XmlCase<'a> {
    id: &'a str,
    place: Option<&'a Place>,
    status: CheckStatus,
}

enum CheckStatus {
    Passed,
    NotChecked,
    Failed {
        kind: &'static str,
        headline: String,
        text: String,
    },
}

impl<'a> SearchJunit<'a> {
    pub(super) fn of_search(summary: &'a SearchSummary, catalogue: &'a Catalogue) -> Self {
        let never_ran: HashSet<&String> = summary.never_ran.iter().collect();
        let mut cases = Vec::new();
        for test in summary.positions.iter().map(|&at| &catalogue.tests[at]) {
            cases.push(XmlCase {
                id: &test.id,
                place: Some(&test.place),
                status: match never_ran.contains(&test.id) {
                    true => CheckStatus::NotChecked,
                    false => CheckStatus::Passed,
                },
            });
        }
        for finding in &summary.findings {
            let mut text = format!("{}\n{}", finding.headline, finding.message);
            for line in &finding.advice {
                text += &format!("\n{}: {}", line.label, line.text);
            }
            let case = XmlCase::failed(&finding.id, finding.kind, &finding.headline, text);
            match (finding.position).and_then(|it| summary.positions.binary_search(&it).ok()) {
                Some(test) => cases[test].status = case.status,
                None => cases.push(case),
            }
        }
        let coverage = &summary.coverage;
        if summary.is_interrupted {
            // The tests with no finding so far would read as a green search.
            let headline = "the search was interrupted";
            let text = summary.obstacle.clone().unwrap_or_default();
            cases.push(XmlCase::failed("[search]", "interrupted", headline, text));
        }
        let mut properties = vec![
            ("pairs-covered", coverage.pairs_covered.to_string()),
            ("pairs", coverage.pairs.to_string()),
            ("rounds", coverage.rounds.to_string()),
            ("trials", coverage.trials.to_string()),
        ];
        properties.extend(summary.seed.map(|it| ("order-seed", it.to_string())));
        let mut lines = text::remarks(summary);
        lines.push(text::counts(summary));
        Self {
            cases,
            properties,
            output: lines.join("\n"),
        }
    }

    pub(super) fn of_failed_setup(why: &str) -> Self {
        let headline = "nothing was checked, since a setup did not pass";
        Self {
            cases: vec![XmlCase::failed(
                "[setup]",
                "setup",
                headline,
                why.to_string(),
            )],
            ..Self::default()
        }
    }

    pub(super) fn write(
        &self,
        (binary, title): (&str, &str),
        start: SystemTime,
        out: &mut dyn Sink,
    ) {
        let mut totals = Summary::default();
        for case in &self.cases {
            totals.count(match case.status {
                CheckStatus::Passed => CountedAs::Passed,
                CheckStatus::NotChecked => CountedAs::Skipped(None),
                CheckStatus::Failed { .. } => CountedAs::Failed,
            });
        }
        totals.duration = start.elapsed().unwrap_or_default();
        let (mut xml, timestamp) = (Xml::begin(out), timestamp::text(start));
        open_with_totals(&mut xml, "testsuites", binary, &totals, &timestamp);
        open_with_totals(&mut xml, "testsuite", title, &totals, &timestamp);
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
            case.write(&classname, &mut xml);
        }
        xml.leaf("system-out", &[], &self.output);
        xml.close("testsuite");
        xml.close("testsuites");
        out.text().push('\n');
    }
}

impl<'a> XmlCase<'a> {
    fn failed(id: &'a str, kind: &'static str, headline: &str, text: String) -> Self {
        Self {
            id,
            place: None,
            status: CheckStatus::Failed {
                kind,
                headline: headline.to_owned(),
                text,
            },
        }
    }

    fn write(&self, classname: &str, xml: &mut Xml<'_>) {
        let line;
        let mut attributes = vec![("name", self.id), ("classname", classname), ("time", "0")];
        if let Some(place) = self.place {
            line = place.line.to_string();
            attributes.extend([("file", &*place.file), ("line", &line)]);
        }
        let (element, inner, text) = match &self.status {
            CheckStatus::Passed => return xml.leaf("testcase", &attributes, ""),
            CheckStatus::NotChecked => (
                "skipped",
                vec![("message", "no trial gave it a verdict")],
                "",
            ),
            CheckStatus::Failed {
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
