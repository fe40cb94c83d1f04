//! Turns the shapes of a geometry into triangles.
//!
//! A [`Mesher`] meshes one [`Element`] at a time. [`runs`] groups all of them into small meshes, so threads
//! can work side by side, and a file can be written without holding the whole plant as triangles.

mod detail;
mod mesher;
mod runs;

pub use detail::Detail;
pub use mesher::{Element, Mesher};
pub use runs::{Run, mesh_size, runs};
