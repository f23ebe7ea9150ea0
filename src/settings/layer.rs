//! The settings that one source gives, as text, each with the place that an error should name.

use crate::base::Refusal;
use crate::base::params::Params;

#[derive(Default)]
pub(super) struct Layer {
    values: Vec<Value>,
    pub(super) params: Params,
}

struct Value {
    flag: &'static str,
    text: String,
    place: String,
}

impl Layer {
    pub(super) fn set(
        &mut self,
        flag: &'static str,
        text: impl Into<String>,
        place: impl Into<String>,
    ) {
        self.values.retain(|value| value.flag != flag);
        self.values.push(Value {
            flag,
            text: text.into(),
            place: place.into(),
        });
    }

    /// For an alias, which yields to the setting's own spelling.
    pub(super) fn suggest(&mut self, flag: &'static str, text: &str, place: &str) {
        if !self.has(flag) {
            self.set(flag, text, place);
        }
    }

    pub(super) fn has(&self, flag: &str) -> bool {
        self.values.iter().any(|value| value.flag == flag)
    }

    pub(super) fn get<T>(
        &self,
        flag: &str,
        parse: fn(&str) -> Result<T, Refusal>,
    ) -> Result<Option<T>, Refusal> {
        let value = self.values.iter().find(|value| value.flag == flag);
        value
            .map(|value| parse(&value.text).map_err(|error| error.at(&value.place)))
            .transpose()
    }
}

/// Flags, variables and the file, strongest first.
pub(super) struct Layers(pub(super) [Layer; 3]);

impl Layers {
    /// The strongest layer's value, taking the first of `flags` that it has. An overridden value is
    /// checked too, so that a mistake in the file shows at once.
    pub(super) fn first_of<T>(
        &self,
        flags: &[&str],
        parse: fn(&str) -> Result<T, Refusal>,
    ) -> Result<Option<T>, Refusal> {
        let mut first = None;
        for layer in &self.0 {
            for flag in flags {
                first = first.or(layer.get(flag, parse)?);
            }
        }
        Ok(first)
    }

    pub(super) fn get<T>(
        &self,
        flag: &str,
        parse: fn(&str) -> Result<T, Refusal>,
    ) -> Result<Option<T>, Refusal> {
        self.first_of(&[flag], parse)
    }

    /// Whether a flag or a variable gives this setting.
    pub(super) fn is_explicit(&self, flag: &str) -> bool {
        self.0[..2].iter().any(|layer| layer.has(flag))
    }

    pub(super) fn params(&self) -> Params {
        let mut params = Params::default();
        for (key, value) in self.0.iter().rev().flat_map(|layer| layer.params.iter()) {
            params.set(key, value);
        }
        params
    }
}
