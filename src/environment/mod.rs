//! The world that plants sense: where they are, the light, their neighbours and obstacles.
//!
//! After each step, every tree is drawn and hands in a [`Survey`]: its shapes, and a [`Probe`] for each
//! of its sensors. One [`Environment`] answers the probes of all the trees together.

mod answer;
mod sensor;
mod supplied;
mod survey;

pub use answer::Environment;
pub use sensor::Sensor;
pub use supplied::{Reading, Supplier};
pub use survey::{Pose, Probe, Survey};
