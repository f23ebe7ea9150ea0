//! `serial_test`'s attributes, as locks. That crate's own mutexes work only within one process.

use proc_macro2::TokenTree;
use quote::quote;

use super::{Attribute, ParsedOptions, is_sign};

/// The functions that those attributes expand to, and whether each stands for a read lock.
const CALLS: [(&str, bool); 4] = [
    ("local_serial_core", false),
    ("local_async_serial_core", false),
    ("local_parallel_core", true),
    ("local_async_parallel_core", true),
];

/// Reads the locks from attributes that have yet to expand.
pub(crate) fn add_from_attributes(attributes: &[Attribute], options: &mut ParsedOptions) {
    for attribute in attributes {
        let is_reader = match attribute.name() {
            "serial" => false,
            "parallel" => true,
            _ => continue,
        };
        let list: Vec<TokenTree> = attribute.list().into_iter().flatten().collect();
        let mut has_key = false;
        for argument in list.split(|token| is_sign(token, ',')) {
            if let [key] = argument {
                add(&key.to_string(), is_reader, options);
                has_key = true;
            }
        }
        if !has_key {
            add("", is_reader, options);
        }
    }
}

/// Returns whether the body may call one of [`CALLS`], whose names all end in the same way.
pub(crate) fn may_be_in(body: &str) -> bool {
    body.contains("l_core")
}

/// Reads the locks from what an attribute above ours, or on the module, has left in the body.
pub(crate) fn add_from_body(body: &str, options: &mut ParsedOptions) {
    if !may_be_in(body) {
        return;
    }
    for (call, is_reader) in CALLS {
        for arguments in body.split(call).skip(1) {
            // The first is `vec!["a", "b"]`, or in older versions `"a"`.
            let is_list = arguments
                .split('"')
                .next()
                .is_some_and(|it| it.contains('['));
            let end = arguments.find(if is_list { ']' } else { ',' });
            for key in arguments[..end.unwrap_or(0)].split('"').skip(1).step_by(2) {
                add(key, is_reader, options);
            }
        }
    }
}

fn add(key: &str, is_reader: bool, options: &mut ParsedOptions) {
    let name = format!("serial({key})");
    let locks = if is_reader {
        &mut options.read_locks
    } else {
        &mut options.locks
    };
    locks.push(quote!(#name));
}
