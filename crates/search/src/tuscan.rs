//! Tuscan squares: orders in which each item comes first once and follows each other item once.

use rand::Rng;
use rand::seq::SliceRandom;

/// The rows of a square that have not been handed out yet.
///
/// The items sit on a circle, and a row zigzags outwards from one seat with steps of 1, 2, 3, …,
/// so turning it through all seats makes every step from every seat. That takes an even circle:
/// an odd number of items leaves one seat empty.
pub(super) struct Square {
    seats: Vec<Option<usize>>,
    /// The seats at which the remaining rows start, the next one last.
    starts: Vec<usize>,
}

impl Square {
    /// The square whose first row is `first`. Every second row reverses the one before it.
    pub(super) fn new(first: &[usize], rng: &mut impl Rng) -> Self {
        let size = match first.len() {
            1 => 0,
            len => len.next_multiple_of(2),
        };
        let mut seats = vec![None; size];
        for (place, &item) in first.iter().enumerate().take(size) {
            seats[zigzag(0, place, size)] = Some(item);
        }
        // Rows from neighbouring seats are nearly alike, which would waste a short run.
        let mut turns: Vec<_> = (0..size / 2).rev().collect();
        if let [later @ .., _] = turns.as_mut_slice() {
            later.shuffle(rng);
        }
        let mut starts = Vec::new();
        for &seat in &turns {
            starts.push(seat + size / 2);
            starts.push(seat);
        }
        Self { seats, starts }
    }

    pub(super) fn rows_left(&self) -> usize {
        self.starts.len()
    }

    pub(super) fn next_row(&mut self) -> Option<Vec<usize>> {
        let (start, size) = (self.starts.pop()?, self.seats.len());
        let row = (0..size).filter_map(|place| self.seats[zigzag(start, place, size)]);
        Some(row.collect())
    }
}

fn zigzag(start: usize, place: usize, size: usize) -> usize {
    match place % 2 {
        0 => (start + size - place / 2) % size,
        _ => (start + place / 2 + 1) % size,
    }
}
