//! Values as bytes, for messages between a supervisor and its workers.
//!
//! Both ends are the same binary, so the encoding needs no version.

use std::ffi::OsString;
use std::io::Read;
use std::path::PathBuf;
use std::time::Duration;

/// A value that can cross to another process.
pub trait Wire: Sized {
    /// Appends the value's bytes.
    fn put(&self, out: &mut Vec<u8>);

    /// Takes a value off the front of the bytes, or returns `None` if they do not start with one.
    /// It never panics, and allocates no more than a multiple of their length.
    fn get(bytes: &mut &[u8]) -> Option<Self>;
}

/// Encodes a message with its length in front, as [`receive`] expects it.
pub fn pack(message: &impl Wire) -> Vec<u8> {
    let mut bytes = vec![0; 8];
    message.put(&mut bytes);
    let length = bytes.len() as u64 - 8;
    bytes[..8].copy_from_slice(&length.to_le_bytes());
    bytes
}

/// Waits for the next message. Returns `None` if the sender is gone.
pub fn receive<T: Wire>(channel: &mut dyn Read) -> Option<T> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    channel.read_exact(&mut length).ok()?;
    let mut message = channel.take(u64::from_le_bytes(length));
    message.read_to_end(&mut bytes).ok()?;
    T::get(&mut &*bytes)
}

impl Wire for u8 {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(*self);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        let [byte, rest @ ..] = *bytes else {
            return None;
        };
        *bytes = rest;
        Some(*byte)
    }
}

/// Each byte holds seven bits, lowest first. Its eighth bit says that another byte follows.
impl Wire for u64 {
    fn put(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        let (mut value, mut shift) = (0, 0);
        while let ([byte, rest @ ..], ..Self::BITS) = (*bytes, shift) {
            *bytes = rest;
            value |= Self::from(*byte & 0x7f) << shift;
            if *byte < 0x80 {
                return Some(value);
            }
            shift += 7;
        }
        None
    }
}

macro_rules! as_u64 {
    ($($type:ty),*) => {$(
        impl Wire for $type {
            fn put(&self, out: &mut Vec<u8>) {
                (*self as u64).put(out);
            }

            fn get(bytes: &mut &[u8]) -> Option<Self> {
                Some(u64::get(bytes)? as Self)
            }
        }
    )*};
}
as_u64!(usize, i32, u32);

impl Wire for bool {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(u8::from(*self));
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        Some(u8::get(bytes)? != 0)
    }
}

impl Wire for Duration {
    fn put(&self, out: &mut Vec<u8>) {
        (self.as_nanos() as u64).put(out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        u64::get(bytes).map(Duration::from_nanos)
    }
}

fn put_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    bytes.len().put(out);
    out.extend_from_slice(bytes);
}

fn get_bytes<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = usize::get(bytes)?;
    bytes.split_off(..length)
}

impl Wire for String {
    fn put(&self, out: &mut Vec<u8>) {
        put_bytes(self.as_bytes(), out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        Some(str::from_utf8(get_bytes(bytes)?).ok()?.to_owned())
    }
}

/// Outside Unix, what is not Unicode arrives as U+FFFD.
impl Wire for OsString {
    fn put(&self, out: &mut Vec<u8>) {
        put_bytes(self.as_encoded_bytes(), out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        let text = get_bytes(bytes)?;
        #[cfg(unix)]
        return Some(std::os::unix::ffi::OsStringExt::from_vec(text.to_vec()));
        #[cfg(not(unix))]
        Some(String::from_utf8_lossy(text).into_owned().into())
    }
}

impl Wire for PathBuf {
    fn put(&self, out: &mut Vec<u8>) {
        put_bytes(self.as_os_str().as_encoded_bytes(), out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        OsString::get(bytes).map(Self::from)
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn put(&self, out: &mut Vec<u8>) {
        self.0.put(out);
        self.1.put(out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        Some((A::get(bytes)?, B::get(bytes)?))
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, out: &mut Vec<u8>) {
        match self {
            None => out.push(0),
            Some(value) => {
                out.push(1);
                value.put(out);
            }
        }
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        match u8::get(bytes)? {
            0 => Some(None),
            _ => T::get(bytes).map(Some),
        }
    }
}

impl<T: Wire, E: Wire> Wire for Result<T, E> {
    fn put(&self, out: &mut Vec<u8>) {
        self.is_ok().put(out);
        match self {
            Ok(value) => value.put(out),
            Err(error) => error.put(out),
        }
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        match bool::get(bytes)? {
            true => T::get(bytes).map(Ok),
            false => E::get(bytes).map(Err),
        }
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.len().put(out);
        for value in self {
            value.put(out);
        }
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        let count = usize::get(bytes).filter(|&count| count <= bytes.len())?;
        let mut values = Vec::with_capacity(count);
        for _ in 0..count {
            values.push(T::get(bytes)?);
        }
        Some(values)
    }
}

impl<T: Wire> Wire for Box<T> {
    fn put(&self, out: &mut Vec<u8>) {
        (**self).put(out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        T::get(bytes).map(Box::new)
    }
}

/// Implements [`Wire`] for structs, given the names of all their fields.
#[macro_export]
macro_rules! wire_structs {
    ($($type:ty: $($field:ident)*;)*) => {$(
        impl $crate::wire::Wire for $type {
            fn put(&self, out: &mut Vec<u8>) {
                $($crate::wire::Wire::put(&self.$field, out);)*
            }

            fn get(bytes: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: $crate::wire::Wire::get(bytes)?),* })
            }
        }
    )*};
}

/// Implements [`Wire`] for enums, given a tag for each variant and the names of its fields.
#[macro_export]
macro_rules! wire_enums {
    ($($type:ty: $($tag:literal $variant:ident $(($value:ident))? $({ $($field:ident)* })?),*;)*) => {$(
        impl $crate::wire::Wire for $type {
            fn put(&self, out: &mut Vec<u8>) {
                match self {
                    $(Self::$variant $(($value))? $({ $($field),* })? => {
                        out.push($tag);
                        $($crate::wire::Wire::put($value, out);)?
                        $($($crate::wire::Wire::put($field, out);)*)?
                    })*
                }
            }

            fn get(bytes: &mut &[u8]) -> Option<Self> {
                match <u8 as $crate::wire::Wire>::get(bytes)? {
                    $($tag => {
                        $(let $value = $crate::wire::Wire::get(bytes)?;)?
                        $($(let $field = $crate::wire::Wire::get(bytes)?;)*)?
                        Some(Self::$variant $(($value))? $({ $($field),* })?)
                    })*
                    _ => None,
                }
            }
        }
    )*};
}
