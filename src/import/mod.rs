//! Readers for the files of other programs.

pub mod cpfg;
