//! Finds a repeated id. Unoptimised, a `HashSet` takes five times as long.

pub(super) fn first(ids: &[String]) -> Option<&str> {
    const EMPTY: usize = usize::MAX;
    let bits = (2 * ids.len() + 2).next_power_of_two().ilog2();
    let (mut table, mut at) = (vec![(0, EMPTY); 1 << bits], 0);
    let table = &mut *table;
    while at < ids.len() {
        let hash = crate::history::hash(0, &ids[at]);
        let mut place = (hash >> (64 - bits)) as usize;
        while let (other_hash, other @ ..EMPTY) = table[place] {
            if other_hash == hash && ids[other] == ids[at] {
                return Some(&ids[at]);
            }
            place = (place + 1) % table.len();
        }
        (table[place], at) = ((hash, at), at + 1);
    }
    None
}

#[cfg(test)]
mod tests {
    use crate::base::testing::Chance;

    #[test]
    fn it_finds_what_comparing_all_pairs_finds() {
        for seed in 0..300 {
            let chance = &mut Chance::new(seed);
            let pieces = ["a", "b", "::", "long_name_", "é"];
            let ids: Vec<String> = (0..chance.below(30))
                .map(|_| chance.text(&pieces, 8))
                .collect();
            let expected = (0..ids.len()).find(|&at| ids[..at].contains(&ids[at]));
            assert_eq!(super::first(&ids), expected.map(|at| &*ids[at]));
        }
    }
}
