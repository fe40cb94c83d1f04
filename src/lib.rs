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

// Without the commands and the viewer, what only they use goes unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod buffer;
#[cfg(feature = "cli")]
mod cli;
pub mod convert;
mod environment;
mod error;
#[cfg(feature = "export")]
pub mod export;
mod expr;
mod files;
mod geometry;
mod graph;
mod import;
mod job;
mod kinds;
mod limits;
mod lsystem;
mod measures;
mod membrane;
mod picture;
mod plant;
#[cfg(feature = "render")]
mod render;
mod scene;
#[cfg(feature = "viewer")]
mod studio;
mod syntax;
#[cfg(test)]
mod testing;
mod turtle;
#[cfg(feature = "viewer")]
mod viewer;
mod wind;
mod word;

/// The `arbora` program. It is exported for the binary alone.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_program;
pub use environment::Reading;
pub use error::{Error, ErrorKind, Report, Result};
pub use files::{FileSystem, Files};
pub use geometry::{
    Color, Detail, Geometry, PlacedTree, Projection, Segment, Sphere, Style, TriangleMesh,
};
pub use job::Progress;
pub use measures::{Measures, Rows};
pub use picture::{Image, Picture};
pub use plant::{Module, Plant, Snapshot, Timeline, Word};
#[cfg(feature = "render")]
pub use render::Renderer;
pub use scene::{Kind, Layout, Options, Parameter, Scene};
