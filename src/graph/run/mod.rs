//! Rewrites a graph: `search` finds the matches of a rule, `edit` builds the replacement for each,
//! and `apply` puts the replacements in. `rewrite` drives these three.

mod apply;
mod edit;
mod engine;
mod evaluate;
mod query;
#[cfg(test)]
mod reference;
mod rewrite;
mod search;
mod value;

pub use engine::{Engine, WorkBudget};
