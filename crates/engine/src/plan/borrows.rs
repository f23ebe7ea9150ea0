//! Two borrows that Rust would refuse, where the macros could not tell: the types are spelt apart.

use super::Task;
use crate::base::{Refusal, refuse};
use crate::suite::defs::Need;
use crate::suite::{Suite, place};

pub(super) fn refuse_clashes(suite: &'static Suite, tasks: &[Task]) -> Result<(), Refusal> {
    let mut last_class = None;
    for task in tasks.iter().filter(|task| task.runs()) {
        check(suite.needs(task.test), &|| {
            (suite.place(task.test), suite.id(task.test))
        })?;
        if let Some(class) = task.test.class
            && last_class.replace(class) != Some(class)
        {
            (suite.path(task.test).iter()).try_for_each(|&class| check_hooks(suite, class))?;
        }
    }
    (suite.fixture_indices()).try_for_each(|fixture| check_hooks(suite, fixture))
}

fn check_hooks(suite: &Suite, class: usize) -> Result<(), Refusal> {
    let class = &suite.classes[class];
    for hook in class.table.hooks {
        let name = || format!("`{}` of {}", hook.name, class.id);
        check(hook.needs, &|| {
            (place(&class.table.site, class.def()), name())
        })?;
    }
    Ok(())
}

/// `asker` gives a place and a name.
fn check(needs: &[Need], asker: &dyn Fn() -> (String, String)) -> Result<(), Refusal> {
    for (at, need) in needs.iter().enumerate() {
        for other in &needs[at + 1..] {
            if let (Some(true), Some(_)) | (Some(_), Some(true)) =
                (need.is_mutable, other.is_mutable)
                && (need.type_id)() == (other.type_id)()
            {
                let ((place, name), borrowed) = (asker(), (need.type_name)());
                refuse!(place => "`{borrowed}` is borrowed twice by {name}, once mutably: remove one parameter");
            }
        }
    }
    Ok(())
}
