//! Applies rules one module after another, so that each statement sees the effects of those before it.

mod machine;
mod pass;

pub use machine::{Machine, Store};
pub use pass::{InOrderPass, Marked};
