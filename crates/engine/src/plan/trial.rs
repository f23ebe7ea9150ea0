//! The plan of one trial of a search, and the locks that it holds.

use super::{Arrangement, Claims, Defaults, Joining, Plan, roots};
use crate::suite::defs::Isolation;

/// Returns a plan of these positions of `whole` in this order, in one process and with no second try.
pub fn plan(whole: &Plan, positions: &[usize], isolation: Isolation) -> Plan {
    let arrangement = Arrangement {
        tasks: positions
            .iter()
            .map(|&at| whole.tasks[at].clone())
            .collect(),
        joining: Joining::Everything { shares_state: true },
        ..Arrangement::default()
    };
    let defaults = Defaults {
        retries: 0,
        isolation,
    };
    let mut plan = Plan::unchecked(whole.suite, arrangement, defaults);
    plan.roots.iter_mut().for_each(|root| root.retries = 0);
    roots::share_runtimes(plan.suite, &plan.tasks, &mut plan.roots, Joining::Nothing);
    narrow_claims(&mut plan, whole, positions);
    plan
}

/// Returns every lock that some root names, as one for writing.
pub fn all_locks(plan: &Plan) -> Claims {
    let mut claims = Claims::default();
    for root in &plan.roots {
        claims.add_all(&root.claims);
    }
    for lock in &mut claims.locks {
        lock.is_for_reading = false;
    }
    claims
}

/// Lets a trial of these positions of `whole` hold its locks only while it needs them.
fn narrow_claims(trial: &mut Plan, whole: &Plan, positions: &[usize]) {
    if trial
        .roots
        .first()
        .is_none_or(|root| root.claims.is_empty())
    {
        return;
    }
    let mut claims = Vec::new();
    for root in roots::cut(trial.suite, &trial.tasks, Defaults::default()) {
        let original = whole.root_of(positions[root.positions.start]);
        // What a declared order holds together has all its locks in an ordinary run too.
        claims.push(match whole.unit_of(original).shares_state {
            true => whole.roots[original].claims.clone(),
            false => root.claims,
        });
    }
    join_spans(&mut claims);
    for (root, claims) in trial.roots.iter_mut().zip(claims) {
        root.claims = claims;
    }
}

/// Makes each claim last from the first root that has it to the last, or another trial could undo
/// a leak between them. Spans that meet are joined, since taking a lock while holding another
/// could deadlock. A lock that is only read guards no leak.
fn join_spans(claims: &mut [Claims]) {
    let mut lasts: Vec<(Option<&str>, usize)> = Vec::new();
    let mut written = Vec::new();
    for (at, own) in claims.iter().enumerate().rev() {
        for (name, is_written) in names(own) {
            if lasts.iter().all(|last| last.0 != name) {
                lasts.push((name, at));
            }
            written.extend((is_written && !written.contains(&name)).then_some(name));
        }
    }
    lasts.retain(|last| written.contains(&last.0));
    let (mut start, mut end, mut joined) = (0, 0, Claims::default());
    for at in 0..claims.len() {
        joined.add_all(&claims[at]);
        for (name, _) in names(&claims[at]) {
            let last = lasts.iter().find(|last| last.0 == name);
            end = end.max(last.map_or(at, |last| last.1));
        }
        if at >= end {
            claims[start..=at].fill(std::mem::take(&mut joined));
            start = at + 1;
        }
    }
}

/// Each lock, and whether it is for writing. `exclusive` is the one without a name.
fn names(claims: &Claims) -> Vec<(Option<&'static str>, bool)> {
    let mut names = Vec::from_iter(claims.exclusive.then_some((None, true)));
    for lock in &claims.locks {
        names.push((Some(lock.name), !lock.is_for_reading));
    }
    names
}

#[cfg(test)]
mod tests {
    use super::{Claims, join_spans};

    /// A word for each root: a capital is a lock, a small letter a read lock, and `!` exclusive.
    fn parse(text: &'static str) -> Vec<Claims> {
        let root = |word: &str| {
            let mut claims = Claims {
                exclusive: word.contains('!'),
                locks: Vec::new(),
            };
            for name in ["a", "b"] {
                if word.to_lowercase().contains(name) {
                    claims.add(name, word.contains(name));
                }
            }
            claims
        };
        text.split(' ').map(root).collect()
    }

    #[test]
    fn a_claim_lasts_from_its_first_root_to_its_last() {
        for (own, held) in [
            ("- A - A - B -", "- A A A - B -"),
            ("A B A - B -", "AB AB AB AB AB -"),
            ("a - A - a", "A A A A A"),
            ("a - aB a", "a - aB a"),
            ("- ! - ! A", "- ! ! ! A"),
        ] {
            let mut claims = parse(own);
            join_spans(&mut claims);
            assert_eq!(claims, parse(held), "{own}");
        }
    }
}
