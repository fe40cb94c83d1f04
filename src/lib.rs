//! Arbora grows plants from grammars, and draws them.
//!
//! A [`Scene`] is read from text. With [`Options`] it grows into a [`Plant`], which the turtle
//! turns into [`Geometry`]. A [`Renderer`] draws that as an [`Image`], and [`export`] writes
//! either to a file.
//!
//! ```
//! use arbora::{Options, Scene};
//!
//! let scene = Scene::parse("koch", "angle: 60\naxiom: F\nF -> F+F--F+F")?;
//! let geometry = scene.grow(&Options::default().step(3))?.geometry()?;
//! assert_eq!(geometry.segments().len(), 64);
//! # Ok::<(), arbora::Error>(())
//! ```

mod buffer;
mod cli;
mod convert;
mod error;
pub mod export;
mod expr;
mod geometry;
mod graph;
mod import;
mod job;
mod limits;
mod lsystem;
mod membrane;
mod picture;
mod render;
mod scene;
mod studio;
mod syntax;
#[cfg(test)]
mod testing;
mod turtle;
mod viewer;
mod word;

/// The `arbora` program. It is exported for the binary alone.
#[doc(hidden)]
pub use cli::main as run_program;
pub use error::{Error, ErrorKind, Report, Result};
pub use geometry::{Color, Geometry, Segment, Sphere, Style};
pub use job::Progress;
pub use render::{Image, Picture, Renderer};
pub use scene::{Options, Plant, Scene};
