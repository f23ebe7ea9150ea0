//! Bad input.

use std::fmt::{self, Display};

/// What is wrong with a setting, a file or a suite. The code that finds the problem seldom knows
/// where the input came from, so its callers add that.
#[derive(Clone, Debug, PartialEq)]
pub struct Refusal {
    place: Option<String>,
    problem: String,
}

impl Refusal {
    /// Makes a refusal that names no place yet.
    pub fn new(problem: impl Into<String>) -> Self {
        let (place, problem) = (None, problem.into());
        Self { place, problem }
    }

    /// `place` is a flag, a variable, or a file and a line.
    pub fn at(self, place: impl Display) -> Self {
        let place = Some(place.to_string());
        Self { place, ..self }
    }
}

impl Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(out, "{place}: {}", self.problem),
            None => out.write_str(&self.problem),
        }
    }
}

/// Returns a [`Refusal`], with a problem in the manner of `format!` and perhaps `place =>` before it.
#[macro_export]
macro_rules! refuse {
    ($place:expr => $($problem:tt)+) => {
        return Err($crate::Refusal::new(format!($($problem)+)).at($place))
    };
    ($($problem:tt)+) => {
        return Err($crate::Refusal::new(format!($($problem)+)))
    };
}

crate::wire_structs!(Refusal: place problem;);
