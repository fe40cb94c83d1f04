//! Growing a scene, and turning what grows into geometry.
//!
//! A [`Growth`] is a scene bound to options. A [`Plant`] is what it has grown into at one step: one tree
//! or a forest. A [`Timeline`] caches plants, and gives a [`Snapshot`] at any time, between steps too.

mod color_scale;
mod draw;
mod edges;
mod forest;
mod grow;
mod growth;
mod images;
mod light;
mod measure;
mod modules;
mod quantity;
mod sense;
mod snapshot;
#[cfg(test)]
mod tests;
mod timeline;
mod transition;
mod trees;
mod warnings;

pub(crate) use growth::{Growth, Purpose};
pub use modules::{Module, Word};
pub use snapshot::Snapshot;
pub use timeline::Timeline;
pub use trees::Plant;
