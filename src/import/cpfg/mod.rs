//! Reads cpfg's models.
//!
//! In cpfg every character is a module, so `@Gs` is three. A model's words are read that way, and
//! rules are added that join those characters into turtle commands once the word is interpreted.
//!
//! A numeric `#define` becomes a slider. The preprocessor may put its value anywhere, so a new value
//! lowers the model again, from the text that was read the first time.

mod animation;
mod background;
mod colors;
mod commands;
mod companions;
mod curves;
mod expressions;
mod includes;
mod joining;
mod lines;
mod macros;
mod model;
mod names;
mod preprocess;
mod programs;
mod rules;
mod sections;
mod source_map;
mod statements;
mod surface;
#[cfg(test)]
mod tests;
mod textures;
mod view_file;

pub use curves::contour;
pub use model::read;
pub use surface::surface;
