//! JUnit XML, as Jenkins and GitLab read it: a suite for each class, and one for the free tests.

use std::collections::{HashMap, HashSet};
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
pub(super) fn path(plan: Option<&Plan>, settings: &Settings) -> Option<PathBuf> {
    let target = settings.reporting.junit.as_ref()?;
    let mut name = settings.launch.qualified_name();
    match plan.and_then(|plan| Some((plan, plan.units.first()?))) {
        Some((plan, unit)) if target.is_per_unit => {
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
                    let failed = Record::new(Subject::Process, Failure::Interrupted.into());
                    self.add(failed, run);
                }
                let mut document = Document {
                    xml: Writer::new_with_indent(Vec::new(), b' ', 2),
                    run,
                };
                document.suites(&self.suites, summary);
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

type Attributes<'a> = &'a [(&'a str, &'a str)];

impl Document<'_> {
    fn suites(&mut self, suites: &[(Option<usize>, Vec<Record>)], summary: &Summary) {
        self.write(Xml::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)));
        let all = suites.iter().flat_map(|(_, records)| records);
        let name = self.run.settings.launch.qualified_name();
        self.open_totals("testsuites", &name, all, summary.duration);
        for (class, records) in suites {
            self.suite(*class, records);
        }
        self.close("testsuites");
    }

    fn suite(&mut self, class: Option<usize>, records: &[Record]) {
        let (plan, binary) = (self.run.plan, self.run.settings.launch.binary);
        let name = class.map_or(binary.name.to_owned(), |class| {
            let path = plan.suite.classes[class].path.iter();
            let names = path.map(|&outer| plan.suite.classes[outer].def().display_name());
            names.collect::<Vec<_>>().join(" / ")
        });
        let time = records.iter().map(|record| record.duration).sum();
        self.open_totals("testsuite", &name, records.iter(), time);
        if let Some(seed) = self.run.replay.seed() {
            let property = [("name", "order-seed"), ("value", &seed.to_string())];
            self.open("properties", &[]);
            self.leaf("property", &property, "");
            self.close("properties");
        }
        let mut seen = HashSet::new();
        for record in records.iter().filter(|record| record.counts()) {
            self.case(record, &mut seen);
        }
        let hooks = records.iter().filter(|record| !record.counts());
        let output: String = hooks
            .map(|hook| {
                format!(
                    "---- {} ----\n{}\n",
                    hook.subject.id(plan),
                    hook.output.read()
                )
            })
            .collect();
        self.output(&output);
        self.close("testsuite");
    }

    /// `seen` holds the names so far: readers keep only one of two cases that are named alike.
    fn case(&mut self, record: &Record, seen: &mut HashSet<(String, String)>) {
        let (plan, suite) = (self.run.plan, self.run.plan.suite);
        let (id, mut place) = (record.subject.id(plan), None);
        let (owner, mut name) = match record.subject {
            Subject::Test(position) => {
                let task = &plan.tasks[position];
                let (def, prefix) = (suite.def(task.test), suite.prefix(task.test));
                place = Some((suite.site(task.test).file, def.line.to_string()));
                match task.label() {
                    Some(label) => (suite.id(task.test), label),
                    None => (prefix.to_owned(), def.display_name().to_owned()),
                }
            }
            Subject::Class { class, stage, .. } => {
                (suite.classes[class].id.clone(), stage.name().to_owned())
            }
            _ => (String::new(), id.clone()),
        };
        if !seen.insert((owner.clone(), name.clone())) {
            name += &format!(" ({id})");
        }
        let classname = format!("{}.{owner}", self.run.settings.launch.binary.name);
        let (classname, time) = (classname.trim_end_matches('.'), seconds(record.duration));
        let mut attributes = vec![("name", &*name), ("classname", classname), ("time", &time)];
        if let Some((file, line)) = &place {
            attributes.extend([("file", *file), ("line", line)]);
        }
        let remark = remark(record).map_or_else(String::new, |remark| format!("({remark})\n"));
        if record.verdict.is_passed() && record.output.is_empty() && remark.is_empty() {
            return self.leaf("testcase", &attributes, "");
        }
        self.open("testcase", &attributes);
        let message = &*record.verdict.message(suite);
        // Surefire's elements for reruns.
        let mut rerun = "flakyFailure";
        if record.verdict.is_failed() {
            let (attributes, replay) = (failure(message), self.run.replay.failure(record));
            self.leaf(
                "failure",
                &attributes,
                &format!("{message}\nreplay: {replay}"),
            );
            rerun = "rerunFailure";
        } else if !record.verdict.is_passed() {
            self.leaf("skipped", &[("message", message)], "");
        }
        for (_, earlier) in &record.earlier {
            let message = &earlier.verdict.message(suite);
            self.open(rerun, &failure(message));
            self.leaf("stackTrace", &[], message);
            self.output(&earlier.output.read());
            self.close(rerun);
        }
        self.output(&format!("{}{remark}", record.output.read()));
        self.close("testcase");
    }

    fn open_totals<'a>(
        &mut self,
        element: &str,
        name: &str,
        records: impl Iterator<Item = &'a Record>,
        time: Duration,
    ) {
        let (mut tests, mut failures, mut skipped) = (0, 0, 0);
        for record in records.filter(|record| record.counts()) {
            tests += 1;
            failures += usize::from(record.verdict.is_failed());
            skipped += usize::from(matches!(record.verdict, Verdict::Skipped(_)));
        }
        let attributes = [
            ("name", name),
            ("tests", &tests.to_string()),
            ("failures", &failures.to_string()),
            ("errors", "0"),
            ("skipped", &skipped.to_string()),
            ("time", &seconds(time)),
        ];
        self.open(element, &attributes);
    }

    fn output(&mut self, text: &str) {
        if !text.is_empty() {
            self.leaf("system-out", &[], text);
        }
    }

    fn leaf(&mut self, name: &str, attributes: Attributes<'_>, text: &str) {
        if text.is_empty() {
            return self.write(Xml::Empty(tag(name, attributes)));
        }
        self.open(name, attributes);
        self.write(Xml::Text(BytesText::new(&escape(text, is_illegal))));
        self.close(name);
    }

    fn open(&mut self, name: &str, attributes: Attributes<'_>) {
        self.write(Xml::Start(tag(name, attributes)));
    }

    fn close(&mut self, name: &str) {
        self.write(Xml::End(BytesEnd::new(name)));
    }

    fn write(&mut self, event: Xml<'_>) {
        let written = self.xml.write_event(event);
        written.expect("writing to memory cannot fail");
    }
}

fn failure(message: &str) -> [(&str, &str); 2] {
    [("message", message), ("type", "failure")]
}

fn tag<'a>(name: &'a str, attributes: Attributes<'_>) -> BytesStart<'a> {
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

fn seconds(duration: Duration) -> String {
    format!("{:.3}", duration.as_secs_f64())
}
