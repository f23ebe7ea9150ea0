//! JUnit XML, as Jenkins and GitLab read it: a suite for each class, and one for the free tests.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event as Xml};

use super::text::remark;
use super::{Formatter, Run};
use crate::base::phrase::escape;
use crate::event::{Event, Failure, Record, Subject, Summary, Verdict};
use crate::plan::Plan;
use crate::settings::Settings;

/// Where `--junit` writes.
pub(super) fn path(plan: &Plan, settings: &Settings) -> Option<PathBuf> {
    let target = settings.reporting.junit.as_ref()?;
    let mut name = settings.launch.qualified_name();
    match plan.units.first() {
        Some(unit) if target.is_per_unit => {
            name += &format!(".{}", plan.unit_name(unit).replace("::", "."));
            if settings.selection.ignored == crate::settings::Ignored::Only {
                name += ".ignored-tests";
            }
        }
        _ if !target.is_folder => return Some(target.path.clone()),
        _ => {}
    }
    Some(if target.is_folder {
        target.path.join(name + ".xml")
    } else {
        target.path.with_extension(name + ".xml")
    })
}

#[derive(Default)]
pub(super) struct Junit {
    /// In the order of their first results.
    suites: Vec<(Option<usize>, Vec<Record>)>,
    places: HashMap<Option<usize>, usize>,
}

impl Formatter for Junit {
    fn write(&mut self, event: &Event, run: &Run, out: &mut String) {
        match event {
            Event::Result(record) => self.add(record.clone(), run),
            Event::Finished(summary) => {
                if summary.interrupt.is_some() {
                    // The skipped tests alone would read as a green run.
                    self.add(
                        Record::new(Subject::Process, Failure::Interrupted.into()),
                        run,
                    );
                }
                let mut document = Document {
                    xml: Writer::new_with_indent(Vec::new(), b' ', 2),
                    run,
                };
                document
                    .suites(&self.suites, summary)
                    .expect("writing to memory cannot fail");
                *out += &String::from_utf8_lossy(&document.xml.into_inner());
                out.push('\n');
            }
            _ => {}
        }
    }
}

impl Junit {
    fn add(&mut self, record: Record, run: &Run) {
        let class = match record.subject {
            Subject::Test(position) => run.plan.tasks[position].test.class,
            Subject::Class { class, .. } => Some(class),
            Subject::Setup | Subject::Teardown | Subject::Process => None,
        };
        let place = *self.places.entry(class).or_insert(self.suites.len());
        if place == self.suites.len() {
            self.suites.push((class, Vec::new()));
        }
        self.suites[place].1.push(record);
    }
}

struct Document<'a> {
    xml: Writer<Vec<u8>>,
    run: &'a Run,
}

type Attributes = Vec<(&'static str, String)>;

impl Document<'_> {
    fn suites(
        &mut self,
        suites: &[(Option<usize>, Vec<Record>)],
        summary: &Summary,
    ) -> io::Result<()> {
        self.xml
            .write_event(Xml::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        let all = suites.iter().flat_map(|(_, records)| records);
        self.open(
            "testsuites",
            &totals(
                self.run.settings.launch.qualified_name(),
                all,
                summary.duration,
            ),
        )?;
        for (class, records) in suites {
            self.suite(*class, records)?;
        }
        self.close("testsuites")
    }

    fn suite(&mut self, class: Option<usize>, records: &[Record]) -> io::Result<()> {
        let (plan, binary) = (self.run.plan, self.run.settings.launch.binary);
        let name = class.map_or(binary.name.to_owned(), |class| {
            let path = plan.suite.classes[class].path.iter();
            path.map(|&outer| plan.suite.classes[outer].def().display_name())
                .collect::<Vec<_>>()
                .join(" / ")
        });
        self.open(
            "testsuite",
            &totals(
                name,
                records.iter(),
                records.iter().map(|record| record.duration).sum(),
            ),
        )?;
        if let Some(seed) = self.run.replay.seed() {
            self.open("properties", &[])?;
            self.leaf(
                "property",
                &[
                    ("name", "order-seed".to_owned()),
                    ("value", seed.to_string()),
                ],
                "",
            )?;
            self.close("properties")?;
        }
        let mut seen = HashSet::new();
        for record in records.iter().filter(|record| record.counts()) {
            self.case(record, &mut seen)?;
        }
        let hooks = records.iter().filter(|record| !record.counts());
        let output: String = hooks
            .map(|hook| format!("---- {} ----\n{}\n", hook.subject.id(plan), hook.output))
            .collect();
        self.output(&output)?;
        self.close("testsuite")
    }

    /// `seen` holds the names so far: readers keep only one of two cases that are named alike.
    fn case(&mut self, record: &Record, seen: &mut HashSet<(String, String)>) -> io::Result<()> {
        let (plan, suite) = (self.run.plan, self.run.plan.suite);
        let id = record.subject.id(plan);
        let mut place = Attributes::new();
        let (owner, mut name) = match record.subject {
            Subject::Test(position) => {
                let task = &plan.tasks[position];
                place = vec![
                    ("file", suite.site(task.test).file.to_owned()),
                    ("line", suite.def(task.test).line.to_string()),
                ];
                match task.label() {
                    Some(label) => (suite.id(task.test), label),
                    None => (
                        suite.prefix(task.test).to_owned(),
                        suite.def(task.test).display_name().to_owned(),
                    ),
                }
            }
            Subject::Class { class, stage, .. } => {
                (suite.classes[class].id.clone(), stage.name().to_owned())
            }
            Subject::Setup | Subject::Teardown | Subject::Process => (String::new(), id.clone()),
        };
        if !seen.insert((owner.clone(), name.clone())) {
            name += &format!(" ({id})");
        }
        let classname = format!("{}.{owner}", self.run.settings.launch.binary.name)
            .trim_end_matches('.')
            .to_owned();
        let attributes = [
            vec![
                ("name", name),
                ("classname", classname),
                ("time", seconds(record.duration)),
            ],
            place,
        ]
        .concat();
        if record.verdict.is_passed() && record.output.is_empty() && remark(record).is_none() {
            return self.leaf("testcase", &attributes, "");
        }
        self.open("testcase", &attributes)?;
        match &record.verdict {
            Verdict::Passed => {}
            Verdict::Skipped(_) => {
                self.leaf("skipped", &[("message", record.verdict.message(suite))], "")?
            }
            Verdict::Failed(_) => {
                let message = record.verdict.message(suite);
                let text = format!("{message}\nreplay: {}", self.run.replay.failure(record));
                self.leaf(
                    "failure",
                    &[("message", message), ("type", "failure".to_owned())],
                    &text,
                )?;
            }
        }
        // Surefire's elements for reruns.
        let rerun = if record.verdict.is_failed() {
            "rerunFailure"
        } else {
            "flakyFailure"
        };
        for (_, earlier) in &record.earlier {
            let message = earlier.verdict.message(suite);
            self.open(
                rerun,
                &[("message", message.clone()), ("type", "failure".to_owned())],
            )?;
            self.leaf("stackTrace", &[], &message)?;
            self.output(&earlier.output)?;
            self.close(rerun)?;
        }
        self.output(
            &remark(record)
                .iter()
                .fold(record.output.clone(), |output, remark| {
                    format!("{output}({remark})\n")
                }),
        )?;
        self.close("testcase")
    }

    fn output(&mut self, text: &str) -> io::Result<()> {
        if text.is_empty() {
            Ok(())
        } else {
            self.leaf("system-out", &[], text)
        }
    }

    fn open(&mut self, name: &str, attributes: &[(&str, String)]) -> io::Result<()> {
        self.xml.write_event(Xml::Start(tag(name, attributes)))
    }

    fn close(&mut self, name: &str) -> io::Result<()> {
        self.xml.write_event(Xml::End(BytesEnd::new(name)))
    }

    fn leaf(&mut self, name: &str, attributes: &[(&str, String)], text: &str) -> io::Result<()> {
        if text.is_empty() {
            return self.xml.write_event(Xml::Empty(tag(name, attributes)));
        }
        self.open(name, attributes)?;
        self.xml
            .write_event(Xml::Text(BytesText::new(&escape(text, is_illegal))))?;
        self.close(name)
    }
}

fn tag<'a>(name: &'a str, attributes: &[(&str, String)]) -> BytesStart<'a> {
    let mut tag = BytesStart::new(name);
    for (key, value) in attributes {
        tag.push_attribute((*key, &*escape(value, is_illegal)));
    }
    tag
}

/// XML 1.0 cannot hold these, not even as references.
fn is_illegal(character: char) -> bool {
    matches!(character, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

fn totals<'a>(
    name: String,
    records: impl Iterator<Item = &'a Record>,
    time: Duration,
) -> Attributes {
    let (mut tests, mut failures, mut skipped) = (0, 0, 0);
    for record in records.filter(|record| record.counts()) {
        tests += 1;
        failures += usize::from(record.verdict.is_failed());
        skipped += usize::from(matches!(record.verdict, Verdict::Skipped(_)));
    }
    let counts = [
        ("tests", tests),
        ("failures", failures),
        ("errors", 0),
        ("skipped", skipped),
    ];
    let counts = counts.map(|(key, count)| (key, count.to_string()));
    [("name", name)]
        .into_iter()
        .chain(counts)
        .chain([("time", seconds(time))])
        .collect()
}

fn seconds(duration: Duration) -> String {
    format!("{:.3}", duration.as_secs_f64())
}
