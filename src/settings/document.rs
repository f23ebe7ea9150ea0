//! A TOML document with the place of every key.
//!
//! A derived struct would not do: it refuses keys in another case, and stops at an unknown one
//! without the nearest spelling. `toml::Table` has no places, and no room for a seed
//! above `i64::MAX`.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use toml::Spanned;

use crate::base::sort;

pub(super) type TomlEntries = Vec<(Spanned<String>, TomlValue)>;

pub(super) enum TomlValue {
    Text(String),
    Integer(i128),
    Float(f64),
    Boolean(bool),
    Table(TomlEntries),
    List(Vec<TomlValue>),
    Date,
}

impl TomlValue {
    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::Text(_) => "a string",
            Self::Integer(_) => "an integer",
            Self::Float(_) => "a decimal number",
            Self::Boolean(_) => "a boolean",
            Self::Table(_) => "a table",
            Self::List(_) => "a list",
            Self::Date => "a date",
        }
    }
}

impl<'de> Deserialize<'de> for TomlValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(TomlVisitor)
    }
}

struct TomlVisitor;

impl<'de> Visitor<'de> for TomlVisitor {
    type Value = TomlValue;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a TOML value")
    }

    fn visit_bool<E>(self, value: bool) -> Result<TomlValue, E> {
        Ok(TomlValue::Boolean(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<TomlValue, E> {
        Ok(TomlValue::Integer(value.into()))
    }

    /// TOML's integers are signed, but a seed that the harness printed may be larger.
    fn visit_u64<E>(self, value: u64) -> Result<TomlValue, E> {
        Ok(TomlValue::Integer(value.into()))
    }

    fn visit_i128<E>(self, value: i128) -> Result<TomlValue, E> {
        Ok(TomlValue::Integer(value))
    }

    fn visit_f64<E>(self, value: f64) -> Result<TomlValue, E> {
        Ok(TomlValue::Float(value))
    }

    fn visit_str<E>(self, value: &str) -> Result<TomlValue, E> {
        Ok(TomlValue::Text(value.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<TomlValue, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element()? {
            items.push(item);
        }
        Ok(TomlValue::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut table: A) -> Result<TomlValue, A::Error> {
        let mut entries = TomlEntries::new();
        loop {
            match table.next_key() {
                Ok(Some(key)) => entries.push((key, table.next_value()?)),
                Ok(None) => break,
                // `toml` hands over a date as a table whose one key has no place.
                Err(_) => return Ok(TomlValue::Date),
            }
        }
        sort::by_key(&mut entries, |(key, _)| key.span().start);
        Ok(TomlValue::Table(entries))
    }
}
