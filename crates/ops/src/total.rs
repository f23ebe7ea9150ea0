//! How many valid orders there are, as far as a report needs to know.

use std::fmt;

use crate::constraints::Constraints;
use crate::lexicographic::Lexicographic;
use crate::shape::Shape;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Total {
    Exact(u64),
    Huge {
        log10: f64,
    },
    /// The constraints are too tangled to count.
    Unknown,
}

impl Total {
    pub(crate) fn of(constraints: &Constraints) -> Self {
        let (exact, log10) = if constraints.is_free() {
            let factors = 1..=constraints.len() as u64;
            let product = factors.clone().try_fold(1, u64::checked_mul);
            (product, factors.map(|n| (n as f64).log10()).sum())
        } else if let Some(shape) = Shape::of(constraints) {
            (shape.count.to_u64(), shape.count.log10())
        } else {
            return Self::Unknown;
        };
        exact.map_or(Self::Huge { log10 }, Self::Exact)
    }

    pub(crate) fn exceeds(self, limit: usize, constraints: &Constraints) -> bool {
        match self {
            Self::Exact(total) => total > limit as u64,
            Self::Huge { .. } => true,
            Self::Unknown => {
                Lexicographic::new(constraints).skip_up_to(limit.saturating_add(1)) > limit
            }
        }
    }
}

impl fmt::Display for Total {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Exact(1) => write!(f, "1 order"),
            Self::Exact(total) => write!(f, "{total} orders"),
            Self::Huge { log10 } => {
                // What would round up to 10.0 belongs to the next power.
                let exponent = (log10 - 0.995_f64.log10()).floor();
                let mantissa = 10_f64.powf(log10 - exponent);
                write!(f, "about {mantissa:.1}e{exponent} orders")
            }
            Self::Unknown => write!(f, "an uncounted number of orders"),
        }
    }
}
