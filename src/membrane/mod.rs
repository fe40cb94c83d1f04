//! P systems with membrane creation: a tree of membranes, each holding a multiset of objects.
//!
//! A [`Configuration`] lists its membranes depth first, each as a depth and the index of its
//! region. Membranes with equal contents share a region, so a plant of millions has few, and what
//! the rules make of one is worked out once. A [`Census`] is every configuration that the system
//! can reach, with its probability.

mod census;
mod configuration;
mod contest;
mod drawing;
mod forecast;
pub mod grammar;
mod mail;
mod odds;
mod ordered;
mod parse;
#[cfg(test)]
mod reference;
mod region;
mod step;
mod system;
#[cfg(test)]
mod tests;

pub use census::Census;
pub use configuration::Configuration;
pub use drawing::{Drawing, Shading};
pub use grammar::Grammar;
pub use system::System;
