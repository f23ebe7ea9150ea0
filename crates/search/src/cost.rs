//! Counts the pairs of a suite, and estimates what covering them takes, without listing them.

use super::Cost;
use super::outline::{Branch, Outline, SiblingBlock};

/// The number of pairs, and their cost given that the first `whole_rounds` run every test.
pub(super) fn estimate(outline: &Outline, whole_rounds: usize) -> (usize, Cost) {
    let (mut pairs, mut rounds, mut executions) = (0, whole_rounds, 0.0);
    for block in &outline.blocks {
        let branches = &outline.branches[block.branches.clone()];
        if branches.len() == 1 {
            continue;
        }
        let own = pairs_between(branches, block.offset);
        pairs += own;
        // A round goes from one member to the next at most this often.
        rounds = rounds.max(own.div_ceil(branches.len() - 1));
        rounds = rounds.max(visits_to_widest(outline, block));
        // Each pair runs the test that ends a member, or all of the member that is bound.
        let (mut tests, mut lasts) = (0, 0);
        for branch in branches {
            let is_bound = |&test: &usize| {
                outline.paths[test]
                    .last()
                    .is_some_and(|&at| outline.branches[at].is_bound)
            };
            tests += branch.lasts.len() * branch.tests.clone().filter(is_bound).count().max(1);
            lasts += branch.lasts.len();
        }
        executions += own as f64 * tests as f64 / lasts as f64;
    }
    let short_share = 1.0 - whole_rounds as f64 / rounds.max(1) as f64;
    let executions = whole_rounds * outline.paths.len() + (executions * short_share) as usize;
    (pairs, Cost { rounds, executions })
}

/// The pairs that lead from one of these siblings to another.
fn pairs_between(branches: &[Branch], offset: usize) -> usize {
    // Most members have one first and one last test, so counting bits does for all but these.
    let mut wide: Vec<usize> = Vec::new();
    let (mut pairs, mut all_firsts, mut all_lasts) = (0, 0, 0);
    for (index, branch) in branches.iter().enumerate() {
        let (mut firsts, mut lasts) = (all_firsts - branch.depth, all_lasts - branch.depth);
        if branch.depth > 0 {
            for &other in &wide {
                if branch.before.contains(offset + other) {
                    firsts -= branches[other].firsts.len() - 1;
                    lasts -= branches[other].lasts.len() - 1;
                }
            }
        }
        pairs += branch.lasts.len() * firsts + lasts * branch.firsts.len();
        all_firsts += branch.firsts.len();
        all_lasts += branch.lasts.len();
        if branch.firsts.len() + branch.lasts.len() > 2 {
            wide.push(index);
        }
    }
    pairs
}

/// A round enters and leaves a member once, so the one with most ways in and out sets the pace.
fn visits_to_widest(outline: &Outline, block: &SiblingBlock) -> usize {
    let branches = &outline.branches;
    let ways = |&at: &usize| branches[at].firsts.len() + branches[at].lasts.len();
    let Some(widest) = block.branches.clone().max_by_key(ways) else {
        return 0;
    };
    let (mut entering, mut leaving) = (0, 0);
    for other in block.branches.clone() {
        if outline.are_free(widest, other) {
            entering += branches[other].lasts.len() * branches[widest].firsts.len();
            leaving += branches[widest].lasts.len() * branches[other].firsts.len();
        }
    }
    entering.max(leaving)
}
