//! JUnit XML, as Jenkins and GitLab read it: a suite for each class, and one for the free tests.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, SystemTime};

use super::text::{label, remark};
use super::xml::{Xml, without_styles};
use super::{Formatter, Run, Sink, advice, timestamp};
use crate::event::{Event, Failure, Record, Subject, Summary, Verdict};

pub(super) struct Junit {
    start: SystemTime,
    /// In the order of their first results.
    suites: Vec<(Option<usize>, Vec<Record>)>,
    places: HashMap<Option<usize>, usize>,
}

impl Formatter for Junit {
    fn write(&mut self, event: &Event, run: &Run, out: &mut dyn Sink) {
        match event {
            Event::Result(record) => self.add(record.clone(), run),
            Event::Finished(summary) => {
                if summary.interrupt.is_some() {
                    // The skipped tests alone would read as a green run.
                    let failed = Record::new(Subject::Process, Failure::Interrupted.into());
                    self.add(failed, run);
                }
                let mut document = Document {
                    xml: Xml::begin(out),
                    timestamp: timestamp::text(self.start),
                    run,
                };
                document.suites(&self.suites, summary);
                out.text().push('\n');
            }
            _ => {}
        }
    }
}

impl Junit {
    pub(super) fn new() -> Self {
        Self {
            start: SystemTime::now(),
            suites: Vec::new(),
            places: HashMap::new(),
        }
    }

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
    xml: Xml<'a>,
    timestamp: String,
    run: &'a Run,
}

impl Document<'_> {
    fn suites(&mut self, suites: &[(Option<usize>, Vec<Record>)], summary: &Summary) {
        let all = suites.iter().flat_map(|(_, records)| records);
        let name = self.run.settings.launch.qualified_name();
        self.open_totals("testsuites", name, all, summary.duration);
        for (class, records) in suites {
            self.suite(*class, records);
        }
        self.xml.close("testsuites");
    }

    fn suite(&mut self, class: Option<usize>, records: &[Record]) {
        let (plan, binary) = (self.run.plan, self.run.settings.launch.binary);
        let name = class.map_or(binary.name.to_owned(), |class| {
            let path = plan.suite.classes[class].path.iter();
            let names = path.map(|&outer| plan.suite.classes[outer].def().display_name());
            names.collect::<Vec<_>>().join(" / ")
        });
        let tries = |record: &Record| {
            let earlier = record.earlier.iter().map(|(_, earlier)| earlier.duration);
            record.duration + earlier.sum()
        };
        let time = records.iter().map(tries).sum();
        self.open_totals("testsuite", &name, records.iter(), time);
        if let Some(seed) = self.run.replay.seed() {
            let property = [("name", "order-seed"), ("value", &seed.to_string())];
            self.xml.open("properties", &[]);
            self.xml.leaf("property", &property, "");
            self.xml.close("properties");
        }
        let mut seen = HashSet::new();
        for record in records.iter().filter(|record| record.counts()) {
            self.case(record, &mut seen);
        }
        let has_printed = |record: &&Record| !record.counts() && !record.output.is_empty();
        let hooks: Vec<&Record> = records.iter().filter(has_printed).collect();
        if !hooks.is_empty() {
            self.xml.open("system-out", &[]);
            for hook in hooks {
                let (id, output) = (hook.subject.id(plan), hook.output.read());
                self.xml.text(&format!("---- {id} ----\n{output}\n"));
            }
            self.xml.close("system-out");
        }
        self.xml.close("testsuite");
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
                match label(task) {
                    Some(label) => (suite.id(task.test), label),
                    None => (prefix.to_owned(), def.display_name().to_owned()),
                }
            }
            Subject::Class { class, stage, .. } => {
                (suite.classes[class].id.clone(), stage.name().to_owned())
            }
            _ => (String::new(), id.clone()),
        };
        if !seen.insert((owner.clone(), without_styles(&name).into_owned())) {
            name += &format!(" ({id})");
        }
        let classname = format!("{}.{owner}", self.run.settings.launch.qualified_name());
        let (classname, time) = (classname.trim_end_matches('.'), seconds(record.duration));
        let mut attributes = vec![("name", &*name), ("classname", classname), ("time", &time)];
        if let Some((file, line)) = &place {
            attributes.extend([("file", *file), ("line", line)]);
        }
        let remark = remark(record).map_or_else(String::new, |remark| format!("({remark})\n"));
        if record.verdict.is_passed() && record.output.is_empty() && remark.is_empty() {
            return self.xml.leaf("testcase", &attributes, "");
        }
        self.xml.open("testcase", &attributes);
        let message = &*record.verdict.message(suite);
        // Surefire's elements for reruns.
        let mut rerun = "flakyFailure";
        let lines = advice::lines(record, self.run).into_iter();
        let mut advice: String = lines
            .map(|line| format!("{}: {}\n", line.label, line.text))
            .collect();
        if record.verdict.is_failed() {
            let text = format!("{message}\n{}", std::mem::take(&mut advice));
            self.xml.leaf("failure", &failure(message), text.trim_end());
            rerun = "rerunFailure";
        } else if !record.verdict.is_passed() {
            self.xml.leaf("skipped", &[("message", message)], "");
        }
        for (_, earlier) in &record.earlier {
            let message = &earlier.verdict.message(suite);
            self.xml.open(rerun, &failure(message));
            self.xml.leaf("stackTrace", &[], message);
            self.output(&earlier.output.read());
            self.xml.close(rerun);
        }
        self.output(&format!("{}{remark}{advice}", record.output.read()));
        self.xml.close("testcase");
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
            ("timestamp", &self.timestamp),
        ];
        self.xml.open(element, &attributes);
    }

    fn output(&mut self, text: &str) {
        if !text.is_empty() {
            self.xml.leaf("system-out", &[], text);
        }
    }
}

fn failure(message: &str) -> [(&str, &str); 2] {
    [("message", message), ("type", "failure")]
}

fn seconds(duration: Duration) -> String {
    format!("{:.3}", duration.as_secs_f64())
}
