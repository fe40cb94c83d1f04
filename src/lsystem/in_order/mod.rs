//! Applies rules one module after another, so that each statement sees the effects of those before it.

mod machine;
mod pass;
mod printf;

pub use machine::{Machine, Store};
pub use pass::{InOrderPass, Marked};
