//! A scene's named numbers: its parameters, `#define`s and numeric settings, and the presets of them.

mod declared;
mod parse;
mod values;

pub use declared::{Globals, Parameter};
