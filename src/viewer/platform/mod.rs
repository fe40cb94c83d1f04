//! Everything in the viewer that depends on the window system.

mod clipboard;
mod event_loop;
mod input_queue;
#[cfg(target_os = "macos")]
mod macos;
mod placement;
mod reopening;
mod swapchain;
mod texture_copies;
#[cfg(target_os = "linux")]
mod wayland;
mod window;

pub use event_loop::run;
