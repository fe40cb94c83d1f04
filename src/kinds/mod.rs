//! The three kinds of growth behind one interface.
//!
//! [`Rules`] are a scene's grammar, of any kind. Binding them to parameter values gives a
//! [`BoundGrammar`], which starts a [`State`]. A state takes steps, and gives the turtle a word.

mod census;
mod graph;
mod interpreted;
mod lsystem;
mod membranes;
mod rules;
mod shared;
mod state;

pub use interpreted::{Interpreted, MaybeOwned, Spot};
pub use rules::Rules;
pub use shared::is_large;
pub use state::{
    BoundGrammar, Description, GraphState, Interpret, Nest, Next, Outcomes, SharedTree, Size,
    State, Step, Tree,
};
