//! Decides what one pass draws: which clusters are visible, and how much of each fits a budget.

mod culling;
mod draw;
mod lod;
mod overdraw;

pub use culling::{Tile, cull};
pub use draw::{Costs, Draw, Primitive, Workload};
pub use lod::Plan;
