//! The "did you mean" part of an error.

/// The candidate that `wrong` is most likely a misspelling of.
pub fn nearest<'a>(wrong: &str, known: &[&'a str]) -> Option<&'a str> {
    let wrong = wrong.to_lowercase();
    known
        .iter()
        .map(|&name| (strsim::jaro(&wrong, &name.to_lowercase()), name))
        .filter(|&(likeness, _)| likeness > 0.7)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| name)
}

/// A second line for an error about `wrong`: the nearest spelling, then all that are valid.
pub fn hint(wrong: &str, known: &[&str]) -> String {
    let all = known.join(", ");
    match nearest(wrong, known) {
        Some(name) => format!("\n  did you mean \"{name}\"? Known: {all}"),
        None => format!("\n  Known: {all}"),
    }
}
