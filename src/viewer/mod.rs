//! The window: its input and panels, and the threads that keep it from ever waiting.
//!
//! A [`document::Document`] is the open scene and what the user has asked of it. Its worker grows
//! and uploads plants, and its watcher rereads the file. The [`stage::Stage`] draws the latest
//! plant within a frame's budget. Nothing runs while nothing changes.

mod app;
mod appearance;
mod chooser;
mod clipboard;
mod crew;
mod document;
mod draft;
mod editor;
mod exporter;
mod gallery;
mod highlight;
mod inspector;
mod keys;
mod navigation;
mod overlays;
mod panel;
mod screen;
mod stage;
mod theme;
mod transport;
mod viewport;
mod watcher;
mod window;
mod worker;

pub use window::run;
