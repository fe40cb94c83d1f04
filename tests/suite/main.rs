//! Tests of the whole program, in one binary, since each takes a while to link.

mod commands;
mod convert;
mod docs;
mod exports;
mod forests;
mod graphs;
mod language;
mod library;
mod mutants;
mod pictures;
mod program;
mod released;
mod scenes;
mod smooth;
mod stack_free;
mod window;
