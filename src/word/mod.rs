//! Words: the strings of modules that a grammar rewrites and the turtle reads.
//!
//! A word is stored as a column of 16-bit symbols and a column of parameter values. No module
//! stores where its values are, since that follows from the symbols before it. So that threads can
//! start in the middle, a word is cut into chunks of a few thousand modules, and keeps the
//! [`Offset`] of each boundary.
//!
//! A new word is made in two passes. The first finds the [`PartLayout`] of each thread's output,
//! and the second fills the parts of a word that is allocated at its final size.

mod alphabet;
mod columns;
mod in_place;
mod lineage;
mod offset;
mod print;
mod shared;

pub use alphabet::{Alphabet, CLOSE, CUT, Imbalance, Letter, OPEN};
pub use columns::{BLOCK, CHUNK_SIZE, Part, PartLayout, Word};
pub use in_place::Source;
pub use lineage::{Change, Lineage};
pub use offset::{Offset, Symbol};
pub use print::{write_module, write_number};
pub use shared::{Entry, Phrase, PhraseBook, SharedWord, approximate};
