//! The upper bounds on what a parameter file may ask for.

pub use crate::limits::FILE_BYTES;

/// The number of cells along one side of the grid of a cpfg model's environment program.
pub const GRID_SIDE: u16 = 16_384;

/// The same for shadowpyramid, whose grid is a cube.
pub const CUBE_SIDE: u16 = 2048;

/// The number of lights that an environment program's file lists. The rest are left out.
pub const LIGHT_SOURCES: usize = 100;

/// The number of directions from which chiba samples the sky.
pub const SKY_SAMPLES: u16 = 32_768;
