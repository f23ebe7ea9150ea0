//! Turns a wished-for order of siblings into the nearest one that keeps their declared order.

use std::collections::VecDeque;

use super::suite::RANKINGS;
use super::{Content, Group, GroupMember};
use procession_base::sort;

/// Builds one row. Members are counted from the start of the slice that it is given.
pub(super) struct Placer<'a> {
    members: &'a [GroupMember],
    /// How many siblings come before the slice. They count as placed.
    offset: usize,
    wish: Vec<usize>,
    /// Each ranking by rank, from its first member that is not placed.
    rankings: [VecDeque<usize>; RANKINGS],
    placed: Vec<bool>,
    row: Vec<usize>,
}

impl<'a> Placer<'a> {
    pub(super) fn new(members: &'a [GroupMember], offset: usize, mut wish: Vec<usize>) -> Self {
        let mut by_rank = wish.clone();
        sort::by_key(&mut by_rank, |&member| members[member].rank);
        let mut rankings = <[VecDeque<usize>; RANKINGS]>::default();
        for member in by_rank {
            rankings[members[member].ranking].push_back(member);
        }
        // A ranking keeps the places wished for it. Pulling low ranks forward instead would bunch
        // them at the start of every row, away from the other rankings.
        let mut ranked = rankings.clone();
        for place in &mut wish {
            let ranking = &mut ranked[members[*place].ranking];
            *place = ranking
                .pop_front()
                .expect("a ranking has a member per place");
        }
        Self {
            members,
            offset,
            wish,
            rankings,
            placed: vec![false; members.len()],
            row: Vec::new(),
        }
    }

    /// A member that has to be placed ahead of this one and is not yet.
    fn blocker(&self, member: usize) -> Option<usize> {
        let member = &self.members[member];
        let lowest = self.rankings[member.ranking].front().copied();
        (member.after.iter())
            .filter_map(|sibling| sibling.checked_sub(self.offset))
            .find(|&sibling| !self.placed[sibling])
            .or(lowest.filter(|&lowest| self.members[lowest].rank < member.rank))
    }

    /// Places what is declared before `member`, and nothing else.
    fn prepare(&mut self, member: usize) {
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
        let ranking = &mut self.rankings[self.members[member].ranking];
        while ranking.front().is_some_and(|&first| self.placed[first]) {
            ranking.pop_front();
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
        match &group.members[member].content {
            Content::Test(test) => order.push(*test),
            Content::Group(inner) => order.extend(arrange(inner, wish)),
        }
    }
    order
}
