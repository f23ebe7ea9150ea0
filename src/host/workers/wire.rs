//! Values as bytes. Both ends are the same binary, so the encoding needs no version.

#![allow(
    clippy::question_mark,
    clippy::manual_map,
    reason = "this runs for each test, unoptimised"
)]

use std::time::Duration;

/// A value that can cross to another process. Reading takes any bytes without a panic, and
/// allocates no more than a multiple of their length.
pub(crate) trait Wire: Sized {
    fn put(&self, out: &mut Vec<u8>);
    fn get(bytes: &mut &[u8]) -> Option<Self>;
}

/// Seven bits to a byte, lowest first.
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
        while let ([byte, rest @ ..], ..64) = (*bytes, shift) {
            *bytes = rest;
            value |= ((*byte & 0x7f) as u64) << shift;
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
                match u64::get(bytes) {
                    Some(value) => Some(value as Self),
                    None => None,
                }
            }
        }
    )*};
}
as_u64!(usize, i32, u32);

impl Wire for u8 {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(*self);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        tag(bytes)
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

impl Wire for bool {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(*self as u8);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        match tag(bytes) {
            Some(tag) => Some(tag != 0),
            None => None,
        }
    }
}

/// The byte that says which variant follows.
pub(super) fn tag(bytes: &mut &[u8]) -> Option<u8> {
    let [tag, rest @ ..] = *bytes else {
        return None;
    };
    *bytes = rest;
    Some(*tag)
}

impl Wire for Duration {
    fn put(&self, out: &mut Vec<u8>) {
        (self.as_nanos() as u64).put(out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        u64::get(bytes).map(Duration::from_nanos)
    }
}

pub(super) fn put_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    bytes.len().put(out);
    out.extend_from_slice(bytes);
}

impl Wire for String {
    fn put(&self, out: &mut Vec<u8>) {
        put_bytes(self.as_bytes(), out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        let length = usize::get(bytes)?;
        Some(str::from_utf8(bytes.split_off(..length)?).ok()?.to_owned())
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
        match tag(bytes) {
            None => None,
            Some(0) => Some(None),
            Some(_) => T::get(bytes).map(Some),
        }
    }
}

pub(super) fn put_all<T: Wire>(values: &[T], out: &mut Vec<u8>) {
    values.len().put(out);
    for value in values {
        value.put(out);
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        put_all(self, out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        let count = usize::get(bytes).filter(|&count| count <= bytes.len())?;
        let mut values = Vec::with_capacity(count);
        while values.len() < count {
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

/// Implements [`Wire`] for structs, field by field.
macro_rules! fields {
    ($($type:ty: $($field:ident)*;)*) => {$(
        impl Wire for $type {
            fn put(&self, out: &mut Vec<u8>) {
                $(self.$field.put(out);)*
            }

            fn get(bytes: &mut &[u8]) -> Option<Self> {
                // Unoptimised, each `?` is two calls.
                $(let Some($field) = Wire::get(bytes) else { return None };)*
                Some(Self { $($field),* })
            }
        }
    )*};
}
pub(super) use fields;

/// Implements [`Wire`] for enums: a tag, then the variant's fields.
macro_rules! variants {
    ($($type:ty: $($tag:literal $variant:ident $(($value:ident))? $({ $($field:ident)* })?),*;)*) => {$(
        impl Wire for $type {
            fn put(&self, out: &mut Vec<u8>) {
                match self {
                    $(Self::$variant $(($value))? $({ $($field),* })? => {
                        out.push($tag);
                        $($value.put(out);)?
                        $($($field.put(out);)*)?
                    })*
                }
            }

            fn get(bytes: &mut &[u8]) -> Option<Self> {
                match tag(bytes) {
                    $(Some($tag) => {
                        $(let Some($value) = Wire::get(bytes) else { return None };)?
                        $($(let Some($field) = Wire::get(bytes) else { return None };)*)?
                        Some(Self::$variant $(($value))? $({ $($field),* })?)
                    })*
                    _ => None,
                }
            }
        }
    )*};
}
pub(super) use variants;
