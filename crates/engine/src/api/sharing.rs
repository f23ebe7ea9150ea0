//! The two ways in which the value of a `#[share]` method becomes text, and comes back.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::marker::PhantomData;
use std::path::PathBuf;
use std::str::FromStr;

use serde::Serialize;
use serde::de::{DeserializeOwned, value};

/// A TOML document is a table, so the value is written under this key.
const KEY: &str = "value";

/// Writes and reads the values of one type. An error in reading has a cause if TOML has given one.
pub struct Codec<T> {
    pub(crate) write: fn(&T) -> Result<String, String>,
    pub(crate) read: fn(&str) -> Result<T, Option<String>>,
}

/// What a plain `#[share]` method may return.
#[diagnostic::on_unimplemented(
    message = "a plain `#[share]` cannot send `{Self}` to the tests",
    label = "this is not `Display + FromStr`",
    note = "write `#[share(serde)]` to share a `Serialize + DeserializeOwned` value, such as a struct or a `PathBuf`"
)]
pub trait AsText: Sized {
    /// It uses `Display` and `FromStr`.
    const CODEC: Codec<Self>;
}

#[diagnostic::do_not_recommend]
impl<T: Display + FromStr> AsText for T {
    const CODEC: Codec<T> = Codec {
        write: |value| Ok(value.to_string()),
        read: |text| text.parse().map_err(|_| None),
    };
}

/// What a `#[share(serde)]` method may return.
#[diagnostic::on_unimplemented(
    message = "`#[share(serde)]` cannot send `{Self}` to the tests",
    label = "this is not `Serialize + DeserializeOwned`",
    note = "put `#[derive(serde::Serialize, serde::Deserialize)]` on the type, and enable serde's `std` feature"
)]
pub trait AsToml: Sized {
    /// It goes through a TOML document.
    const CODEC: Codec<Self>;
}

#[diagnostic::do_not_recommend]
impl<T: Serialize + DeserializeOwned> AsToml for T {
    const CODEC: Codec<T> = Codec {
        write: to_toml,
        read: |text| from_toml(text).map_err(Some),
    };
}

/// `TomlProbe::<T>::codec` is the inherent function for a `PathBuf`, and else that of [`AnyToml`].
///
/// serde knows paths only with its `std` feature, which nothing enables in a crate that derives nothing.
pub struct TomlProbe<T>(PhantomData<T>);

impl TomlProbe<PathBuf> {
    /// Sends the path as a string, as serde would.
    // As an inline function, its TOML reader and writer are compiled only where a path is shared.
    #[inline]
    pub fn codec() -> Codec<PathBuf> {
        Codec {
            write: |path| match path.to_str() {
                Some(text) => to_toml(&text),
                None => Err(format!("TOML cannot hold the value: {path:?} is not UTF-8")),
            },
            read: |text| from_toml::<String>(text).map(PathBuf::from).map_err(Some),
        }
    }
}

/// Gives [`TomlProbe`] its function for any other type.
pub trait AnyToml<T> {
    /// Sends the value through its `Serialize` and `Deserialize`.
    fn codec() -> Codec<T>
    where
        T: AsToml,
    {
        T::CODEC
    }
}

impl<T> AnyToml<T> for TomlProbe<T> {}

fn to_toml<T: Serialize>(value: &T) -> Result<String, String> {
    toml::to_string(&BTreeMap::from([(KEY, value)]))
        .map_err(|error| format!("TOML cannot hold the value: {error}"))
}

fn from_toml<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    let read = std::panic::catch_unwind(|| toml::from_str::<BTreeMap<String, T>>(text));
    let read = read.map_err(|_| "its `Deserialize` panicked")?;
    match read
        .map_err(|error| error.message().to_owned())?
        .remove(KEY)
    {
        Some(value) => Ok(value),
        // TOML writes a `None` by leaving its key out.
        None => T::deserialize(value::UnitDeserializer::<value::Error>::new())
            .map_err(|error| error.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::Debug;

    use super::*;

    fn comes_back<T: AsToml + PartialEq + Debug>(value: T) {
        let text = (T::CODEC.write)(&value).unwrap();
        assert_eq!((T::CODEC.read)(&text), Ok(value), "{text}");
    }

    #[test]
    fn values_that_are_no_tables_come_back_too() {
        comes_back("a \"b\"\\c\n".to_owned());
        comes_back((u64::MAX, -1.5, 'é', vec![true]));
        comes_back([Some(1), Some(2)]);
        comes_back(None::<u16>);
        comes_back(BTreeMap::<String, u8>::new());
        comes_back(vec![BTreeMap::from([("a.b".to_owned(), 1)])]);
    }

    #[test]
    fn a_path_comes_back_if_it_is_text() {
        let (codec, path) = (TomlProbe::<PathBuf>::codec(), PathBuf::from("a/b c"));
        assert_eq!((codec.read)(&(codec.write)(&path).unwrap()), Ok(path));
        #[cfg(unix)]
        {
            use std::os::unix::ffi::OsStringExt;
            let path = std::ffi::OsString::from_vec(vec![0xff]).into();
            assert!((codec.write)(&path).unwrap_err().ends_with("is not UTF-8"));
        }
    }

    #[test]
    fn what_toml_cannot_hold_is_refused_with_the_cause() {
        let error = to_toml(&[Some(1), None]).unwrap_err();
        assert_eq!(error, "TOML cannot hold the value: unsupported None value");
    }
}
