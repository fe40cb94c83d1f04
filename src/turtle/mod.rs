//! The turtle, which turns a word into geometry.
//!
//! `table.rs` says what each module does, and `interpreter.rs` compiles that table for one
//! alphabet. `walk.rs` is the loop that carries out the commands, and `draw.rs` runs it on the
//! chunks of a word in parallel. Polygons and tubes are built afterwards, in `surfaces.rs`.
//! `assemble.rs` draws a shared word as parts. `reference.rs` is the plain turtle that the tests compare with.

mod action;
mod assemble;
mod command;
mod draw;
mod event;
mod extended;
mod interpreter;
mod locate;
mod paint;
mod planar;
mod polygon;
#[cfg(test)]
mod reference;
mod settings;
mod state;
mod summary;
mod surfaces;
mod table;
#[cfg(test)]
mod tests;
mod tips;
mod tube;
mod tween;
mod walk;

pub use action::{Action, ExtendedAction};
pub use assemble::Tinting;
pub use event::EventKind;
pub use interpreter::Turtle;
pub use planar::{PathError, PathStep, PlanarPath, StepKind};
pub use polygon::Triangulator;
pub use settings::{Dialect, MAX_TROPISMS, Settings, ShapeLibrary, Tropism};
pub use table::{Entry, PROBE, STANDARD_COMMANDS};
pub use tween::{Skeleton, Tween};
