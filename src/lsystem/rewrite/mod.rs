//! The parallel pass, which applies one table of rules to a whole word.
//!
//! Each chunk first plans: it finds where rules apply, chooses among them, and adds up the size of
//! its output. The new word is then allocated once, and each chunk fills its own part. The result
//! does not depend on where the chunks meet, nor therefore on the number of threads.
//!
//! `sparse` takes a series of context-free passes, and writes only the last word.

mod apply;
mod choose;
mod d0l;
mod fill;
mod groups;
mod links;
mod masks;
mod matcher;
mod plan;
mod sites;
mod sparse;
mod update;

pub use apply::LastPass;
pub use choose::Chooser;
pub use d0l::ComposedProductions;
pub use groups::Groups;
pub use links::{Link, Links, NONE};
pub use matcher::Matcher;
pub use plan::{ParallelPass, Site};
pub use sites::scan;
pub use sparse::{Payoff, Slices, SparseWord};
