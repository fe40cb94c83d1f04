//! The window: its input and panels, and the threads that keep it from ever waiting.
//!
//! A [`document::Document`] is the open scene and what the user has asked of it. Its worker grows
//! and uploads plants, and its watcher rereads the file. The [`stage::Stage`] draws the latest
//! plant within a frame's budget. Nothing runs while nothing changes.

mod app;
mod document;
mod gallery;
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

use std::sync::mpsc::{Receiver, Sender, channel};

pub use window::run;

/// How another thread hands something to the window, and wakes it.
struct Mailer<T> {
    sender: Sender<T>,
    context: egui::Context,
}

impl<T> Mailer<T> {
    fn new(context: &egui::Context) -> (Self, Receiver<T>) {
        let (sender, receiver) = channel();
        (Self { sender, context: context.clone() }, receiver)
    }

    /// Returns whether anyone is still listening.
    fn send(&self, message: T) -> bool {
        let sent = self.sender.send(message).is_ok();
        self.context.request_repaint();
        sent
    }
}

impl<T> Clone for Mailer<T> {
    fn clone(&self) -> Self {
        Self { sender: self.sender.clone(), context: self.context.clone() }
    }
}
