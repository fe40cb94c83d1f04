//! The interactive viewer: a winit window with an egui interface.
//!
//! A [`document::Document`] holds the open scene and the user's options. One background thread
//! reparses the scene when its text changes, and another grows plants and uploads them, so the
//! interface never blocks. A [`view_texture::ViewTexture`] draws the latest plant within each
//! frame's time budget. Frames are drawn only when something changes.

mod actions;
mod app;
mod appearance;
mod chart;
mod curve_editor;
mod document;
mod editor;
mod exporter;
mod gallery;
mod grower;
mod highlight;
mod inspector;
mod navigation;
mod overlays;
mod panel;
mod platform;
mod selector;
mod source_buffer;
mod sun;
mod theme;
mod timeline_bar;
mod travel;
mod view_texture;
mod viewport;
mod watcher;
mod workers;

pub use platform::run;
