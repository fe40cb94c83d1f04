//! Turns a scene into a finished file. The commands and the viewer's export menu share this code.

mod animation;
mod files;
mod sequence;
mod sheet;
mod spec;
mod spreadsheet;

pub use animation::AnimationOptions;
pub use files::write_text;
#[cfg(feature = "cli")]
pub use files::{FORMATS, extension};
pub use spec::{OutputSpec, Sheet};
