//! Every read of a file that a scene is made from.

mod sources;
mod system;

pub use sources::Sources;
pub use system::{FileSystem, Files, read_stream, unreadable};
