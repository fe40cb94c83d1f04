//! Tests of the whole program, in one binary, since each takes a while to link.

mod commands;
mod convert;
mod docs;
mod exports;
mod forests;
mod graphs;
mod language;
mod mutants;
mod pictures;
mod program;
mod scenes;
mod smooth;
mod stack_free;
mod window;
