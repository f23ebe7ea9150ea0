//! The user's own `KEY=VALUE` settings.

use crate::Refusal;
use crate::refuse;
use crate::wire::Wire;

/// What the name of a variable that sets a parameter starts with.
pub const VARIABLE_PREFIX: &str = "PROCESSION_PARAM_";

/// Parameters by key. Keys ignore case and treat `-` and `.` as `_`, because a key must also be
/// reachable as part of a variable's name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Params(Vec<(String, String)>);

impl Params {
    /// The parameters that `PROCESSION_PARAM_*` variables set.
    pub fn from_environment() -> Result<Self, Refusal> {
        let mut params = Self::default();
        for (name, value) in std::env::vars_os() {
            let name = name.to_string_lossy();
            if let Some(key) = name.strip_prefix(VARIABLE_PREFIX) {
                match value.to_str() {
                    // As for every variable: that is how CI systems pass an absent input.
                    Some("") => {}
                    Some(value) => params.set(key, value),
                    None => refuse!(name => "the value is not UTF-8"),
                }
            }
        }
        Ok(params)
    }

    /// Returns the value of this key, if it has one.
    pub fn get(&self, key: &str) -> Option<&str> {
        let key = normalise(key);
        self.iter()
            .find(|param| param.0 == key)
            .map(|param| param.1)
    }

    /// Gives this key a value, in place of any that it had.
    pub fn set(&mut self, key: &str, value: &str) {
        let key = normalise(key);
        self.0.retain(|param| param.0 != key);
        self.0.push((key, value.to_owned()));
    }

    /// Returns each key, in its normal form, with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(key, value)| (&**key, &**value))
    }
}

impl Wire for Params {
    fn put(&self, out: &mut Vec<u8>) {
        self.0.put(out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        Vec::get(bytes).map(Self)
    }
}

fn normalise(key: &str) -> String {
    key.to_lowercase().replace(['-', '.'], "_")
}
