//! A scene's named numbers: its parameters, `#define`s and numeric settings, and the presets of them.
//! Also its functions and curves.

mod declared;
mod functions;
mod parse;
mod values;

pub use declared::{Globals, Parameter};
