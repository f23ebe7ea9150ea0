//! What a search holds, and for how long.

use super::{Claims, Plan};

impl Plan {
    /// Every lock that some root names, for writing.
    pub(crate) fn claims_to_write(&self) -> Claims {
        let mut claims = Claims::default();
        for root in &self.roots {
            claims.add_all(&root.claims);
        }
        for lock in &mut claims.locks {
            lock.is_for_reading = false;
        }
        claims
    }
}
