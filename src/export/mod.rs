//! Geometry and pictures as files.

mod csv;
pub(crate) mod file;
mod png;

pub use self::png::png;
pub use csv::csv;
