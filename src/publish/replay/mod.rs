//! The commands that replay a failure. Each setting that a variable gave is spelt as a flag, so a
//! command works in another shell too. Parameters are the exception: they may be secrets.
//!
//! No replay depends on the history. Where that has moved or left out a test, the command names an
//! order file. So it does where the run's filters are too long or too wide to be repeated.

mod narrowing;
mod spelling;

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::order_files;
use crate::base::params::VARIABLE_PREFIX;
use crate::base::phrase::shell_command;
use crate::base::sort;
use crate::launch::Launcher;
use crate::os::exit;
use crate::plan::{Plan, TRIAL_MARK, Unit, gates, past};
use crate::report::{Seed, WholeFile};
use crate::settings::{Settings, least_isolation};
use crate::suite::Test;
use crate::suite::defs::Isolation;
use crate::verdict::TaskResult;
use spelling::Words;

pub(super) struct Replay<'a> {
    plan: &'a Plan,
    settings: &'a Settings,
    /// The plan or a test has used the seed, so every command must carry it.
    pub(super) uses_seed: bool,
    /// This is set once old order files have been removed.
    swept: OnceCell<()>,
    /// The words before the arguments. Finding them reads files, so it waits for a failure.
    launcher: OnceCell<Launcher>,
    /// The run has the temporary folder and the reset of a search's trial.
    pub(super) is_trial: bool,
    has_long_filters: bool,
    // Many failures may share what the remaining fields hold, which takes a look at many tests.
    /// The order file of each range of positions, unless it could not be saved.
    files: RefCell<HashMap<Range<usize>, Option<PathBuf>>>,
    /// Whether the plan has all of the unit that starts with each root.
    whole_units: RefCell<HashMap<usize, bool>>,
    /// The command for a failure in the end of these fixtures.
    of_fixtures: RefCell<HashMap<Vec<usize>, String>>,
    /// The positions of the tests with `orders`.
    with_orders: OnceCell<Vec<usize>>,
}

impl<'a> Replay<'a> {
    pub(super) fn new(plan: &'a Plan, settings: &'a Settings) -> Self {
        Self {
            plan,
            settings,
            uses_seed: plan.uses_seed,
            swept: OnceCell::new(),
            launcher: OnceCell::new(),
            is_trial: false,
            has_long_filters: narrowing::has_long_filters(&settings.selection),
            files: RefCell::default(),
            whole_units: RefCell::default(),
            of_fixtures: RefCell::default(),
            with_orders: OnceCell::new(),
        }
    }

    fn used_seed(&self) -> Option<u64> {
        self.uses_seed.then_some(self.plan.ordering.seed)
    }

    /// Saves an order for a command to name.
    pub(super) fn save_order(
        &self,
        name: &str,
        purpose: &str,
        text: &str,
    ) -> (PathBuf, std::io::Result<()>) {
        self.swept
            .get_or_init(|| order_files::sweep_orders(&self.settings.launch));
        order_files::save_order(&self.settings.launch, name, purpose, text)
    }

    /// Returns the seed and the flags that give this order again, if anything has used the seed.
    pub(super) fn seed(&self) -> Option<Seed> {
        let (value, mut words) = (self.used_seed()?, Words::default());
        let of_file = || self.listed(0..self.plan.tasks.len(), "order");
        match self.plan.history.has_changed_plan.then(of_file).flatten() {
            Some(of_file) => words = of_file,
            None => self.add_order(&mut words, false),
        }
        words.switch("--no-history", self.plan.history.is_consulted);
        let flags = shell_command(&words.0);
        Some(Seed { value, flags })
    }

    /// Tests share state, so this runs all of the failed test's unit that ran this time.
    pub(super) fn failure(&self, result: &TaskResult) -> String {
        let plan = self.plan;
        let root = result.subject.position().map(|at| plan.root_of(at));
        let fixtures = result.ended_fixtures(plan.suite);
        // A root with a process of its own has had the `worker` fixtures to itself.
        let is_alone = root.is_some_and(|it| plan.roots[it].isolation == Isolation::Process);
        if !fixtures.is_empty() && !is_alone {
            let mut known = self.of_fixtures.borrow_mut();
            let command = known.entry(fixtures);
            return command
                .or_insert_with_key(|it| self.users_again(it))
                .clone();
        }
        match self.contested_order(result) {
            None => self.unit_again(root, result.failing_order.as_deref()),
            Some((at, order)) if !self.follows_others(at) => {
                self.rerun(exactly(self.plan.ids[at].clone()), Some(order))
            }
            // The test goes through its orders again, and comes to the same one.
            Some(_) => self.unit_again(root, None),
        }
    }

    /// Any test that used a fixture may have left it in the state that failed its end.
    fn users_again(&self, fixtures: &[usize]) -> String {
        let plan = self.plan;
        let units = narrowing::units_that_use(plan, fixtures);
        if let [unit] = units[..] {
            return self.unit_again(Some(unit.roots.start), None);
        }
        let positions = units.iter().map(|unit| plan.unit_positions(unit));
        let name = &plan.suite.classes[fixtures[0]].id;
        match (!units.is_empty()).then(|| self.save_what_runs(positions, name)) {
            Some(Some(path)) => self.file_again(self.of_file(&path), None),
            _ => self.unit_again(None, None),
        }
    }

    /// Runs the unit of this root, or else the whole plan.
    fn unit_again(&self, root: Option<usize>, failing_order: Option<&str>) -> String {
        let (plan, selection) = (self.plan, &self.settings.selection);
        let has_filters = selection.has_name_filters() && !selection.names_units;
        let Some(root) = root else {
            let needs_file = plan.history.has_changed_plan || self.has_long_filters;
            return match needs_file.then(|| self.listed(0..plan.tasks.len(), "order")) {
                Some(Some(words)) => self.file_again(words, failing_order),
                _ => self.rerun(self.filters(None), failing_order),
            };
        };
        let unit = plan.unit_of(root);
        let is_changed = plan.history.has_changed_plan
            && (unit.is_merged() || has_filters || past::has_changed_root(plan, root));
        // `--skip` alone would run nearly everything again.
        let is_too_wide = has_filters
            && (self.has_long_filters || (selection.filters.is_empty() && !unit.is_merged()));
        if is_too_wide && !is_changed && self.is_whole(unit) {
            return self.rerun(self.root_by_name(root), failing_order);
        }
        let of_file = || self.listed(plan.unit_positions(unit), &plan.unit_name(unit));
        match (is_changed || is_too_wide).then(of_file) {
            Some(Some(words)) => self.file_again(words, failing_order),
            _ => self.rerun(self.filters(Some(root)), failing_order),
        }
    }

    /// Selects a root, and what it has run `after`. What it depends on is selected with it.
    fn root_by_name(&self, root: usize) -> Words {
        let plan = self.plan;
        let earlier = gates::before(plan, &[root]);
        let mut waits = earlier
            .iter()
            .chain([&root])
            .flat_map(|&it| &plan.roots[it].waits);
        let mut words = exactly(plan.root_id(root));
        if self.settings.selection.no_deps || waits.any(|wait| !wait.is_required) {
            let mut classes: Vec<_> = earlier.iter().map(|&it| plan.top_level_id(it)).collect();
            classes.dedup();
            words.0.splice(..0, classes);
        }
        words
    }

    fn is_whole(&self, unit: &Unit) -> bool {
        let mut known = self.whole_units.borrow_mut();
        *(known.entry(unit.roots.start)).or_insert_with(|| narrowing::is_whole(self.plan, unit))
    }

    fn file_again(&self, mut words: Words, failing_order: Option<&str>) -> String {
        self.add_running(&mut words);
        self.add_place(&mut words);
        self.command(words, failing_order)
    }

    /// Returns the flags for an order file of these positions, unless it cannot be saved.
    fn listed(&self, positions: Range<usize>, name: &str) -> Option<Words> {
        let mut files = self.files.borrow_mut();
        let save = || self.save_what_runs(std::iter::once(positions.clone()), name);
        let path = files.entry(positions.clone()).or_insert_with(save);
        Some(self.of_file(path.as_ref()?))
    }

    fn save_what_runs(
        &self,
        ranges: impl Iterator<Item = Range<usize>>,
        name: &str,
    ) -> Option<PathBuf> {
        let mut text = self.start_of_file();
        let plan = self.plan;
        let roots = ranges
            .filter(|it| !it.is_empty())
            .flat_map(|it| plan.root_of(it.start)..=plan.root_of(it.end - 1));
        let mut roots: Vec<usize> = roots.collect();
        roots.extend(gates::before(plan, &roots));
        sort::ascending(&mut roots);
        roots.dedup();
        for root in roots {
            self.list_what_runs(plan.roots[root].positions.clone(), &mut text);
        }
        let (path, saved) = self.save_order(name, "ran", &text);
        let saved = saved.inspect_err(|error| exit::say(format_args!("warning: {error}")));
        saved.is_ok().then_some(path)
    }

    fn start_of_file(&self) -> String {
        match self.is_trial {
            true => format!("{TRIAL_MARK}\n"),
            false => String::new(),
        }
    }

    /// The command of this run, with `--last-failed`.
    pub(super) fn last_failed(&self) -> String {
        let mut words = self.given_filters();
        self.add_selection(&mut words);
        self.add_order(&mut words, true);
        self.add_running(&mut words);
        self.add_place(&mut words);
        words.flag("--test-threads", self.settings.running.workers);
        self.add_common(&mut words, None);
        words.switch("--last-failed", true);
        self.launched(words)
    }

    /// Just the failing order of a test's operations, where [`Self::failure`] cannot name it.
    pub(super) fn order_alone(&self, result: &TaskResult) -> Option<String> {
        let (at, order) = self.contested_order(result)?;
        (self.follows_others(at))
            .then(|| self.rerun(exactly(self.plan.ids[at].clone()), Some(order)))
    }

    /// Runs what ran before the failure in its process, and then its own root.
    pub(super) fn in_context(&self, result: &TaskResult) -> Option<String> {
        let (plan, own) = (self.plan, *result.context.last()?);
        let id = result.subject.id(plan);
        let path = order_files::order_file(&self.settings.launch, &id, "context");
        let mut text = self.start_of_file();
        text += &format!("# What ran in one process, up to {}.\n", plan.root_id(own));
        let mut is_listed = vec![false; plan.roots.len()];
        // An order file selects nothing by itself, so each root follows what it has waited for.
        let with_edges = |&root: &usize| gates::before(plan, &[root]).into_iter().chain([root]);
        for root in result.context.iter().flat_map(with_edges) {
            if !std::mem::replace(&mut is_listed[root], true) {
                self.list_what_runs(plan.roots[root].positions.clone(), &mut text);
            }
        }
        let saved = WholeFile::write(path.clone(), text);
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
    /// skipped for depending on that. A test that lacks what it requires stays if that has failed it.
    fn list_what_runs(&self, positions: Range<usize>, out: &mut String) {
        let mut left_out: Vec<Test> = Vec::new();
        for at in positions {
            let task = &self.plan.tasks[at];
            let mut needs = self.plan.suite.def(task.test).options.depends_on.iter();
            let is_left_out = |&index: &usize| left_out.contains(&Test { index, ..task.test });
            let is_denied = task.is_unmet && self.settings.running.deny.skipped;
            if is_denied || (task.runs() && !needs.any(is_left_out)) {
                out.push_str(&self.plan.ids[at]);
                out.push('\n');
            } else if left_out.last() != Some(&task.test) {
                left_out.push(task.test);
            }
        }
    }

    /// What selects the unit of this root, or else the whole plan.
    fn filters(&self, root: Option<usize>) -> Words {
        let (plan, selection) = (self.plan, &self.settings.selection);
        match root.filter(|&root| !plan.unit_of(root).is_merged()) {
            Some(root) if !selection.has_name_filters() || selection.names_units => {
                self.root_by_name(root)
            }
            _ if selection.names_units => Words::default(),
            _ => {
                let mut words = self.given_filters();
                // It decides which units share a process.
                let workers = self.settings.running.workers;
                words.flag("--test-threads", workers.filter(|_| plan.units.len() > 1));
                words
            }
        }
    }

    fn rerun(&self, mut words: Words, failing_order: Option<&str>) -> String {
        self.add_selection(&mut words);
        self.add_order(&mut words, false);
        self.add_running(&mut words);
        self.add_place(&mut words);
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
        words.flag("--order-seed", self.used_seed());
        words
    }

    /// The position and the failing order of a test, if the parameter for that order would also
    /// reach another test with `orders`, which it might not fit.
    fn contested_order<'r>(&self, result: &'r TaskResult) -> Option<(usize, &'r str)> {
        let (plan, position) = (self.plan, result.subject.position()?);
        let order = result.failing_order.as_deref()?;
        let unit = plan.unit_of(plan.root_of(position));
        let mut scope = 0..plan.tasks.len();
        if !self.settings.selection.has_name_filters() {
            scope = plan.unit_positions(unit);
        }
        let with_orders = self.with_orders.get_or_init(|| {
            let has_orders =
                |&at: &usize| plan.suite.def(plan.tasks[at].test).options.orders.is_some();
            (0..plan.tasks.len()).filter(has_orders).collect()
        });
        let from_start = &with_orders[with_orders.partition_point(|&at| at < scope.start)..];
        let mut in_scope = from_start.iter().take_while(|&&at| at < scope.end);
        let is_contested = in_scope.any(|&other| other != position);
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
}

fn exactly(id: String) -> Words {
    Words(vec![id, "--exact".to_owned()])
}
