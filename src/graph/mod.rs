//! Relational growth grammars: rules that rewrite a graph of typed nodes and labelled edges.
//!
//! `parse` turns a scene into a [`Grammar`], in which each left side is already a plan of search.
//! `run` finds the matches of a table in parallel, builds an edit for each, and applies the edits
//! in order. A [`State`] is a graph and a place in the scene's schedule.

mod grammar;
mod parse;
mod print;
mod run;
mod state;
mod store;
#[cfg(test)]
mod tests;
mod walk;
mod word;

pub use grammar::Grammar;
pub use state::{Choice, Question, State, System};
