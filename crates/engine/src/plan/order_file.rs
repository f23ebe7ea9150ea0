//! `--order-file`: exactly these ids, in this order.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::{
    Arrangement, Defaults, HistoryEffect, Joining, Plan, Request, Requirements, Task, last_failed,
};
use crate::base::{Refusal, refuse, suggest, text_file};
use crate::choice::{Ignored, Selection};

/// The first line of an order file that is to run as a trial of a search does.
pub const TRIAL_MARK: &str = "#! trial";
const MOST_MEBIBYTES: u64 = 64;

/// The file of `--order-file`, which has been read but not parsed.
#[derive(Clone)]
pub struct OrderFile {
    /// The path, as errors name it.
    pub(crate) path: String,
    pub(crate) text: String,
}

impl OrderFile {
    /// Reads the file. An error names it.
    pub fn read(path: &Path) -> Result<Self, Refusal> {
        Ok(Self {
            path: path.to_string_lossy().into_owned(),
            text: text_file::read(path, MOST_MEBIBYTES)?,
        })
    }

    /// Returns whether a search has written the file, so that it runs as a trial does.
    pub fn is_of_trial(&self) -> bool {
        self.text.starts_with(TRIAL_MARK)
    }

    /// Naming a test is asking for it, so ignored and `manual` ones run too, and nothing is added.
    /// Name filters and `--last-failed` leave lines out.
    pub(crate) fn arrange(&self, request: Request<'_>) -> Result<Arrangement, Refusal> {
        // The user's requirements are evaluated only for the tests that the file names.
        let requirements = &Requirements::new(request.suite, None);
        let plan = |selection: Selection| {
            let selection = &Selection {
                ignored: Ignored::Included,
                tags: None,
                with_manual: true,
                exclude_should_panic: false,
                benchmarks_only: false,
                no_deps: true,
                last_failed: false,
                ..selection
            };
            let arrangement = Arrangement::new(Request {
                selection,
                requirements,
                ..request
            })?;
            Ok::<_, Refusal>(Plan::unchecked(
                request.suite,
                arrangement,
                Defaults::default(),
            ))
        };
        let all = plan(Selection::default())?;
        all.refuse_duplicates()?;
        let mut positions = self.positions(&all)?;
        if request.selection.has_name_filters() {
            let named = plan(request.selection.clone())?;
            let ids: HashSet<&String> = named.ids.iter().collect();
            positions.retain(|&position| ids.contains(&all.ids[position]));
        }
        let (mut past, mut notes) = (HistoryEffect::default(), Vec::new());
        let mut tasks: Vec<Task> = positions.iter().map(|&at| all.tasks[at].clone()).collect();
        request.requirements.apply_to_list(&mut tasks);
        if request.selection.last_failed && !tasks.is_empty() {
            let (stays, note) = last_failed::narrow(request, &tasks, &mut past);
            let mut stays = stays.unwrap_or_default().into_iter();
            tasks.retain(|_| stays.next() != Some(false));
            notes.push(note);
        }
        Ok(Arrangement {
            joining: Joining::Everything {
                shares_state: false,
            },
            filtered_out: request.cases.total - tasks.len(),
            tasks,
            ordering: all.ordering,
            notes,
            history: past,
            lists: all.lists,
            ..Arrangement::default()
        })
    }

    /// Each id with its line. A line of `--list` will do for one.
    fn ids(&self, has_libtest_ids: bool) -> impl Iterator<Item = (usize, &str)> {
        (1..)
            .zip(self.text.lines())
            .filter_map(move |(line, text)| {
                // An id of libtest's may hold a raw identifier.
                let is_raw = |before: &str| before.trim_start() == "r" || before.ends_with("::r");
                let mut signs = text.match_indices('#').map(|(at, _)| at);
                let comment = signs.find(|&at| !is_raw(&text[..at]) || !has_libtest_ids);
                let id = text[..comment.unwrap_or(text.len())].trim();
                (!id.is_empty()).then(|| (line, id.strip_suffix(": test").unwrap_or(id)))
            })
    }

    pub(super) fn positions(&self, all: &Plan) -> Result<Vec<usize>, Refusal> {
        let (path, suite) = (&self.path, all.suite);
        let by_id: HashMap<&str, usize> = all.ids.iter().map(String::as_str).zip(0..).collect();
        let mut line_of_position = vec![None; all.ids.len()];
        let mut last_line_of_class = vec![None; suite.classes.len()];
        let mut open: &[usize] = &[];
        let mut positions = Vec::new();
        for (line, id) in self.ids(suite.has_libtest_ids) {
            let place = || format!("{path}:{line}");
            let Some(&position) = by_id.get(id) else {
                refuse!(place() => "{}", unknown(id, all));
            };
            if let Some(first) = line_of_position[position].replace(line) {
                refuse!(
                    place() => "{id} is repeated from line {first}: a test runs once"
                );
            }
            let classes = suite.path(all.tasks[position].test);
            // A worker may run other units between the tests of a `parallel` class.
            for class in classes
                .iter()
                .filter(|&&it| !suite.classes[it].options().parallel)
            {
                if let Some(last) = last_line_of_class[*class].replace(line)
                    && !open.contains(class)
                {
                    let class = &suite.classes[*class].id;
                    refuse!(
                        place() => "this splits the class {class}, which ended on line {last}: keep a class's tests together"
                    );
                }
            }
            open = classes;
            positions.push(position);
        }
        if positions.is_empty() {
            refuse!(
                format!("{path}:1") => "this order file is empty, so nothing would run: write one id per line"
            );
        }
        Ok(positions)
    }
}

fn unknown(id: &str, all: &Plan) -> String {
    // Comparing a huge line with every id would take minutes.
    const LONGEST_SHOWN: usize = 200;
    let id: String = id.chars().take(LONGEST_SHOWN).collect();
    let inside = format!("{id}::");
    let known: Vec<&str> = all.ids.iter().map(String::as_str).collect();
    let hint = match known.iter().find(|other| other.starts_with(&inside)) {
        Some(first) => format!("list the tests in it one by one, such as {first}"),
        None => match suggest::nearest(&id, &known) {
            Some(nearest) => format!("did you mean {nearest:?}?"),
            None => "--list prints the ids".to_owned(),
        },
    };
    format!("no test has the id {id:?}\n  {hint}")
}
