//! Rewrites a scene as another that draws the same.

mod individual;
mod stack_free;
mod text;
mod to_lsystem;

pub use individual::individual;
pub use stack_free::to_stack_free;
pub use to_lsystem::to_lsystem;
