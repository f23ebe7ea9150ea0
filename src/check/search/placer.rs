//! Turns a wished-for order of siblings into the nearest one that keeps their declared order.

use std::collections::VecDeque;

use super::suite::LANES;
use super::{Group, Member, Node};
use crate::base::sort;

/// Builds one row. Members are counted from the start of the slice that it is given.
pub(super) struct Placer<'a> {
    members: &'a [Member],
    /// Siblings ahead of the slice. They count as placed.
    offset: usize,
    wish: Vec<usize>,
    /// Each lane by rank, from its first member that is not placed.
    lanes: [VecDeque<usize>; LANES],
    placed: Vec<bool>,
    row: Vec<usize>,
}

impl<'a> Placer<'a> {
    pub(super) fn new(members: &'a [Member], offset: usize, mut wish: Vec<usize>) -> Self {
        let mut by_rank = wish.clone();
        sort::by_key(&mut by_rank, |&member| members[member].rank);
        let mut lanes = <[VecDeque<usize>; LANES]>::default();
        for member in by_rank {
            lanes[members[member].lane].push_back(member);
        }
        // A lane keeps the places wished for it. Pulling low ranks forward instead would bunch
        // them at the start of every row, away from the other lanes.
        let mut ranked = lanes.clone();
        for place in &mut wish {
            let lane = &mut ranked[members[*place].lane];
            *place = lane.pop_front().expect("a lane has a member per place");
        }
        Self {
            members,
            offset,
            wish,
            lanes,
            placed: vec![false; members.len()],
            row: Vec::new(),
        }
    }

    pub(super) fn wish(&self) -> &[usize] {
        &self.wish
    }

    pub(super) fn last(&self) -> Option<usize> {
        self.row.last().copied()
    }

    pub(super) fn is_placed(&self, member: usize) -> bool {
        self.placed[member]
    }

    /// A member that has to be placed ahead of this one and is not yet.
    pub(super) fn blocker(&self, member: usize) -> Option<usize> {
        let member = &self.members[member];
        let lowest = self.lanes[member.lane].front().copied();
        (member.after.iter())
            .filter_map(|sibling| sibling.checked_sub(self.offset))
            .find(|&sibling| !self.placed[sibling])
            .or(lowest.filter(|&lowest| self.members[lowest].rank < member.rank))
    }

    /// Places what is declared before `member`, and nothing else.
    pub(super) fn prepare(&mut self, member: usize) {
        // A loop, since a chain of dependencies can be deeper than the stack.
        let mut waiting = Vec::new();
        let mut current = member;
        loop {
            if let Some(blocker) = self.blocker(current) {
                waiting.push(std::mem::replace(&mut current, blocker));
            } else if let Some(blocked) = waiting.pop() {
                self.push(std::mem::replace(&mut current, blocked));
            } else {
                return;
            }
        }
    }

    pub(super) fn place(&mut self, member: usize) {
        if !self.placed[member] {
            self.prepare(member);
            self.push(member);
        }
    }

    /// Places the rest as wished.
    pub(super) fn finish(mut self) -> Vec<usize> {
        for member in std::mem::take(&mut self.wish) {
            self.place(member);
        }
        self.row
    }

    fn push(&mut self, member: usize) {
        self.placed[member] = true;
        self.row.push(member);
        let lane = &mut self.lanes[self.members[member].lane];
        while lane.front().is_some_and(|&first| self.placed[first]) {
            lane.pop_front();
        }
    }
}

/// A valid order of all tests, with the members of each group as near as may be to what `wish`
/// makes of the order at hand.
pub(super) fn arrange(group: &Group, wish: &mut impl FnMut(&mut [usize])) -> Vec<usize> {
    let mut row: Vec<_> = (0..group.members.len()).collect();
    wish(&mut row);
    let mut order = Vec::new();
    for member in Placer::new(&group.members, 0, row).finish() {
        match &group.members[member].node {
            Node::Test(test) => order.push(*test),
            Node::Group(inner) => order.extend(arrange(inner, wish)),
        }
    }
    order
}
