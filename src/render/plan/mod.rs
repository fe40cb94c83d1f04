//! Decides what one pass draws: which clusters are visible, and how much of each fits a budget.

mod culling;
mod draw;
mod fill;
mod lod;
mod overdraw;
mod skins;
mod split;

pub use culling::{OUTWARD, Tile, cull};
pub use draw::{Costs, Draw, Primitive, Workload};
pub use fill::FillMeter;
pub use lod::{MESH_PIXELS, Plan};
pub use split::{Cursor, Part, take_fitting};
