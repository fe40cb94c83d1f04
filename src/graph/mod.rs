//! Relational growth grammars: rules that rewrite a graph of typed nodes and labelled edges.
//!
//! A *string* is a path of successor edges, as in an L-system's word. A *table* is a set of rules,
//! and the *schedule* is the program that runs the tables. A side of a rule has *parts*, separated
//! by commas. Each right part replaces the left part in the same position, and inherits its edges
//! to the rest of the graph; this is the *embedding*.
//!
//! `parse` turns a scene into a [`Grammar`], in which each left side is compiled to a search plan.
//! `run` finds the matches of a table in parallel, builds an edit for each, and applies the edits
//! in order. A [`State`] is a graph and a position in the schedule.

mod census;
mod grammar;
mod parse;
mod print;
mod readings;
mod run;
mod state;
mod store;
#[cfg(test)]
mod tests;
mod walk;
mod word;

pub use census::Census;
pub use grammar::{Grammar, Kind, STRUCTURAL_LABELS};
pub use state::{Question, Selection, State, System};
