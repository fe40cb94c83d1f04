//! The environment programs that an open model talks to with `?E`. They are built in, and none is run.
//!
//! `link` reads the environment file, which selects a program and names its `parameters` file. Each
//! program follows vlab's manual and, where the two differ, the answers of the program of that name.

mod canopy;
mod chiba;
mod clover;
mod collisions;
mod link;
mod parameters;
mod program;
#[cfg(test)]
mod reference;
mod shadow_pyramid;
mod takenaka;
#[cfg(test)]
mod tests;
mod voxels;

pub use link::Link;
