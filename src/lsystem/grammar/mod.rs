//! An L-system as it is written, and the parser for the notation of scenes.

mod lexicon;
mod lint;
mod parse;
mod rules;
pub mod script;

pub use rules::{Conventions, Grammar, Module, Name, Pattern, Phase, Rule, RuleSet};
