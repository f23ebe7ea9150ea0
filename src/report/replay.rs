//! The commands that replay a failure. All that a variable set is spelt as a flag, so a command
//! works in another shell too.

use std::path::Path;
use std::sync::OnceLock;

use crate::base::phrase::shell_command;
use crate::base::{ambient, duration};
use crate::event::Record;
use crate::plan::Plan;
use crate::settings::{DefaultOrderer, Ignored, Settings};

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
        let (plan, selection) = (self.plan, &self.settings.selection);
        let root = record.subject.position().map(|at| plan.root_of(at));
        let alone = root.filter(|&root| !plan.unit_of(root).is_merged());
        let exactly = |id: String| vec![id, "--exact".to_owned()];
        let mut words = Words(match (record.subject.position(), alone) {
            // Another test with `orders` might not fit the order.
            (Some(at), _) if record.failing_order.is_some() && self.has_other_orders(at) => {
                exactly(plan.ids[at].clone())
            }
            (_, Some(root)) if !selection.has_name_filters() || selection.names_units => {
                exactly(plan.root_id(root))
            }
            _ if selection.names_units => Vec::new(),
            _ => {
                let skips = selection.skip.iter().map(|skip| format!("--skip={skip}"));
                let exact = selection.exact.then(|| "--exact".to_owned());
                let filters = selection.filters.iter().cloned();
                filters.chain(skips).chain(exact).collect()
            }
        });
        words.switch("--ignored", selection.ignored == Ignored::Only);
        words.switch("--include-ignored", selection.ignored == Ignored::Included);
        words.switch("--exclude-should-panic", selection.exclude_should_panic);
        words.switch("--no-deps", selection.no_deps);
        words.flag("--tags", selection.tags.as_ref().map(|tags| &tags.text));
        let file = plan.ordering.file.as_deref();
        words.flag("--order-file", file.map(Path::display));
        self.add_order(&mut words);
        self.command(words, record.failing_order.as_deref())
    }

    /// Runs the tests that this file names.
    pub(super) fn order_file(&self, path: &Path) -> String {
        let mut words = Words::default();
        words.flag("--order-file", Some(path.display()));
        words.flag("--order-seed", self.seed());
        // A second try could turn the failure green.
        let retries = self.settings.running.retries;
        words.flag("--retries", (retries > 0).then_some(0));
        self.command(words, None)
    }

    fn has_other_orders(&self, position: usize) -> bool {
        let plan = self.plan;
        let mut scope = 0..plan.tasks.len();
        if !self.settings.selection.has_name_filters() {
            scope = plan.unit_positions(plan.unit_of(plan.root_of(position)));
        }
        let orders = |at: usize| plan.suite.def(plan.tasks[at].test).options.orders;
        scope.any(|other| other != position && orders(other).is_some())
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
        shell_command(&[launcher.clone(), words.0].concat())
    }
}
