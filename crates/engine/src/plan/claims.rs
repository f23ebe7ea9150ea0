//! What a unit must have to itself.

/// The locks that a root or a unit holds while it runs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Claims {
    /// No other test may run at the same time.
    pub exclusive: bool,
    /// Sorted by name, so that all processes take them in one order.
    pub locks: Vec<Lock>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lock {
    pub name: &'static str,
    /// Other readers may hold it too.
    pub is_for_reading: bool,
}

impl Claims {
    /// Returns whether it can run beside anything that is not exclusive.
    pub fn is_empty(&self) -> bool {
        !self.exclusive && self.locks.is_empty()
    }

    pub(crate) fn clash_with(&self, other: &Self) -> bool {
        let clash =
            |a: &Lock, b: &Lock| a.name == b.name && !(a.is_for_reading && b.is_for_reading);
        self.exclusive
            || other.exclusive
            || (self.locks.iter()).any(|own| other.locks.iter().any(|lock| clash(own, lock)))
    }

    pub(super) fn add(&mut self, name: &'static str, is_for_reading: bool) {
        match self.locks.binary_search_by(|held| held.name.cmp(name)) {
            Ok(at) => self.locks[at].is_for_reading &= is_for_reading,
            Err(at) => self.locks.insert(
                at,
                Lock {
                    name,
                    is_for_reading,
                },
            ),
        }
    }

    pub(super) fn add_all(&mut self, other: &Self) {
        self.exclusive |= other.exclusive;
        for lock in &other.locks {
            self.add(lock.name, lock.is_for_reading);
        }
    }
}
