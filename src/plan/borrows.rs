//! Two borrows that Rust would refuse, where the macros could not tell: the types are spelt apart.

use super::Plan;
use crate::base::{Refusal, refuse};
use crate::suite::defs::Need;
use crate::suite::place;

impl Plan {
    pub(crate) fn refuse_clashing_borrows(&self) -> Result<(), Refusal> {
        let (suite, mut last_class) = (self.suite, None);
        for task in &self.tasks {
            if let (needs @ [_, _, ..], None) = (suite.needs(task.test), &task.ignored) {
                check(needs, &|| (suite.place(task.test), suite.id(task.test)))?;
            }
            if let Some(class) = task.test.class
                && task.runs()
                && last_class.replace(class) != Some(class)
            {
                (suite.path(task.test).iter()).try_for_each(|&class| self.check_hooks(class))?;
            }
        }
        suite
            .fixture_indices()
            .try_for_each(|fixture| self.check_hooks(fixture))
    }

    fn check_hooks(&self, class: usize) -> Result<(), Refusal> {
        let class = &self.suite.classes[class];
        for hook in class.table.hooks {
            let name = || format!("`{}` of {}", hook.name, class.id);
            check(hook.needs, &|| {
                (place(&class.table.site, class.def()), name())
            })?;
        }
        Ok(())
    }
}

/// `asker` gives a place and a name.
fn check(mut needs: &[Need], asker: &dyn Fn() -> (String, String)) -> Result<(), Refusal> {
    while let [need, others @ ..] = needs {
        for other in others {
            if let (Some(true), Some(_)) | (Some(_), Some(true)) =
                (need.is_mutable, other.is_mutable)
                && (need.type_id)() == (other.type_id)()
            {
                let ((place, name), borrowed) = (asker(), (need.type_name)());
                refuse!(place => "`{borrowed}` is borrowed twice by {name}, once mutably: remove one parameter");
            }
        }
        needs = others;
    }
    Ok(())
}
