//! Readers for the files of other programs.
//!
//! Each reader is a folder that lowers its format to an [`Imported`]: an ordinary L-system grammar, a
//! table of turtle commands, and settings. No later stage asks which format they came from.

mod cpfg;
mod detect;
mod image;
mod imported;
mod obj;

pub use cpfg::{contour, surface};
pub use detect::reader_for;
pub use image::Images;
pub use imported::{Companions, Frames, Imported, Slider};
pub use obj::obj;
