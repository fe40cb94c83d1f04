//! Tests of the whole program, in one binary, since each takes a while to link.

mod colors;
mod commands;
mod convert;
#[cfg(target_os = "linux")]
mod desktop;
mod docs;
mod exports;
mod forests;
mod graphs;
mod labels;
mod language;
mod library;
mod materials;
mod measures;
mod mutants;
mod obstacles;
mod pictures;
mod program;
mod released;
mod scale;
mod scenes;
#[cfg(target_os = "linux")]
mod screen;
mod sensing;
mod smooth;
mod stack_free;
#[cfg(target_os = "linux")]
mod window;
