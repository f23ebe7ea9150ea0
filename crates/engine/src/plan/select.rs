//! Which tests were asked for.

use super::pattern::{Narrowed, Pattern};
use super::task::push_run;
use super::{Request, Task, editor};
use crate::base::suggest;
use crate::choice::Ignored;
use crate::suite::CaseRef;
use crate::suite::defs::Def;
use crate::suite::{MANUAL, Test};

pub(super) struct Selector<'a> {
    request: Request<'a>,
    filters: Vec<Pattern>,
    skips: Vec<Pattern>,
    /// rust-analyzer adds `--include-ignored` to every run, and means only the test that it names.
    is_by_editor: bool,
    /// How many tests only the `manual` tag kept out.
    left_out_as_manual: std::cell::Cell<usize>,
}

/// The name filters, narrowed to one class or module.
pub(super) struct NameFilters<'a> {
    wanted: Narrowed<'a>,
    skipped: Narrowed<'a>,
}

impl NameFilters<'_> {
    pub(super) fn excludes_all(&self) -> bool {
        self.wanted.matches_none() || self.skipped.matches_all
    }

    fn includes(&self, name: &str) -> bool {
        self.wanted.matches(name) && !self.skipped.matches(name)
    }
}

impl<'a> Selector<'a> {
    pub(super) fn new(request: Request<'a>) -> Self {
        let selection = request.selection;
        let pattern = |filter: &String| Pattern::new(filter, selection, request.suite);
        Self {
            request,
            filters: selection.filters.iter().flat_map(pattern).collect(),
            skips: selection.skip.iter().flat_map(pattern).collect(),
            is_by_editor: editor::is_by_editor(selection, request.suite),
            left_out_as_manual: 0.into(),
        }
    }

    /// For when nothing was selected: takes the filter as the name of tests in classes, if there
    /// are any, and gives a note that says so.
    pub(super) fn try_bare_name(&mut self) -> Option<String> {
        let selection = self.request.selection;
        let ids = editor::ids_of_bare_name(selection, self.request.suite);
        let filter = selection.filters.first().filter(|_| !ids.is_empty())?;
        let note = format!(
            "no test has the id {filter}; taking it for {}",
            ids.join(", ")
        );
        self.filters = ids.into_iter().map(Pattern::Exact).collect();
        Some(note)
    }

    /// `prefix` is the id of the class, or else of a module.
    pub(super) fn names(&self, prefix: &str, class: Option<usize>) -> NameFilters<'_> {
        let classes = &self.request.suite.classes;
        let top_level = class.map(|class| classes[classes[class].path[0]].written_length());
        let mut wanted = Narrowed::new(&self.filters, prefix, top_level);
        wanted.matches_all |= self.request.selection.filters.is_empty();
        NameFilters {
            wanted,
            skipped: Narrowed::new(&self.skips, prefix, top_level),
        }
    }

    /// Appends the selected tasks of one test.
    pub(super) fn select(
        &self,
        test: Test,
        def: &Def,
        names: &NameFilters<'_>,
        tasks: &mut Vec<Task>,
    ) {
        let options = def.options;
        if matches!((options.cases, options.repeat), (None, None)) && !names.includes(def.name) {
            return;
        }
        let selection = self.request.selection;
        let tags = self.request.suite.tags(test);
        if (selection.ignored == Ignored::Only && self.request.suite.ignore(test).is_none())
            || (selection.exclude_should_panic && options.should_panic.is_some())
            || selection
                .tags
                .as_ref()
                .is_some_and(|filter| !filter.accepts(&tags))
        {
            return;
        }
        // There are no cases to match against, so a filter that names one names the test.
        if self.request.cases.refusal(test).is_some()
            && !names.includes(def.name)
            && !names.wanted.reaches_into(def.name)
        {
            return;
        }
        let before = tasks.len();
        self.expand(test, &|name| names.includes(name), tasks);
        if self.is_left_out_as_manual(test) {
            self.left_out_as_manual
                .update(|count| count + tasks.len() - before);
            tasks.truncate(before);
        }
    }

    /// Every task of a test that a selected one needs. `is_asked_for` says that a filter names it
    /// too, or that an ignored test depends on it, and so could never run without it.
    pub(super) fn needed(&self, test: Test, is_asked_for: bool) -> Vec<Task> {
        let mut tasks = Vec::new();
        self.expand(test, &|_| true, &mut tasks);
        let reason = match self.request.suite.def(test).options.ignore {
            _ if self.is_left_out_as_manual(test) => format!("runs only with --tags {MANUAL}"),
            Some(reason) if self.is_by_editor && !is_asked_for => reason.to_owned(),
            _ => return tasks,
        };
        for task in &mut tasks {
            task.ignored = Some(reason.clone());
        }
        tasks
    }

    /// Selects all of a test in a class that something depends on. Its tasks that were asked for start
    /// at `first`. Returns how many more will run.
    pub(super) fn select_the_rest(&self, test: Test, first: usize, tasks: &mut Vec<Task>) -> usize {
        let asked = tasks.len() - first;
        let mut all = self.needed(test, asked > 0);
        // `--ignored` and an editor's `--include-ignored` are meant for what they select.
        let is_meant = asked > 0
            || (self.request.selection.ignored == Ignored::Included && !self.is_by_editor);
        if let Some(reason) = self.request.suite.ignore(test).filter(|_| !is_meant) {
            all.iter_mut()
                .for_each(|task| task.ignored = Some(reason.to_owned()));
        }
        let added = all
            .iter()
            .filter(|task| task.runs())
            .count()
            .saturating_sub(asked);
        tasks.truncate(first);
        tasks.append(&mut all);
        added
    }

    fn is_left_out_as_manual(&self, test: Test) -> bool {
        let selection = self.request.selection;
        self.request.suite.tags(test).has(MANUAL)
            && !selection.with_manual
            && !selection
                .tags
                .as_ref()
                .is_some_and(|filter| filter.names.iter().any(|name| name == MANUAL))
    }

    /// `includes` is asked about cases and repetitions only.
    fn expand(&self, test: Test, includes: &dyn Fn(&str) -> bool, tasks: &mut Vec<Task>) {
        let (suite, selection) = (self.request.suite, self.request.selection);
        let (def, first) = (suite.def(test), tasks.len());
        let ignored = match selection.ignored {
            _ if selection.benchmarks_only => Some(String::new()),
            Ignored::Reported => suite.ignore(test).map(str::to_owned),
            Ignored::Included | Ignored::Only => None,
        };
        if matches!((def.options.cases, def.options.repeat), (None, None))
            || self.request.cases.refusal(test).is_some()
        {
            tasks.push(Task {
                test,
                case: None,
                run: None,
                ignored,
                is_unmet: false,
            });
            return self.request.requirements.apply(&mut tasks[first..]);
        }
        let list = self.request.cases.of(test);
        let mut name = def.name.to_owned();
        for index in 0..list.map_or(1, |list| list.values.len()) {
            for run in 0..def.options.repeat.unwrap_or(1) {
                let run = def.options.repeat.map(|_| run);
                name.truncate(def.name.len());
                if let Some(list) = list {
                    list.push_name(index, &mut name);
                }
                push_run(&mut name, run);
                if includes(&name) {
                    let case = list.map(|list| Box::new(list.case(index)));
                    tasks.push(Task {
                        test,
                        case,
                        run,
                        ignored: ignored.clone(),
                        is_unmet: false,
                    });
                }
            }
        }
        self.request.requirements.apply(&mut tasks[first..]);
        let repeat = def.options.repeat.unwrap_or(1);
        if list.is_some_and(|list| list.values.len() * repeat == tasks.len() - first) {
            let cases = tasks[first..]
                .iter()
                .step_by(repeat)
                .flat_map(|task| &task.case);
            let digest = cases.fold(0, |sum, case| CaseRef::digest(sum, &case.text));
            for case in tasks[first..].iter_mut().flat_map(|task| &mut task.case) {
                case.digest = Some(digest);
            }
        }
    }

    /// Says why a filter found less than it names.
    pub(super) fn note(&self) -> Option<String> {
        let count = self.left_out_as_manual.get();
        (count > 0 && !self.filters.is_empty())
            .then(|| format!("left out {count} tagged `{MANUAL}`; add --tags {MANUAL} to run them"))
    }

    /// One for each tag in the expression that no test carries.
    pub(super) fn warnings(&self) -> Vec<String> {
        let Some(filter) = &self.request.selection.tags else {
            return Vec::new();
        };
        let suite = self.request.suite;
        let mut known = Vec::new();
        suite.for_each_test(&mut |test, _| {
            let tags = suite.tags(test);
            for tag in tags.own.iter().chain(tags.inherited) {
                if !known.contains(tag) {
                    known.push(*tag);
                }
            }
        });
        let unknown = filter
            .names
            .iter()
            .map(String::as_str)
            .filter(|name| !known.contains(name));
        let warning = |name| match suggest::nearest(name, &known) {
            Some(nearest) => format!("no test has the tag {name:?}: did you mean {nearest:?}?"),
            None => format!("no test has the tag {name:?}"),
        };
        unknown.map(warning).collect()
    }
}
