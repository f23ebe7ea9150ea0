//! The commands that replay a failure. All that a variable set is spelt as a flag, so a command
//! works in another shell too.

use std::path::Path;
use std::sync::OnceLock;

use crate::base::duration;
use crate::base::phrase::shell_command;
use crate::event::Record;
use crate::plan::Plan;
use crate::settings::{DefaultOrderer, Ignored, Settings};

pub(super) struct Replay {
    plan: &'static Plan,
    settings: &'static Settings,
    seed_matters: bool,
    /// The words before the arguments. Finding them reads files, so it waits for a failure.
    launcher: OnceLock<Vec<String>>,
}

impl Replay {
    pub(super) fn new(plan: &'static Plan, settings: &'static Settings) -> Self {
        Self {
            plan,
            settings,
            seed_matters: plan.uses_seed,
            launcher: OnceLock::new(),
        }
    }

    pub(super) fn seed_was_read(&mut self) {
        self.seed_matters = true;
    }

    /// The seed, if anything has used it.
    pub(super) fn seed(&self) -> Option<u64> {
        self.seed_matters.then_some(self.plan.ordering.seed)
    }

    pub(super) fn seed_line(&self) -> Option<String> {
        self.seed().map(|_| {
            format!(
                "replay this order with: {}",
                shell_command(&self.order_flags())
            )
        })
    }

    /// Tests share state, so this runs all of the failed test's unit that ran this time.
    pub(super) fn failure(&self, record: &Record) -> String {
        let (plan, selection) = (self.plan, &self.settings.selection);
        let root = record
            .subject
            .position()
            .map(|position| plan.root_of(position));
        let alone = root.filter(|&root| plan.unit_of(root).roots.len() == 1);
        let is_narrowed = selection.has_name_filters();
        let mut words = match (record.subject.position(), alone) {
            // Another test with `orders` might not fit the order.
            (Some(position), _)
                if record.failing_order.is_some() && self.has_other_orders(position) =>
            {
                exactly(&plan.ids[position])
            }
            (_, Some(root)) if !is_narrowed || selection.names_units => {
                exactly(&plan.root_id(root))
            }
            _ if selection.names_units => Vec::new(),
            _ => {
                let skips = selection.skip.iter().map(|skip| format!("--skip={skip}"));
                let exact = selection.exact.then(|| "--exact".to_owned());
                selection
                    .filters
                    .iter()
                    .cloned()
                    .chain(skips)
                    .chain(exact)
                    .collect()
            }
        };
        let switches = [
            ("--ignored", selection.ignored == Ignored::Only),
            ("--include-ignored", selection.ignored == Ignored::Included),
            ("--exclude-should-panic", selection.exclude_should_panic),
            ("--no-deps", selection.no_deps),
        ];
        words.extend(
            switches
                .iter()
                .filter(|(_, is_on)| *is_on)
                .map(|(flag, _)| (*flag).to_owned()),
        );
        words.extend(
            selection
                .tags
                .iter()
                .flat_map(|tags| flag("--tags", &tags.text)),
        );
        words.extend(
            plan.ordering
                .file
                .iter()
                .flat_map(|path| flag("--order-file", &path.to_string_lossy())),
        );
        words.extend(self.order_flags());
        self.command(words, record.failing_order.as_deref())
    }

    /// Runs the tests that this file names.
    pub(super) fn order_file(&self, path: &Path) -> String {
        let mut words = flag("--order-file", &path.to_string_lossy());
        words.extend(self.seed_flag());
        // A second try could turn the failure green.
        if self.settings.running.retries > 0 {
            words.extend(flag("--retries", "0"));
        }
        self.command(words, None)
    }

    fn has_other_orders(&self, position: usize) -> bool {
        let plan = self.plan;
        let scope = if self.settings.selection.has_name_filters() {
            0..plan.tasks.len()
        } else {
            plan.unit_positions(plan.unit_of(plan.root_of(position)))
        };
        scope.into_iter().any(|other| {
            other != position
                && plan
                    .suite
                    .def(plan.tasks[other].test)
                    .options
                    .orders
                    .is_some()
        })
    }

    /// A seed that the order does not use would imply `--order random`, so then the order is named too.
    fn order_flags(&self) -> Vec<String> {
        let ordering = &self.plan.ordering;
        let must_name = self.seed_matters && !self.plan.uses_seed;
        let name = |default: DefaultOrderer| {
            default
                .named
                .map(|named| named.name)
                .or(must_name.then_some("source"))
        };
        let mut words = match (name(ordering.methods), name(ordering.classes)) {
            (Some(methods), Some(classes)) if methods == classes => flag("--order", methods),
            (methods, classes) => {
                let methods = methods
                    .into_iter()
                    .flat_map(|name| flag("--method-order", name));
                methods
                    .chain(
                        classes
                            .into_iter()
                            .flat_map(|name| flag("--class-order", name)),
                    )
                    .collect()
            }
        };
        words.extend(self.seed_flag());
        words
    }

    fn seed_flag(&self) -> Vec<String> {
        self.seed()
            .map_or_else(Vec::new, |seed| flag("--order-seed", &seed.to_string()))
    }

    fn command(&self, mut words: Vec<String>, failing_order: Option<&str>) -> String {
        let settings = self.settings;
        words.extend(
            settings
                .config
                .iter()
                .flat_map(|path| flag("--config", &path.to_string_lossy())),
        );
        words.extend(
            settings
                .running
                .timeout
                .iter()
                .flat_map(|&timeout| flag("--timeout", &duration::exact(timeout))),
        );
        let mut params = settings.explicit_params.clone();
        if let Some(order) = failing_order {
            params.set("order", order);
        }
        words.extend(
            params
                .iter()
                .flat_map(|(key, value)| flag("--param", &format!("{key}={value}"))),
        );
        let launcher = self.launcher.get_or_init(|| settings.launch.command());
        shell_command(&[launcher.clone(), words].concat())
    }
}

fn exactly(id: &str) -> Vec<String> {
    vec![id.to_owned(), "--exact".to_owned()]
}

fn flag(name: &str, value: &str) -> Vec<String> {
    if value.starts_with('-') {
        vec![format!("{name}={value}")]
    } else {
        vec![name.to_owned(), value.to_owned()]
    }
}
