//! What setups change in their process that the processes of the tests must get too.

use std::collections::HashMap;
use std::env;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

#[cfg(all(unix, not(miri)))]
use crate::unix::ResourceLimits;

/// What a child would inherit from a process, or the part of that which has changed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Inheritance {
    /// A variable without a value has been removed.
    variables: Vec<(OsString, Option<OsString>)>,
    pub(crate) directory: Option<PathBuf>,
    limits: Option<ResourceLimits>,
}

impl Inheritance {
    /// Returns all that a child of this process would inherit now.
    pub fn current() -> Self {
        Self {
            variables: (env::vars_os().map(|(name, value)| (name, Some(value)))).collect(),
            directory: env::current_dir().ok(),
            limits: Some(ResourceLimits::current()),
        }
    }

    /// Returns what has changed in this process since [`Self::current`] returned `self`.
    pub fn changes(&self) -> Self {
        let mut now = Self::current();
        let mut before: HashMap<_, _> = self.variables.iter().cloned().collect();
        (now.variables).retain(|(name, value)| before.remove(name).as_ref() != Some(value));
        (now.variables).extend(before.into_keys().map(|name| (name, None)));
        now.directory
            .take_if(|it| Some(&*it) == self.directory.as_ref());
        now.limits.take_if(|it| Some(&*it) == self.limits.as_ref());
        now
    }

    /// Adds a variable, which outranks any of the same name.
    pub fn set(&mut self, name: impl Into<OsString>, value: impl Into<OsString>) {
        self.variables.push((name.into(), Some(value.into())));
    }

    /// Adds the variables of `other`, and returns whether it has any.
    pub fn add_variables(&mut self, other: &Self) -> bool {
        self.variables.extend_from_slice(&other.variables);
        !other.variables.is_empty()
    }

    /// Returns a copy that has the variables of `other` too.
    #[must_use]
    pub fn with_variables(&self, other: &Self) -> Self {
        let mut both = self.clone();
        both.add_variables(other);
        both
    }

    /// Returns whether this gives the variable a value that is not empty.
    pub fn sets(&self, name: &str) -> bool {
        let has_value = |value: &Option<OsString>| value.as_ref().is_some_and(|it| !it.is_empty());
        (self.variables.iter()).any(|(known, value)| known == name && has_value(value))
    }

    /// Returns all the variables that a child of this process gets with these changes.
    pub fn all_variables(&self) -> Vec<(OsString, OsString)> {
        let mut all: Vec<_> = env::vars_os().collect();
        for (name, value) in &self.variables {
            all.retain(|(known, _)| known != name);
            all.extend(value.clone().map(|value| (name.clone(), value)));
        }
        all
    }

    /// Gives all this to the processes that the command starts.
    pub fn pass_to(&self, command: &mut Command) {
        for (name, value) in &self.variables {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        if let Some(directory) = &self.directory {
            command.current_dir(directory);
        }
        if let Some(limits) = &self.limits {
            limits.pass_to(command);
        }
    }
}

procession_base::wire_structs!(Inheritance: variables directory limits;);

/// This platform has no limits that a process sets for its children.
#[cfg(any(miri, not(unix)))]
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ResourceLimits {}

#[cfg(any(miri, not(unix)))]
impl ResourceLimits {
    fn current() -> Self {
        Self {}
    }

    fn pass_to(&self, _: &mut Command) {}
}

#[cfg(any(miri, not(unix)))]
impl procession_base::wire::Wire for ResourceLimits {
    fn put(&self, _: &mut Vec<u8>) {}

    fn get(_: &mut &[u8]) -> Option<Self> {
        Some(Self {})
    }
}
