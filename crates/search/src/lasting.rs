//! Orders for findings that may rest on state which lasted for the whole search.

use super::hunt::late_order;
use super::{Diagnosis, Finding, Group, SharedOrder};

impl Finding {
    /// Gives the finding an order that also fails if the state which the victim shares with `sharers`
    /// starts afresh. The shortest failing order may have failed for what earlier trials left there.
    pub fn include_sharers(&mut self, root: &Group, sharers: &[usize]) {
        let whole = match self.diagnosis {
            Diagnosis::OutlivesProcess {
                passed_at_first: true,
            } => late_order(root, self.victim, 0),
            // It failed in the first round, which ran the order at hand on fresh state.
            Diagnosis::OutlivesProcess { .. } | Diagnosis::AlwaysFails => {
                (0..=self.victim).collect()
            }
            _ => return,
        };
        let is_wanted = root.marks(&[sharers, &[self.victim]].concat());
        let wanted = Vec::from_iter(whole.iter().copied().filter(|&test| is_wanted[test]));
        self.order = SharedOrder::of(&root.only(&whole, &wanted));
    }
}
