//! One order of operations.

use std::fmt;
use std::ops::Deref;

use crate::counted;

/// The operations `0..n`, each once, in the order in which to run them.
///
/// It derefs to `[usize]`, and displays as the `order` parameter is written.
///
/// ```
/// use procession::ops::Orders;
///
/// let order = Orders::exactly([2, 0, 1]).next().unwrap();
/// assert_eq!(order[0], 2);
/// assert_eq!(order.to_string(), "2,0,1");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Order(pub(crate) Vec<usize>);

impl Order {
    /// Rearranges `items`, where the first is operation 0, into this order.
    ///
    /// ```
    /// # let order = procession::ops::Orders::exactly([2, 0, 1]).next().unwrap();
    /// assert_eq!(order.apply(vec!["a", "b", "c"]), ["c", "a", "b"]);
    /// ```
    ///
    /// # Panics
    ///
    /// If there is not exactly one item for each operation.
    #[track_caller]
    #[must_use = "the items are returned in their new order, not run"]
    pub fn apply<T>(&self, items: impl IntoIterator<Item = T>) -> Vec<T> {
        let mut items: Vec<_> = items.into_iter().map(Some).collect();
        assert!(
            items.len() == self.len(),
            "the order {self} arranges {}, but was applied to {}",
            counted(self.len(), "operation"),
            counted(items.len(), "item"),
        );
        self.iter().filter_map(|&op| items[op].take()).collect()
    }

    /// Refuses what is not a permutation.
    pub(crate) fn checked(ops: Vec<usize>) -> Result<Self, String> {
        let order = Self(ops);
        let mut seen = vec![false; order.len()];
        for &op in &order {
            let fault = match seen.get_mut(op) {
                Some(seen @ false) => {
                    *seen = true;
                    continue;
                }
                Some(true) => "appears twice",
                None => "is out of range",
            };
            return Err(format!(
                "{order} is not a permutation: {op} {fault}\n  list each of 0 to {} once",
                order.len() - 1
            ));
        }
        Ok(order)
    }

    /// Where each operation stands.
    pub(crate) fn positions(&self) -> Vec<usize> {
        let mut positions = vec![0; self.len()];
        for (position, &op) in self.iter().enumerate() {
            positions[op] = position;
        }
        positions
    }
}

impl Deref for Order {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.0
    }
}

impl AsRef<[usize]> for Order {
    fn as_ref(&self) -> &[usize] {
        self
    }
}

impl<'a> IntoIterator for &'a Order {
    type Item = &'a usize;
    type IntoIter = std::slice::Iter<'a, usize>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl IntoIterator for Order {
    type Item = usize;
    type IntoIter = std::vec::IntoIter<usize>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ops: Vec<_> = self.iter().map(usize::to_string).collect();
        f.pad(&ops.join(","))
    }
}
