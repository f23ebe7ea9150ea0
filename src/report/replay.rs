//! The commands that replay a failure. Each setting that a variable gave is spelt as a flag, so a
//! command works in another shell too. Parameters are the exception: they may be secrets.

use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use super::paths;
use super::whole_file::WholeFile;
use crate::base::params::VARIABLE_PREFIX;
use crate::base::phrase::{shell_command, shell_set};
use crate::base::{ambient, duration, exit};
use crate::event::Record;
use crate::plan::Plan;
use crate::settings::{DefaultOrderer, Ignored, Place, Settings, least_isolation};
use crate::suite::Test;
use crate::suite::defs::Isolation;

/// What changes how tests run, and has no flag.
const VARIABLES_WITHOUT_FLAGS: [&str; 2] = ["RUST_MIN_STACK", "TOKIO_WORKER_THREADS"];

pub(super) struct Replay {
    plan: &'static Plan,
    settings: &'static Settings,
    /// The words before the arguments. Finding them reads files, so it waits for a failure.
    launcher: OnceLock<Vec<String>>,
}

#[derive(Default)]
struct Words(Vec<String>);

impl Words {
    fn switch(&mut self, flag: &str, is_on: bool) {
        self.0.extend(is_on.then(|| flag.to_owned()));
    }

    fn flag(&mut self, flag: &str, value: Option<impl ToString>) {
        match value.map(|value| value.to_string()) {
            Some(value) if value.starts_with('-') => self.0.push(format!("{flag}={value}")),
            Some(value) => self.0.extend([flag.to_owned(), value]),
            None => {}
        }
    }
}

impl Replay {
    pub(super) fn new(plan: &'static Plan, settings: &'static Settings) -> Self {
        Self {
            plan,
            settings,
            launcher: OnceLock::new(),
        }
    }

    /// The seed, if anything has used it.
    pub(super) fn seed(&self) -> Option<u64> {
        (self.plan.uses_seed || ambient::seed_was_read()).then_some(self.plan.ordering.seed)
    }

    pub(super) fn seed_line(&self) -> Option<String> {
        let mut words = self.seed().map(|_| Words::default())?;
        self.add_order(&mut words);
        let flags = shell_command(&words.0);
        Some(format!("replay this order with: {flags}"))
    }

    /// Tests share state, so this runs all of the failed test's unit that ran this time.
    pub(super) fn failure(&self, record: &Record) -> String {
        match self.contested_order(record) {
            None => self.rerun(self.filters(record), record.failing_order.as_deref()),
            Some((at, order)) if !self.follows_others(at) => {
                self.rerun(exactly(self.plan.ids[at].clone()), Some(order))
            }
            // The test goes through its orders again, and comes to the same one.
            Some(_) => self.rerun(self.filters(record), None),
        }
    }

    /// Just the failing order of a test's operations, where [`Self::failure`] cannot name it.
    pub(super) fn order_alone(&self, record: &Record) -> Option<String> {
        let (at, order) = self.contested_order(record)?;
        (self.follows_others(at))
            .then(|| self.rerun(exactly(self.plan.ids[at].clone()), Some(order)))
    }

    /// Runs what ran before the failure in its process, and then its own root.
    pub(super) fn in_context(&self, record: &Record) -> Option<String> {
        let (plan, own) = (self.plan, *record.context.last()?);
        let id = record.subject.id(plan);
        let path = paths::order_file(&self.settings.launch, &id, "context");
        let mut file = WholeFile::new(path.clone());
        file.text = format!("# What ran in one process, up to {}.\n", plan.root_id(own));
        let mut is_listed = vec![false; plan.roots.len()];
        for &root in &record.context {
            if !std::mem::replace(&mut is_listed[root], true) {
                self.list_what_runs(plan.roots[root].positions.clone(), &mut file.text);
            }
        }
        let saved = file.save();
        (saved.inspect_err(|error| exit::say(format_args!("warning: {error}")))).ok()?;
        let mut words = self.of_file(&path);
        self.add_running(&mut words);
        Some(self.command(words, None))
    }

    /// The variables that gave parameters, whose values no command shows.
    pub(super) fn variables(&self) -> Option<String> {
        let mut names = Vec::new();
        for (name, value) in std::env::vars_os() {
            let name = name.to_string_lossy();
            if let Some(key) = name.strip_prefix(VARIABLE_PREFIX)
                && !value.is_empty()
                && self.settings.explicit_params.get(key).is_none()
            {
                names.push(name.into_owned());
            }
        }
        (!names.is_empty()).then(|| names.join(", "))
    }

    /// An order file runs whatever it names, so this leaves out what is ignored, and what was
    /// skipped for depending on that.
    fn list_what_runs(&self, positions: Range<usize>, out: &mut String) {
        let mut left_out: Vec<Test> = Vec::new();
        for at in positions {
            let task = &self.plan.tasks[at];
            let mut needs = self.plan.suite.def(task.test).options.depends_on.iter();
            let is_left_out = |&index: &usize| left_out.contains(&Test { index, ..task.test });
            if task.runs() && !needs.any(is_left_out) {
                out.push_str(&self.plan.ids[at]);
                out.push('\n');
            } else if left_out.last() != Some(&task.test) {
                left_out.push(task.test);
            }
        }
    }

    /// What selects the failure's unit.
    fn filters(&self, record: &Record) -> Words {
        let (plan, selection) = (self.plan, &self.settings.selection);
        let root = record.subject.position().map(|at| plan.root_of(at));
        match root.filter(|&root| !plan.unit_of(root).is_merged()) {
            Some(root) if !selection.has_name_filters() || selection.names_units => {
                exactly(plan.root_id(root))
            }
            _ if selection.names_units => Words::default(),
            _ => {
                let mut words = Words(selection.filters.clone());
                let skips = selection.skip.iter().map(|skip| format!("--skip={skip}"));
                words.0.extend(skips);
                words.switch("--exact", selection.exact);
                // It decides which units share a process.
                let workers = self.settings.running.workers;
                words.flag("--test-threads", workers.filter(|_| plan.units.len() > 1));
                words
            }
        }
    }

    fn rerun(&self, mut words: Words, failing_order: Option<&str>) -> String {
        let (plan, selection) = (self.plan, &self.settings.selection);
        words.switch("--ignored", selection.ignored == Ignored::Only);
        words.switch("--include-ignored", selection.ignored == Ignored::Included);
        words.switch("--exclude-should-panic", selection.exclude_should_panic);
        words.switch("--no-deps", selection.no_deps);
        words.flag("--tags", selection.tags.as_ref().map(|tags| &tags.text));
        let file = plan.ordering.file.as_deref();
        words.flag("--order-file", file.map(Path::display));
        self.add_order(&mut words);
        self.add_running(&mut words);
        match self.settings.running.place {
            _ if self.settings.launch.is_debugged => {}
            Place::InProcess => words.switch("--force-run-in-process", true),
            Place::WorkersToIsolate => words.switch("--nocapture", true),
            Place::Workers | Place::WorkersToSurvive => {}
        }
        self.command(words, failing_order)
    }

    /// Runs the tests that this file names, as a search did.
    pub(super) fn order_file(&self, path: &Path) -> String {
        let mut words = self.of_file(path);
        // A second try could turn the failure green.
        self.add_retries(0, &mut words);
        self.add_isolation(least_isolation(&self.settings.launch), &mut words);
        self.add_deny(&mut words);
        self.command(words, None)
    }

    fn of_file(&self, path: &Path) -> Words {
        let mut words = Words::default();
        words.flag("--order-file", Some(path.display()));
        words.flag("--order-seed", self.seed());
        words
    }

    /// The position and the failing order of a test, if the parameter for that order would also
    /// reach another test with `orders`, which it might not fit.
    fn contested_order<'a>(&self, record: &'a Record) -> Option<(usize, &'a str)> {
        let (plan, position) = (self.plan, record.subject.position()?);
        let order = record.failing_order.as_deref()?;
        let unit = plan.unit_of(plan.root_of(position));
        let mut scope = 0..plan.tasks.len();
        if !self.settings.selection.has_name_filters() {
            scope = plan.unit_positions(unit);
        }
        let orders = |at: usize| plan.suite.def(plan.tasks[at].test).options.orders;
        let is_contested = scope.any(|other| other != position && orders(other).is_some());
        is_contested.then_some((position, order))
    }

    /// Whether a test ran before this one in its unit.
    fn follows_others(&self, position: usize) -> bool {
        let plan = self.plan;
        let start = plan
            .unit_positions(plan.unit_of(plan.root_of(position)))
            .start;
        plan.tasks[start..position].iter().any(|task| task.runs())
    }

    fn add_running(&self, words: &mut Words) {
        self.add_retries(self.settings.running.retries, words);
        self.add_isolation(self.settings.running.isolation, words);
        self.add_deny(words);
    }

    /// A default is spelt out too if it was given, since it may have overridden the file.
    fn is_given(&self, flag: &str) -> bool {
        self.settings.given.contains(&flag)
    }

    fn add_retries(&self, retries: u32, words: &mut Words) {
        let is_set = self.settings.running.retries > 0 || self.is_given("retries");
        words.flag("--retries", is_set.then_some(retries));
    }

    fn add_isolation(&self, isolation: Isolation, words: &mut Words) {
        let is_set = self.settings.running.isolation != least_isolation(&self.settings.launch);
        let name = match isolation {
            Isolation::None => "none",
            Isolation::Thread => "thread",
            Isolation::Process => "process",
        };
        words.flag(
            "--isolate",
            (is_set || self.is_given("isolate")).then_some(name),
        );
    }

    fn add_deny(&self, words: &mut Words) {
        let deny = self.settings.running.deny;
        let mut denied = Words::default();
        denied.switch("flaky", deny.flaky);
        denied.switch("empty", deny.empty);
        denied.switch("stray-panics", deny.stray_panics);
        denied.switch("none", denied.0.is_empty() && self.is_given("deny"));
        words.flag("--deny", (!denied.0.is_empty()).then(|| denied.0.join(",")));
    }

    /// A seed that the order does not use would imply `--order random`, so then the order is named too.
    fn add_order(&self, words: &mut Words) {
        let unnamed = (self.seed().is_some() && !self.plan.uses_seed).then_some("source");
        let name = |default: DefaultOrderer| default.named.map(|named| named.name).or(unnamed);
        let ordering = &self.plan.ordering;
        let (methods, classes) = (name(ordering.methods), name(ordering.classes));
        if methods == classes {
            words.flag("--order", methods);
        } else {
            words.flag("--method-order", methods);
            words.flag("--class-order", classes);
        }
        words.flag("--order-seed", self.seed());
    }

    fn command(&self, mut words: Words, failing_order: Option<&str>) -> String {
        let settings = self.settings;
        words.flag("--config", settings.config.as_deref().map(Path::display));
        words.flag("--timeout", settings.running.timeout.map(duration::exact));
        let mut params = settings.explicit_params.clone();
        if let Some(order) = failing_order {
            params.set("order", order);
        }
        for (key, value) in params.iter() {
            words.flag("--param", Some(format!("{key}={value}")));
        }
        let launcher = self.launcher.get_or_init(|| settings.launch.command());
        let mut command = String::new();
        for name in VARIABLES_WITHOUT_FLAGS {
            if let Some(Ok(number)) = std::env::var(name).ok().map(|it| it.parse::<usize>()) {
                command += &shell_set(name, number);
            }
        }
        command + &shell_command(&[launcher.clone(), words.0].concat())
    }
}

fn exactly(id: String) -> Words {
    Words(vec![id, "--exact".to_owned()])
}
