//! P systems with membrane creation and dissolution: a tree of membranes, each holding a multiset of objects.
//!
//! The outermost membrane is the *skin*. A *region* is a membrane's label and objects. A *message*
//! is a multiset that a rule sends to a target, as in `(N, out)`.
//!
//! A [`Configuration`] lists its membranes depth first, each as a depth and the index of its
//! region. Membranes with equal contents share a region, so a plant of millions has few, and the
//! rules are matched once for each. An [`Enumeration`] is every configuration that the system can
//! reach, with its probability.

mod communication;
mod competition;
mod configuration;
mod edit;
mod enumeration;
mod forecast;
pub mod grammar;
mod interpretation;
mod ordered;
mod parse;
mod priority;
mod probability;
#[cfg(test)]
mod reference;
mod region;
mod shared;
mod step;
mod system;
#[cfg(test)]
mod tests;

pub use configuration::Configuration;
pub use enumeration::Enumeration;
pub use grammar::Grammar;
pub use interpretation::Interpretation;
pub use region::Region;
pub use shared::TreeSize;
pub use system::System;
