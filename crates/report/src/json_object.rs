//! Writes JSON, without a dependency that every user would have to compile.

use std::fmt::{Display, Write};
use std::time::Duration;

use crate::stretches::plain_and_other;

/// An object in the making. Dropping it closes it.
pub(super) struct Object<'a> {
    out: &'a mut String,
    /// What goes before the next key.
    separator: &'static str,
    end: &'static str,
}

impl<'a> Object<'a> {
    /// Starts an object that is a line of its own, and has this `type`.
    pub(super) fn new(kind: &str, out: &'a mut String) -> Self {
        let _ = write!(out, "{{ \"type\": \"{kind}\"");
        Self {
            out,
            separator: ", ",
            end: " }\n",
        }
    }

    /// Adds a number or a boolean.
    pub(super) fn plain(&mut self, key: &str, value: impl Display) -> &mut Self {
        let separator = std::mem::replace(&mut self.separator, ", ");
        let _ = write!(self.out, "{separator}\"{key}\": {value}");
        self
    }

    /// Adds a boolean, if it is true.
    pub(super) fn switch(&mut self, key: &str, is_on: bool) -> &mut Self {
        if is_on { self.plain(key, true) } else { self }
    }

    /// Adds a time in seconds, to the microsecond.
    pub(super) fn seconds(&mut self, key: &str, time: Duration) -> &mut Self {
        self.plain(
            key,
            format_args!("{}.{:06}", time.as_secs(), time.subsec_micros()),
        )
    }

    /// Adds a list with an object for each item, unless there is none.
    pub(super) fn objects<T>(
        &mut self,
        key: &str,
        items: impl IntoIterator<Item = T>,
        mut fill: impl FnMut(T, &mut Object<'_>),
    ) -> &mut Self {
        let mut is_open = false;
        for item in items {
            match std::mem::replace(&mut is_open, true) {
                false => _ = self.plain(key, "[{"),
                true => self.out.push_str(", {"),
            }
            fill(
                item,
                &mut Object {
                    out: self.out,
                    separator: " ",
                    end: " }",
                },
            );
        }
        self.out.extend(is_open.then_some(']'));
        self
    }

    pub(super) fn text(&mut self, key: &str, value: &str) -> &mut Self {
        self.plain(key, Quoted(value))
    }

    pub(super) fn texts(&mut self, key: &str, values: &[impl AsRef<str>]) -> &mut Self {
        let values: Vec<String> = values
            .iter()
            .map(|value| Quoted(value.as_ref()).to_string())
            .collect();
        self.plain(key, format_args!("[{}]", values.join(", ")))
    }

    pub(super) fn text_if_any(&mut self, key: &str, value: &str) -> &mut Self {
        if value.is_empty() {
            self
        } else {
            self.text(key, value)
        }
    }
}

impl Drop for Object<'_> {
    fn drop(&mut self) {
        self.out.push_str(self.end);
    }
}

struct Quoted<'a>(&'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_char('"')?;
        for (plain, other) in plain_and_other(self.0) {
            out.write_str(plain)?;
            out.write_str(&escape8259::escape(other))?;
        }
        out.write_char('"')
    }
}
