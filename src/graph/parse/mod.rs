//! Reads a graph scene. `scene` is the entry point, and the other files each add the methods for one
//! part of the language to the `Parser`.

mod expression;
mod kinds;
mod left;
mod lint;
mod measures;
mod parser;
mod pattern;
mod right;
mod routines;
mod scene;
mod schedule;
mod script;
