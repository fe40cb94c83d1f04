//! Multisets, regions and membranes.

use bytemuck::{Pod, Zeroable};

use super::grammar::{Label, Object};
use crate::syntax::Diagnostic;

/// Objects with their counts, sorted and with no zeros, so that equal multisets compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Multiset(Vec<(Object, u64)>);

/// A count has passed what 64 bits hold.
#[derive(Clone, Copy, Debug)]
pub struct Overflow;

impl From<Overflow> for Diagnostic {
    fn from(_: Overflow) -> Self {
        Self::error(None, format!("a count passes {}", u64::MAX))
            .hint("ask for an earlier step, or let a rule use some of the objects up")
            .command_hint("ask for an earlier --step, or let a rule use some of the objects up")
    }
}

impl From<Overflow> for crate::job::Fault {
    fn from(overflow: Overflow) -> Self {
        Self::Scene(overflow.into())
    }
}

impl Multiset {
    pub fn iter(&self) -> impl Iterator<Item = (Object, u64)> {
        self.0.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn find(&self, object: Object) -> Result<usize, usize> {
        self.0.binary_search_by_key(&object, |&(object, _)| object)
    }

    pub fn count(&self, object: Object) -> u64 {
        self.find(object).map_or(0, |at| self.0[at].1)
    }

    pub fn add_copies(&mut self, object: Object, copies: u64) -> Result<(), Overflow> {
        match self.find(object) {
            Ok(at) => self.0[at].1 = self.0[at].1.checked_add(copies).ok_or(Overflow)?,
            Err(at) if copies > 0 => self.0.insert(at, (object, copies)),
            Err(_) => {}
        }
        Ok(())
    }

    pub fn add(&mut self, other: &Self, times: u64) -> Result<(), Overflow> {
        other.iter().try_for_each(|(object, count)| {
            self.add_copies(object, count.checked_mul(times).ok_or(Overflow)?)
        })
    }

    /// Returns how many disjoint copies of `other` this contains.
    pub fn capacity(&self, other: &Self) -> u64 {
        other.iter().map(|(object, count)| self.count(object) / count).min().unwrap_or(0)
    }

    /// Takes `other` out, no more times than the [capacity](Self::capacity).
    pub fn remove(&mut self, other: &Self, times: u64) {
        self.0.retain_mut(|(object, count)| {
            *count -= other.count(*object) * times;
            *count > 0
        });
    }

    pub fn bytes(&self) -> u64 {
        (size_of::<Self>() + self.0.capacity() * size_of::<(Object, u64)>()) as u64
    }
}

/// The label of a membrane and the objects directly inside it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Region {
    pub label: Label,
    pub objects: Multiset,
}

/// One membrane.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
pub struct Node {
    /// The number of membranes around this one.
    pub depth: u32,
    pub region: u32,
}
