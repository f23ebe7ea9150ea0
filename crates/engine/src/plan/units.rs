//! Cuts a plan into what must stay together.

use std::ops::Range;

use super::orderers::Arranger;
use super::{Claims, Root, Task};
use crate::order::OrdererKind;
use crate::suite::{Suite, Test};

// What nextest calls the units that have no id. No id holds a hyphen, so none can collide.
pub(super) const EVERYTHING: &str = "all-in-order";
pub(super) const FREE_TESTS: &str = "free-tests-in-order";
/// This and the id of their first class name all the units that edges connect.
pub(super) const CONNECTED: &str = "connected-to-";
/// Names the ignored tests of a unit that has others too.
pub const IGNORED_SUFFIX: &str = "::ignored-tests";

/// Roots that run one after another in one slot.
pub struct Unit {
    /// The indices of its roots.
    pub roots: Range<usize>,
    /// The name of a unit that an order holds together. Any other goes by the id of its root.
    pub(super) name: Option<&'static str>,
    /// Later roots may rely on what earlier ones left in the process, so a crash ends the unit.
    /// Otherwise they are only together so that the order can be replayed.
    pub(crate) shares_state: bool,
}

impl Unit {
    /// Whether an order holds it together. Otherwise it is one class or free test.
    pub fn is_merged(&self) -> bool {
        self.name.is_some()
    }
}

/// Which roots an order holds together in one unit. [`Unit`] says what sharing state means.
#[derive(Clone, Copy, Default)]
pub enum Joining {
    /// Each root is a unit.
    #[default]
    Nothing,
    /// All free tests are one unit.
    FreeTests {
        /// Whether they are joined for the sake of their state.
        shares_state: bool,
    },
    /// All roots are one unit.
    Everything {
        /// Whether they are joined for the sake of their state.
        shares_state: bool,
    },
}

impl Joining {
    /// Order outranks parallelism. What is declared anywhere in the binary counts, selected or not,
    /// so that a filter does not change the units.
    pub(super) fn new(suite: &Suite, arranger: &Arranger<'_>) -> Self {
        let of_classes = sharing(suite.has_ordered_class(), arranger.classes.kind, arranger);
        match (of_classes, Self::sharing_of_free_tests(suite, arranger)) {
            (Some(shares_state), _) => Self::Everything { shares_state },
            // To nextest, those free tests and all that they wait for would be one unit in any case.
            (None, Some(shares_state))
                if arranger.ordering.random_keeps_units && suite.edges.has_free_tests() =>
            {
                Self::Everything { shares_state }
            }
            (None, Some(shares_state)) => Self::FreeTests { shares_state },
            (None, None) => Self::Nothing,
        }
    }

    /// Returns whether the free tests have an order among themselves that must hold.
    pub(super) fn holds_free_tests(suite: &Suite, arranger: &Arranger<'_>) -> bool {
        Self::sharing_of_free_tests(suite, arranger).is_some()
    }

    fn sharing_of_free_tests(suite: &Suite, arranger: &Arranger<'_>) -> Option<bool> {
        sharing(
            suite.has_ordered_free_test(),
            arranger.methods.kind,
            arranger,
        )
    }
}

/// Returns `None` if this default orderer joins no roots, and else whether they share state.
fn sharing(is_declared: bool, default: OrdererKind, arranger: &Arranger<'_>) -> Option<bool> {
    match default {
        _ if is_declared => Some(true),
        OrdererKind::Source | OrdererKind::FailedFirst | OrdererKind::RunDefault => None,
        OrdererKind::Random if arranger.ordering.random_keeps_units => None,
        OrdererKind::Random => Some(false),
        _ => Some(true),
    }
}

/// Returns the name of all that edges connect with this test, if any edge touches it.
pub(super) fn connected_name(suite: &Suite, test: Test) -> Option<String> {
    let class = match suite.path(test) {
        [top_level, ..] => *top_level,
        [] => suite.top_level_edges(test).first()?.target,
    };
    Some(format!(
        "{CONNECTED}{}",
        suite.classes[suite.edges.leader(class)?].written_id()
    ))
}

/// Returns the ids of the top-level classes and free tests that go by such a name.
pub(super) fn connected_ids(suite: &'static Suite, name: &str) -> Vec<String> {
    let has_name = |test: &Test| connected_name(suite, *test).as_deref() == Some(name);
    let classes = suite
        .top_level
        .iter()
        .filter(|&&class| has_name(&Test::of(class, 0)));
    let free = (0..suite.free.len())
        .map(|index| Test { class: None, index })
        .filter(has_name);
    (classes.map(|&class| suite.classes[class].id.clone()))
        .chain(free.map(|test| suite.id(test)))
        .collect()
}

/// Returns the units, and tells each root which one it is in.
pub(super) fn cut(
    suite: &Suite,
    tasks: &[Task],
    roots: &mut [Root],
    joining: Joining,
) -> Vec<Unit> {
    let test_of = |root: &Root| tasks[root.positions.start].test;
    let (joined, name, shares_state) = match joining {
        Joining::Nothing => (0..0, "", false),
        Joining::FreeTests { shares_state } => {
            let is_free = |root: &Root| test_of(root).class.is_none();
            let (first, last) = (
                roots.iter().position(is_free),
                roots.iter().rposition(is_free),
            );
            (
                first.unwrap_or(0)..last.map_or(0, |last| last + 1),
                FREE_TESTS,
                shares_state,
            )
        }
        Joining::Everything { shares_state } => (0..roots.len(), EVERYTHING, shares_state),
    };
    share_claims(&mut roots[joined.clone()]);
    let (mut units, mut last) = (Vec::<Unit>::new(), None);
    for (at, root) in roots.iter_mut().enumerate() {
        let (test, is_joined) = (test_of(root), joined.contains(&at));
        // The cases of a free test stay together, unless it says otherwise.
        let continues = if is_joined {
            at > joined.start
        } else {
            last == Some(test) && !suite.is_parallel(test)
        };
        match units.last_mut() {
            Some(unit) if continues => unit.roots.end += 1,
            _ => units.push(Unit {
                roots: at..at + 1,
                name: is_joined.then_some(name),
                shares_state: is_joined && shares_state,
            }),
        }
        (root.unit, last) = (units.len() - 1, Some(test));
    }
    units
}

/// Gives each root the claims of them all.
fn share_claims(roots: &mut [Root]) {
    let mut claims = Claims::default();
    for root in &*roots {
        claims.add_all(&root.claims);
    }
    for root in roots {
        root.claims.clone_from(&claims);
    }
}
