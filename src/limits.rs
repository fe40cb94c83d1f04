//! The upper bounds on what a scene may ask for. docs/language.md lists them for users.

/// The size of a scene file, in bytes.
pub const FILE_BYTES: usize = 16 << 20;

/// How deep parentheses, calls and signs may nest in an expression.
pub const EXPRESSION_DEPTH: usize = 256;

/// The bytes in the bodies of a scene's functions, counted again for each call that is inlined.
pub const INLINED_BYTES: usize = 1 << 20;

/// The number of points in one curve.
pub const CURVE_POINTS: usize = 4096;

/// The magnitude of a coordinate of a curve's point, which keeps the differences between points finite.
pub const CURVE_COORDINATE: f64 = 1e100;

/// How deep decomposition or interpretation rules may call one another.
pub const DECOMPOSITION_DEPTH: u32 = 10_000;

/// The number of modules that decomposition or interpretation may visit in one step.
pub const DECOMPOSITION_WORK: u64 = 1 << 31;

/// The highest growth step.
pub const STEPS: u32 = 10_000_000;

/// The number of named numbers in a scene, and separately the number of its presets.
pub const PARAMETERS: usize = 4096;

/// The number of characters in the name of a module.
pub const NAME_LENGTH: usize = 64;

/// The number of parameters of one module.
pub const MODULE_PARAMETERS: usize = u8::MAX as usize;

/// The number of parameters in a rule's predecessor and contexts together.
pub const RULE_PARAMETERS: usize = 1024;

/// The number of distinct modules, by name and parameter count. A symbol must fit in 16 bits.
pub const MODULE_KINDS: usize = 60_000;

/// The number of modules in a word, and of its parameter values. An index must fit in 31 bits.
pub const WORD_LENGTH: usize = (1 << 31) - 1;

/// The number of modules written in the axiom and the rules, once `#define`s are expanded.
pub const WRITTEN_MODULES: usize = FILE_BYTES;

/// The number of colours in a palette.
pub const PALETTE_COLORS: usize = 512;

/// The number of `material` lines in a scene.
pub const MATERIALS: usize = 1024;

/// The number of pixels along one side of an image that a scene reads.
pub const IMAGE_SIDE: u32 = 8192;

/// The size of a scene's image files together, in bytes.
pub const IMAGE_FILE_BYTES: usize = 256 << 20;

/// The number of pixels in a picture.
pub const PICTURE_PIXELS: u64 = 1 << 30;

/// The scale factor of a picture's thinnest lines.
pub const SCALE: f64 = 64.0;

/// The levels of detail in an exported file.
pub const LODS: u32 = 8;

/// The height of an exported plant, in metres.
pub const METRES: std::ops::RangeInclusive<f64> = 0.001..=100_000.0;

/// The triangles that are written within a budget, if a forest's copies are not instances.
pub const WRITTEN_TRIANGLES: u64 = 1 << 28;

/// The default memory limit for growth, in bytes.
pub const DEFAULT_MEMORY: u64 = 4 << 30;

/// The number of errors, and of warnings, that are shown for one scene.
pub const REPORTS: usize = 20;

/// The number of labels in a membrane system. A set of them must fit in 128 bits.
pub const LABELS: usize = 127;

/// The number of text labels that a tree keeps, and that are looked at for one picture.
pub const TEXT_LABELS: usize = 10_000;

/// The number of characters in a text label.
pub const LABEL_LENGTH: usize = 100;

/// The most pairs of a membrane system's rules of which one has priority over the other.
pub const PRIORITIES: usize = 1 << 16;

/// The number of trees in a forest.
pub const TREES: usize = 100_000;

/// The number of `species` and `cover` lines in a scene.
pub const SPECIES: usize = 64;

/// The share of one species in a forest, or the plants of ground cover for each tree.
pub const SHARE: f64 = 1e6;

/// The number of partial outcomes that one step may consider when it enumerates every possible tree.
pub const ENUMERATION_WORK: usize = 4_000_000;

/// The number of operations that a graph scene may perform in one step.
pub const GRAPH_WORK: u64 = 500_000_000;

/// The number of instructions that a graph scene's schedule may execute in one step.
pub const SCHEDULE_INSTRUCTIONS: usize = 1_000_000;

/// How deep calls, and the expressions and statements in them, may nest as a graph scene runs.
pub const CALL_DEPTH: usize = 600;

/// The number of nodes on the left side of a graph rule. A set of them must fit in 64 bits.
pub const PATTERN_SIZE: usize = 64;

/// The number of corners of one polygon.
pub const POLYGON_CORNERS: usize = 1 << 16;

/// The number of cells along one side of a patch, around a tube, or along one span of it. More are not drawn.
pub const TUBE_CELLS: u16 = 256;

/// The number of statements that the loops of a cpfg model may execute in one step.
pub const LOOP_ROUNDS: u64 = 100_000_000;

/// The number of variables in a cpfg model, counting every element of its arrays.
pub const VARIABLES: usize = 1 << 22;

/// How deep `#include`s, macros, inlined calls, and blocks of statements may nest.
pub const NESTING: usize = 64;

/// The number of files that one scene reads.
pub const FILES: usize = 1024;

/// The number of bytes that a cpfg model's `printf`s may print for one plant. The rest is dropped.
pub const PRINTED: usize = 1 << 20;

/// The number of cells along one side of the grid of a cpfg model's environment program.
pub const GRID_SIDE: u16 = 16_384;

/// The same for shadowpyramid, whose grid is a cube.
pub const CUBE_SIDE: u16 = 2048;

/// The number of lights that an environment program's file lists. The rest are left out.
pub const LIGHT_SOURCES: usize = 100;

/// The number of directions from which chiba samples the sky.
pub const SKY_SAMPLES: u16 = 32_768;

/// The number of organs and contours that a scene defines, and of points in one contour.
pub const SHAPES: usize = 256;

/// The number of modules or membranes whose lineage is recorded. A larger plant is not animated
/// between steps.
pub const TRACED: usize = 1 << 21;

/// The number of `obstacle` and `envelope` lines in a scene.
pub const SOLIDS: usize = 4096;

/// The number of triangles in a scene's OBJ files together, or in a background scene.
pub const MESH_TRIANGLES: usize = 1 << 21;

/// How far from the origin an obstacle or an envelope may reach.
pub const SURROUNDINGS: f64 = 1e12;

/// The number of rays that a scene may ask to be traced from each `?light`.
pub const RAYS: usize = 1 << 16;

/// The number of markers that are looked at in one step.
pub const MARKERS: usize = 1 << 27;

/// The number of shapes whose light is worked out to colour a plant or a forest. Each of the others takes
/// the light of a shape nearby.
pub const LIT_SHAPES: usize = 1 << 15;

/// The least share of those that each tree of a forest gets.
pub const LIT_SHAPES_OF_A_TREE: usize = 256;

/// The number of rays that those shapes share, unless the scene chooses how light is worked out.
pub const LIGHT_RAYS: usize = 1 << 21;

/// The most passes of one picture.
pub const PASSES: u32 = 1024;
