//! Object instancing (Hart 1992): geometry as parts that are placed many times.
//!
//! A [`Part`] is a few shapes, or a group of placed parts. Groups nest, so a few dozen parts can stand
//! for a trillion segments, and the same hierarchy of bounding volumes serves a forest. Nothing ever
//! visits every shape: counts and areas are summed from part to part, `extremes.rs` searches for the
//! bounds, and `samples.rs` gives each part a few LOD proxies for the renderer to draw in its place.

mod extremes;
mod form;
mod hierarchy;
mod part;
mod samples;

pub use form::{Form, Meshes};
pub use part::{Label, Part, Placement, Posed, Ranked};
pub use samples::{SAMPLES, StemLimits};
