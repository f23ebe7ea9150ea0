//! The user's own `KEY=VALUE` settings.

use std::collections::BTreeMap;

/// What the name of a variable that sets a parameter starts with.
pub(crate) const VARIABLE_PREFIX: &str = "PROCESSION_PARAM_";

/// Parameters by key. Keys ignore case and treat `-` and `.` as `_`, because a key must also be
/// reachable as part of a variable's name.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Params(BTreeMap<String, String>);

impl Params {
    /// The parameters that `PROCESSION_PARAM_*` variables set.
    pub(crate) fn from_environment() -> Result<Self, String> {
        let mut params = Self::default();
        for (name, value) in std::env::vars_os() {
            let name = name.to_string_lossy();
            if let Some(key) = name.strip_prefix(VARIABLE_PREFIX) {
                let value = value
                    .to_str()
                    .ok_or_else(|| format!("{name}: the value is not UTF-8"))?;
                params.set(key, value);
            }
        }
        Ok(params)
    }

    pub(crate) fn get(&self, key: &str) -> Option<&str> {
        self.0.get(&normalise(key)).map(String::as_str)
    }

    pub(crate) fn set(&mut self, key: &str, value: &str) {
        self.0.insert(normalise(key), value.to_owned());
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(key, value)| (&**key, &**value))
    }
}

fn normalise(key: &str) -> String {
    key.to_lowercase().replace(['-', '.'], "_")
}
