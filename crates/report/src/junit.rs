//! JUnit XML, as Jenkins and GitLab read it: a suite for each class, and one for the free tests.

use std::collections::HashSet;
use std::time::{Duration, SystemTime};

use super::clues::{attached, whereabouts};
use super::text::{add_fixture_output, end_line, remark, story};
use super::xml::{Xml, without_styles};
use crate::reports::{Formatter, Run};
use crate::sink::Sink;
use crate::{CountedAs, Event, Subject, Summary, TestResult, Try, timestamp};

pub(super) struct Junit {
    /// What the binary is called.
    name: String,
    pub(super) start: SystemTime,
    /// The results of each class. The classes are in the order of their first results.
    suites: Vec<(Option<usize>, Vec<TestResult>)>,
    /// The index in `suites` of the free tests, and then that of each of the catalogue's groups.
    places: Vec<Option<usize>>,
}

impl Formatter for Junit {
    fn write(&mut self, event: &Event, run: &Run<'_>, out: &mut dyn Sink) {
        let summary = match event {
            Event::Result(result) => return self.add(result.clone(), run),
            Event::TestsEnded(summary) | Event::Finished(summary) => summary,
            _ => return,
        };
        // Without these failures, the report of an unfinished run could look green. They are removed
        // again below, since a final report may follow.
        let mut unfinished = Vec::new();
        if let Event::TestsEnded(_) = event {
            let why = "the teardown of the fixtures had not ended when this report was written";
            unfinished.push(TestResult::failed(Subject::Teardown, why));
        }
        if summary.interrupt.is_some() {
            unfinished.push(TestResult::failed(
                Subject::Process,
                "the run was interrupted",
            ));
        }
        let added = unfinished.len();
        for result in unfinished {
            self.add(result, run);
        }
        let mut document = Document {
            xml: &mut Xml::begin(out),
            name: &self.name,
            timestamp: timestamp::text(self.start),
            run,
        };
        document.suites(&self.suites, summary);
        out.text().push('\n');
        if let Some(place) = self.places[0] {
            let results = &mut self.suites[place].1;
            results.truncate(results.len() - added);
        }
    }
}

impl Junit {
    pub(super) fn new(name: String) -> Self {
        Self {
            name,
            start: SystemTime::now(),
            suites: Vec::new(),
            places: vec![None],
        }
    }

    pub(super) fn add(&mut self, result: TestResult, run: &Run<'_>) {
        let class = match result.subject {
            Subject::Test(position) => run.catalogue.class_of(position),
            Subject::Class { class, .. } => Some(class),
            Subject::Setup | Subject::Teardown | Subject::Process | Subject::Dropped => None,
        };
        self.places.resize(1 + run.catalogue.groups.len(), None);
        let place = &mut self.places[class.map_or(0, |class| 1 + class)];
        let place = *place.get_or_insert(self.suites.len());
        if place == self.suites.len() {
            self.suites.push((class, Vec::new()));
        }
        self.suites[place].1.push(result);
    }
}

/// Writes the report of a binary that has not come to a report of its own.
pub(super) fn write_unfinished(name: &str, out: &mut dyn Sink) {
    let why = "the test binary was refused or killed, or is still running";
    let timestamp = timestamp::text(SystemTime::now());
    let mut totals = Summary::default();
    totals.count(CountedAs::Failed);
    let mut xml = Xml::begin(out);
    open_with_totals(&mut xml, "testsuites", name, &totals, &timestamp);
    open_with_totals(&mut xml, "testsuite", name, &totals, &timestamp);
    let case = [
        ("name", "[process]"),
        ("classname", name),
        ("time", "0.000"),
    ];
    xml.open("testcase", &case);
    xml.leaf("failure", &failure(why), why);
    for element in ["testcase", "testsuite", "testsuites"] {
        xml.close(element);
    }
    out.text().push('\n');
}

/// Writes one report of several binaries, which started at `start`.
pub(super) fn write_several<'a>(
    binaries: impl Iterator<Item = (Junit, Run<'a>)>,
    start: SystemTime,
    summary: &Summary,
    out: &mut dyn Sink,
) {
    let mut xml = Xml::begin(out);
    let (name, timestamp) = ("cargo procession", timestamp::text(start));
    open_with_totals(&mut xml, "testsuites", name, summary, &timestamp);
    for (junit, run) in binaries {
        let mut document = Document {
            xml: &mut xml,
            name: &junit.name,
            timestamp: timestamp::text(junit.start),
            run: &run,
        };
        for (class, results) in &junit.suites {
            document.suite(*class, results);
        }
    }
    xml.close("testsuites");
    out.text().push('\n');
}

/// Opens a `testsuites` or a `testsuite` element, with the counts and the time of `totals`.
pub(super) fn open_with_totals(
    xml: &mut Xml<'_>,
    element: &str,
    name: &str,
    totals: &Summary,
    timestamp: &str,
) {
    let tests = totals.passed + totals.failed + totals.ignored;
    let attributes = [
        ("name", name),
        ("tests", &tests.to_string()),
        ("failures", &totals.failed.to_string()),
        ("errors", "0"),
        ("skipped", &totals.ignored.to_string()),
        ("time", &seconds(totals.duration)),
        ("timestamp", timestamp),
    ];
    xml.open(element, &attributes);
}

struct Document<'a, 'b> {
    xml: &'a mut Xml<'b>,
    name: &'a str,
    timestamp: String,
    run: &'a Run<'a>,
}

impl Document<'_, '_> {
    fn suites(&mut self, suites: &[(Option<usize>, Vec<TestResult>)], summary: &Summary) {
        let mut totals = Summary::default();
        for (_, results) in suites {
            totals.count_results(results);
        }
        totals.duration = summary.duration;
        open_with_totals(self.xml, "testsuites", self.name, &totals, &self.timestamp);
        for (class, results) in suites.iter().filter(|(_, results)| !results.is_empty()) {
            self.suite(*class, results);
        }
        self.xml.close("testsuites");
    }

    fn suite(&mut self, class: Option<usize>, results: &[TestResult]) {
        let catalogue = self.run.catalogue;
        let name = class.map_or(catalogue.target.to_string(), |_| {
            let path = catalogue.path(class).into_iter();
            let names = path.map(|outer| &*catalogue.groups[outer].display_name);
            names.collect::<Vec<_>>().join(" / ")
        });
        let mut totals = Summary::default();
        totals.count_results(results);
        totals.duration = results.iter().map(TestResult::total_duration).sum();
        open_with_totals(self.xml, "testsuite", &name, &totals, &self.timestamp);
        if let Some(seed) = &self.run.seed {
            let property = [("name", "order-seed"), ("value", &seed.value.to_string())];
            self.xml.open("properties", &[]);
            self.xml.leaf("property", &property, "");
            self.xml.close("properties");
        }
        let mut seen = HashSet::new();
        for result in results.iter().filter(|result| result.counts()) {
            self.case(result, &mut seen);
        }
        let is_silent = |tried: &Try| tried.output.is_empty() && tried.attachments.is_empty();
        let is_shown = |result: &&TestResult| !result.counts() && !is_silent(&result.last);
        let hooks: Vec<&TestResult> = results.iter().filter(is_shown).collect();
        if !hooks.is_empty() {
            self.xml.open("system-out", &[]);
            for hook in hooks {
                let (id, output) = (hook.subject.id(catalogue), hook.last.output.read());
                let attachments = attachment_lines(hook);
                self.xml
                    .text(&format!("---- {id} ----\n{output}\n{attachments}"));
            }
            self.xml.close("system-out");
        }
        self.xml.close("testsuite");
    }

    /// `seen` holds the names so far: readers keep only one of two cases that are named alike.
    fn case(&mut self, result: &TestResult, seen: &mut HashSet<(String, String)>) {
        let catalogue = self.run.catalogue;
        let (id, mut place) = (result.subject.id(catalogue), None);
        let (owner, mut name) = match result.subject {
            Subject::Test(position) => {
                let test = &catalogue.tests[position];
                // Another harness does not say where its tests are.
                place = Some((&*test.place.file, test.place.line.to_string()))
                    .filter(|it| !it.0.is_empty());
                let owner = test
                    .parent
                    .map_or(&*test.prefix, |it| &catalogue.groups[it].id);
                (owner.to_owned(), test.display_name.to_string())
            }
            Subject::Class { class, stage, .. } => {
                (catalogue.groups[class].id.clone(), stage.name().to_owned())
            }
            _ => (String::new(), id.clone()),
        };
        if !seen.insert((owner.clone(), without_styles(&name).into_owned())) {
            name += &format!(" ({id})");
        }
        let classname = format!("{}.{owner}", self.name);
        let (classname, time) = (
            classname.trim_end_matches('.'),
            seconds(result.last.duration),
        );
        let mut attributes = vec![("name", &*name), ("classname", classname), ("time", &time)];
        if let Some((file, line)) = &place {
            attributes.extend([("file", *file), ("line", line)]);
        }
        let remark = remark(result).map_or_else(String::new, |remark| format!("({remark})\n"));
        let attachments = attachment_lines(result);
        let has_notes = !remark.is_empty() || !attachments.is_empty();
        if result.is_passed() && result.last.output.is_empty() && !has_notes {
            return self.xml.leaf("testcase", &attributes, "");
        }
        self.xml.open("testcase", &attributes);
        let message = &*result.last.status.message();
        // Surefire's elements for reruns.
        let mut rerun = "flakyFailure";
        let lines = result.advice.iter();
        let mut advice: String = lines
            .map(|line| format!("{}: {}\n", line.label, line.text))
            .collect();
        if result.is_failed() {
            let text = explained(&result.last) + "\n" + &std::mem::take(&mut advice);
            self.xml.leaf("failure", &failure(message), text.trim_end());
            rerun = "rerunFailure";
        } else if !result.is_passed() {
            self.xml.leaf("skipped", &[("message", message)], "");
        }
        for earlier in &result.earlier {
            let message = &earlier.status.message();
            self.xml.open(rerun, &failure(message));
            self.xml.leaf("stackTrace", &[], &explained(earlier));
            self.output(&printed(earlier));
            self.xml.close(rerun);
        }
        let mut output = format!("{}{remark}{advice}", printed(&result.last));
        if !attachments.is_empty() {
            end_line(&mut output);
        }
        self.output(&(output + &attachments));
        self.xml.close("testcase");
    }

    fn output(&mut self, text: &str) {
        if !text.is_empty() {
            self.xml.leaf("system-out", &[], text);
        }
    }
}

/// Returns why a try has failed, and where it was.
fn explained(tried: &Try) -> String {
    let message = tried.status.message();
    match whereabouts(tried).trim_end() {
        "" => message,
        lines => format!("{message}\n{lines}"),
    }
}

/// Returns a line for each attachment of any try, since readers look only in the case's own output.
fn attachment_lines(result: &TestResult) -> String {
    let line = |path| format!("[[ATTACHMENT|{path}]]\n");
    result.tries().flat_map(attached).map(line).collect()
}

fn printed(tried: &Try) -> String {
    if !tried.excused.is_empty() {
        // There is no `failure` element to say what went wrong.
        return story(tried);
    }
    let mut text = tried.output.read().into_owned();
    add_fixture_output(tried, &mut text);
    text
}

fn failure(message: &str) -> [(&str, &str); 2] {
    [("message", message), ("type", "failure")]
}

fn seconds(duration: Duration) -> String {
    format!("{:.3}", duration.as_secs_f64())
}
