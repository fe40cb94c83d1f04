//! Turns a scene into a finished file. The commands and the viewer's export dialog share this code.

mod animation;
mod files;
mod sequence;
mod sheet;
mod spec;
mod spreadsheet;

pub use animation::{AnimationOptions, Motion};
#[cfg(feature = "cli")]
pub use files::FORMATS;
pub use files::write_text;
pub use spec::{OutputSpec, Sheet};
