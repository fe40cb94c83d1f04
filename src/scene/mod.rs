//! A scene as it was read: its rules, its named numbers and how it asks to be shown.

mod builtin;
mod coloring;
mod contents;
mod forest;
mod globals;
mod number;
mod options;
mod origin;
mod planting;
mod presentation;
mod preset;
mod read;
mod scatter;
mod sensors;
mod shapes;
mod solids;
mod species;
mod stock;
mod surroundings;

pub(crate) use builtin::BUILT_IN;
pub(crate) use coloring::{Coloring, ramp, ramp_color, ramp_index};
pub use contents::{Kind, Scene};
pub use forest::Layout;
pub(crate) use forest::{Forest, Variants, format_probability};
pub(crate) use globals::Globals;
pub use globals::Parameter;
pub(crate) use options::MemorySize;
pub use options::Options;
pub(crate) use origin::Origin;
pub(crate) use planting::Plan;
pub(crate) use presentation::Presentation;
pub(crate) use stock::Stock;
