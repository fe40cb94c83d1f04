//! Parametric, context-sensitive, stochastic L-systems.
//!
//! A [`Grammar`] is what a scene or an importer wrote. Binding it to parameter values gives a
//! [`System`], whose rules are tables indexed by symbol and whose expressions are compiled.
//!
//! `derive` is the one driver: it starts a word, takes steps and interprets the result. It applies
//! rules by one of two strategies. `rewrite` and `expand` apply a table to a whole word in parallel.
//! `in_order` goes one module after another, for rules whose statements have side effects. `sweep`
//! carries values from one end of a word to the other.

mod derive;
mod expand;
mod forecast;
mod grammar;
mod in_order;
mod queries;
#[cfg(test)]
mod reference;
mod rewrite;
mod sense;
mod shared;
mod sweep;
mod system;
mod table;
#[cfg(test)]
mod tests;

pub use derive::{Context, State};
pub use grammar::{
    Conventions, Grammar, Module, Name, Pattern, Phase, Rule, RuleParts, RuleSet, is_star, script,
};
pub use shared::Shared;
pub use system::System;
