//! What worked in version 0.1.0 (commit bbbd76b) keeps working. `tests/released/README.md` explains
//! the saved scenes, and how their results were recorded.

mod commands;
mod library;
mod scenes;
