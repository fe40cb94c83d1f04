//! Writes geometry and pictures as files.
//!
//! [`save`] chooses the format from a path's extension, and writes the file whole or not at all.
//! The other functions each write one format to any writer, which should be buffered.

pub(crate) mod animation;
mod asset;
pub(crate) mod csv;
pub(crate) mod file;
pub(crate) mod gltf;
mod measures;
mod mtl;
pub(crate) mod obj;
pub(crate) mod plot;
pub(crate) mod png;
pub(crate) mod save;
mod stream;
pub(crate) mod svg;
pub(crate) mod temporary;
pub(crate) mod xlsx;

pub use self::png::png;
pub use crate::geometry::Detail;
pub use asset::{Instancing, MeshOptions};
pub use csv::csv;
pub use gltf::glb;
pub use measures::measures_csv;
pub use obj::obj;
pub use save::{SaveOptions, save, save_with_progress};
pub use svg::svg;
