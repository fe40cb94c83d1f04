//! Tests of the whole program, in one binary, since each takes a while to link.

mod commands;
mod docs;
mod language;
mod program;
mod scenes;
mod window;
