//! An L-system as it is written, and the parser for the notation of scenes.

mod lexicon;
mod lint;
mod parse;
mod parts;
mod rules;
pub mod script;
mod sensors;

pub use parts::{RuleParts, is_star};
pub use rules::{Conventions, Grammar, Module, Name, Pattern, Phase, Rule, RuleSet, Sweep};
pub use sensors::PROBE_MARK;
