//! The classes of a suite, by index, and how a worker learns of the ones that it lacks.
//!
//! A class with `cases` is one class for each case, and a run may start a worker for each of those.
//! So a worker builds only the classes that come before the first such class. Their indices, and those
//! of the fixtures, depend on no list. Any later class is sent with each attempt that opens it.

use super::UnseededMap;
use crate::base::sort;
use std::ops::{Deref, Index};
use std::sync::{PoisonError, RwLock};

use super::leak::leak;
use super::{CaseRef, Class, Suite, Test};

#[derive(Default)]
pub struct Classes {
    /// The classes from index 0 on. The supervisor and the worker that plans have them all here.
    pub(super) built: Box<[Class]>,
    /// The index of the first class that has `cases`, if there is one.
    pub(super) first_with_cases: Option<usize>,
    received: RwLock<UnseededMap<usize, &'static Class>>,
}

/// All that a worker needs to build one class.
#[derive(Debug, PartialEq)]
pub(crate) struct ClassRef {
    pub(crate) index: usize,
    /// The index of its table, in source order.
    pub(crate) table: usize,
    pub(crate) parent: Option<usize>,
    pub(crate) case: Option<CaseRef>,
}

impl Classes {
    pub(super) fn new(built: Vec<Class>) -> Self {
        Self {
            first_with_cases: built.iter().position(|it| it.options().cases.is_some()),
            built: built.into(),
            ..Self::default()
        }
    }

    fn find_received(&self, index: usize) -> Option<&Class> {
        let received = self.received.read().unwrap_or_else(PoisonError::into_inner);
        received.get(&index).copied()
    }
}

impl Index<usize> for Classes {
    type Output = Class;

    fn index(&self, index: usize) -> &Class {
        if index < self.built.len() {
            return &self.built[index];
        }
        self.find_received(index)
            .expect("an attempt brings the classes that it opens")
    }
}

/// Only a suite that has all its classes should be iterated.
impl Deref for Classes {
    type Target = [Class];

    fn deref(&self) -> &[Class] {
        &self.built
    }
}

impl Suite {
    /// Describes the classes around these tests that a worker may lack, each after its parent.
    pub(crate) fn class_refs(&self, tests: impl Iterator<Item = Test>) -> Vec<ClassRef> {
        let Some(first) = self.classes.first_with_cases else {
            return Vec::new();
        };
        let around = tests.flat_map(|test| self.path(test)).copied();
        let mut indices: Vec<usize> = around.filter(|&index| index >= first).collect();
        sort::ascending(&mut indices);
        indices.dedup();
        let describe = |index: usize| {
            let class = &self.classes[index];
            ClassRef {
                index,
                table: class.table_index,
                parent: class.parent(),
                case: class.case.cloned(),
            }
        };
        indices.into_iter().map(describe).collect()
    }

    /// Builds those of the described classes that this suite lacks.
    pub(crate) fn receive(&self, refs: &[ClassRef]) {
        let classes = &self.classes;
        let is_lacking =
            |it: &&ClassRef| it.index >= classes.len() && classes.find_received(it.index).is_none();
        for sent in refs.iter().filter(is_lacking) {
            let mut class = Class::new(
                sent.index,
                sent.table,
                self.tables[sent.table],
                sent.parent.map(|parent| &self.classes[parent]),
                sent.case.clone().map(leak),
                self.has_libtest_ids,
            );
            class.uses = self.fixtures_of_class(&class);
            let received = self.classes.received.write();
            (received.unwrap_or_else(PoisonError::into_inner)).insert(sent.index, leak(class));
        }
    }
}
