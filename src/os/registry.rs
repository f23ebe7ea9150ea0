//! Lists that the user's code adds to before `main`, from functions that the loader calls.
//!
//! `inventory` does this, and does it here for this crate's own entries and on systems other than
//! Linux, Apple's and Windows. But its macro names every system that it supports. A compiler that
//! does not know one of them warns in the user's crate, and some let no macro allow that.

use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::SeqCst};

/// What has been registered, the latest first.
pub struct Registry<T: 'static>(AtomicPtr<Node<T>>);

/// One registration. The macro fills it in, so that the value's temporaries are static too.
pub struct Node<T: 'static> {
    /// What is registered.
    pub value: &'static T,
    /// [`Link::none`], at first.
    pub link: Link<T>,
}

/// A node's place in its list.
pub struct Link<T: 'static> {
    next: AtomicPtr<Node<T>>,
    is_listed: AtomicBool,
}

impl<T> Link<T> {
    /// In no list yet.
    pub const fn none() -> Self {
        Self {
            next: AtomicPtr::new(null_mut()),
            is_listed: AtomicBool::new(false),
        }
    }
}

impl<T: inventory::Collect> Registry<T> {
    pub(crate) const fn new() -> Self {
        Self(AtomicPtr::new(null_mut()))
    }

    /// A loader calls one initialiser at a time. A second call would make the list a ring.
    pub fn add(&self, node: &'static Node<T>) {
        if !node.link.is_listed.swap(true, SeqCst) {
            node.link.next.store(self.0.load(SeqCst), SeqCst);
            self.0.store((&raw const *node).cast_mut(), SeqCst);
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &'static T> + use<T> {
        let mut next = self.0.load(SeqCst);
        std::iter::from_fn(move || {
            // SAFETY: Each pointer is null or comes from a `&'static Node<T>`.
            let node = unsafe { next.as_ref() }?;
            next = node.link.next.load(SeqCst);
            Some(node.value)
        })
        .chain(inventory::iter::<T>)
    }
}

/// Adds a constant to a registry that `private` exports, as it does the constant's type.
#[cfg(not(any(target_os = "linux", target_vendor = "apple", windows)))]
#[doc(hidden)]
#[macro_export]
macro_rules! __register {
    ($registry:ident $type:ident $($value:tt)*) => {
        $crate::private::inventory::submit! { $($value)* }
    };
}

/// Likewise.
#[cfg(any(target_os = "linux", target_vendor = "apple", windows))]
#[doc(hidden)]
#[macro_export]
macro_rules! __register {
    ($registry:ident $type:ident $($value:tt)*) => {
        const _: () = {
            static __REGISTRATION: $crate::private::Node<$crate::private::$type> =
                $crate::private::Node {
                    value: &{ $($value)* },
                    link: $crate::private::Link::none(),
                };
            // Side by side, they are paged in together.
            #[cfg_attr(target_os = "linux", unsafe(link_section = ".text.startup"))]
            extern "C" fn __register() {
                $crate::private::$registry.add(&__REGISTRATION)
            }
            #[used]
            #[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
            #[cfg_attr(
                target_vendor = "apple",
                unsafe(link_section = "__DATA,__mod_init_func,mod_init_funcs")
            )]
            #[cfg_attr(target_os = "linux", unsafe(link_section = ".init_array"))]
            static __INITIALISER: extern "C" fn() = __register;
        };
    };
}

/// Registers an `Entry`.
#[doc(hidden)]
#[macro_export]
macro_rules! __submit {
    ($($value:tt)*) => {
        $crate::__register! { ENTRIES Entry $($value)* }
    };
}
