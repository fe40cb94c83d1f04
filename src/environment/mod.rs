//! The world that plants sense: where they are, the light, their neighbours and obstacles.
//!
//! After each step, every tree is drawn and hands in a [`Survey`]: its shapes, and a [`Probe`] for each
//! of its sensors. One [`Environment`] answers the probes of all the trees together.

mod answer;
mod bvh;
mod grid;
mod intersect;
mod markers;
mod mesh;
mod neighbors;
mod projection;
mod rays;
#[cfg(test)]
mod reference;
mod scenery;
mod sensor;
mod sky;
mod solid;
mod supplied;
mod survey;
#[cfg(test)]
mod tests;

pub use answer::{Environment, LightMethod};
pub use bvh::{BoxRay, Bvh};
pub use markers::Markers;
pub use mesh::Mesh;
pub use sensor::Sensor;
pub use sky::Sky;
pub use solid::{Solid, Solids};
pub use supplied::{Reading, Supplier};
pub use survey::{Pose, Probe, Survey};
