//! Limbs: chains of segments, each of which is meshed as one welded, closed tube.
//!
//! Segments stay the truth about a plant. Limbs are found from them when a picture or a file needs them.
//!
//! # How it works
//! 1. `chains.rs` finds what grows from what, and `tree.rs` makes a [`Limb`] of each chain.
//! 2. A limb with no bark keeps its corners, and has mitred joints. A limb with bark follows the smooth
//!    curve of `axis.rs`, has the surface of `bark.rs`, and flows out of its parent by a collar.
//! 3. `rings.rs` puts rings where `stations.rs` needs them, and `tube.rs` joins them.
//!
//! The texture's v is the distance from the root, in heights of the image. Its u goes around a whole
//! number of times, which falls as the limb tapers, so the image keeps its size.
//!
//! # The option turned down
//! One surface around the limbs' distance fields has perfect forks. But it has no texture coordinates,
//! and its thinnest twig sets the size of all its triangles.

mod axis;
mod bark;
mod chains;
mod collar;
mod limb;
#[cfg(test)]
mod reference;
mod rings;
mod setting;
mod stations;
#[cfg(test)]
mod tests;
mod tree;
mod tube;

pub use limb::{Fineness, Limb};
pub use setting::Setting;
pub use tree::Limbs;
