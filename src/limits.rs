//! The bounds on what a scene may ask for. docs/language.md lists them for users.

/// The size of a scene file.
pub const FILE_BYTES: usize = 16 << 20;

/// How deep parentheses, calls and signs may nest in an expression.
pub const EXPRESSION_DEPTH: usize = 256;

/// How deep decomposition or interpretation rules may call one another.
pub const DECOMPOSITION_DEPTH: u32 = 10_000;

/// The modules that decomposition or interpretation may visit in one step.
pub const DECOMPOSITION_WORK: u64 = 1 << 31;

/// The last growth step.
pub const STEPS: u32 = 10_000_000;

/// The named numbers of a scene, and its presets.
pub const PARAMETERS: usize = 4096;

/// The characters in the name of a module.
pub const NAME_LENGTH: usize = 64;

/// The parameters of one module.
pub const MODULE_PARAMETERS: usize = u8::MAX as usize;

/// The parameters of a rule's predecessor and contexts together.
pub const RULE_PARAMETERS: usize = 1024;

/// Distinct pairs of name and number of parameters, so that a symbol fits in 16 bits.
pub const MODULE_KINDS: usize = 60_000;

/// The modules of one word, and its parameters, so that an index fits in 31 bits.
pub const WORD_LENGTH: usize = (1 << 31) - 1;

/// The modules that the axiom and the rules spell out, once `#define`s are expanded.
pub const WRITTEN_MODULES: usize = FILE_BYTES;

/// The colours of a palette.
pub const PALETTE_COLORS: usize = 512;

/// The pixels of a picture.
pub const PICTURE_PIXELS: u64 = 1 << 30;

/// The memory that growth may use unless `--max-memory` says otherwise.
pub const DEFAULT_MEMORY: u64 = 4 << 30;

/// The errors, and the warnings, that are shown for one scene.
pub const REPORTS: usize = 20;

/// The labels of a membrane system, so that a set of them fits in 128 bits.
pub const LABELS: usize = 127;

/// The trees of a forest.
pub const TREES: usize = 100_000;

/// The partial outcomes weighed in one step of listing every tree.
pub const ENUMERATION_WORK: usize = 4_000_000;

/// The operations that a graph scene may take for one step.
pub const GRAPH_WORK: u64 = 500_000_000;

/// The orders that a schedule may carry out in one step.
pub const SCHEDULE_INSTRUCTIONS: usize = 1_000_000;

/// How deep calls, and the expressions and statements in them, may nest as a graph scene runs.
pub const CALL_DEPTH: usize = 600;

/// The nodes of one left side, so that a set of them fits in 64 bits.
pub const PATTERN_SIZE: usize = 64;

/// The corners of one polygon.
pub const POLYGON_CORNERS: usize = 1 << 16;

/// The sides of a tube, and the strips of one of its spans. More are not drawn.
pub const TUBE_CELLS: u16 = 256;

/// The statements that the loops of a cpfg model may carry out in one step.
pub const LOOP_ROUNDS: u64 = 100_000_000;

/// The variables of a cpfg model, with every element of its arrays.
pub const VARIABLES: usize = 1 << 22;

/// How deep `#include`s, macros, and blocks of statements may nest.
pub const NESTING: usize = 64;

/// The files that one scene reads.
pub const FILES: usize = 1024;

/// What the `printf`s of a model may print for one plant, in bytes. The rest is dropped.
pub const PRINTED: usize = 1 << 20;

/// The organs and contours that a scene defines, and the points of one contour.
pub const SHAPES: usize = 256;

/// The modules or membranes whose lineage is kept. A larger plant grows in whole steps.
pub const TRACED: usize = 1 << 21;
