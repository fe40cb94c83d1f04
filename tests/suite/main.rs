//! Tests of the whole program, in one binary, since each takes a while to link.

mod commands;
mod convert;
mod docs;
mod forests;
mod graphs;
mod language;
mod program;
mod scenes;
mod window;
