//! Cuts a plan into what must stay together.

use std::ops::Range;

use super::orderers::Arranger;
use super::{Claims, Root, Task};
use crate::order::Kind;
use crate::suite::Suite;

// What nextest calls the units that have no id. No id holds a hyphen, so none can collide.
pub(super) const EVERYTHING: &str = "all-in-order";
pub(super) const FREE_TESTS: &str = "free-tests-in-order";
/// Names the ignored tests of a unit that has others too.
pub(crate) const IGNORED_SUFFIX: &str = "::ignored-tests";

/// Roots that run one after another in one slot.
pub(crate) struct Unit {
    pub(crate) roots: Range<usize>,
    /// The name of a unit that an order holds together. Any other goes by the id of its root.
    pub(super) name: Option<&'static str>,
    /// Later roots may rely on what earlier ones left in the process, so a crash ends the unit.
    /// Otherwise they are only together so that the order can be replayed.
    pub(crate) shares_state: bool,
}

impl Unit {
    /// Whether an order holds it together. Otherwise it is one class or free test.
    pub(crate) fn is_merged(&self) -> bool {
        self.name.is_some()
    }
}

/// Which roots an order holds together in one unit. [`Unit`] says what sharing state means.
#[derive(Clone, Copy, Default)]
pub(crate) enum Joining {
    #[default]
    Nothing,
    FreeTests {
        shares_state: bool,
    },
    Everything {
        shares_state: bool,
    },
}

impl Joining {
    /// Order outranks parallelism. What is declared anywhere in the binary counts, selected or not,
    /// so that a filter does not change the units.
    pub(super) fn new(suite: &Suite, arranger: &Arranger<'_>) -> Self {
        let sharing = |is_declared: bool, default: Kind| match default {
            _ if is_declared => Some(true),
            Kind::Source | Kind::FailedFirst | Kind::RunDefault => None,
            Kind::Random if arranger.ordering.random_keeps_units => None,
            Kind::Random => Some(false),
            _ => Some(true),
        };
        if let Some(shares_state) = sharing(suite.has_ordered_class(), arranger.classes.kind) {
            Self::Everything { shares_state }
        } else if let Some(shares_state) =
            sharing(suite.has_ordered_free_test(), arranger.methods.kind)
        {
            Self::FreeTests { shares_state }
        } else {
            Self::Nothing
        }
    }
}

/// Returns the units, and tells each root which one it is in.
pub(super) fn cut(tasks: &[Task], roots: &mut [Root], joining: Joining) -> Vec<Unit> {
    let test_of = |root: &Root| tasks[root.positions.start].test;
    let (joined, name, shares_state) = match joining {
        Joining::Nothing => (0, "", false),
        Joining::FreeTests { shares_state } => {
            let free = roots.partition_point(|root| test_of(root).class.is_none());
            (free, FREE_TESTS, shares_state)
        }
        Joining::Everything { shares_state } => (roots.len(), EVERYTHING, shares_state),
    };
    let mut units = Vec::new();
    if joined > 0 {
        share_claims(&mut roots[..joined]);
        units.push(Unit {
            roots: 0..joined,
            name: Some(name),
            shares_state,
        });
    }
    let mut last = None;
    for (at, root) in roots.iter_mut().enumerate().skip(joined) {
        let test = test_of(root);
        match units.last_mut() {
            // The cases of a free test stay together.
            Some(unit) if last == Some(test) => unit.roots.end += 1,
            _ => units.push(Unit {
                roots: at..at + 1,
                name: None,
                shares_state: false,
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
