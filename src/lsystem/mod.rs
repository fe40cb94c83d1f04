//! Parametric, context-sensitive, stochastic L-systems.
//!
//! A [`Grammar`] is what the scene says. Binding it to parameter values gives a [`System`], whose
//! rules are tables by symbol and whose expressions are compiled. `rewrite` applies one table to
//! a whole word in parallel; everything else is made of such passes.

mod expand;
mod forecast;
mod grammar;
#[cfg(test)]
mod reference;
mod rewrite;
pub mod script;
mod system;
mod table;
#[cfg(test)]
mod tests;

pub use grammar::{Grammar, Module, Name, Pattern, Rule};
pub use system::System;
