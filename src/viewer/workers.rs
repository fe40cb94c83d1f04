//! The viewer's background threads, and the channels by which they wake the window.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

/// Spawns threads, and joins them when its last clone is dropped. At exit, a thread still drawing
/// would crash in the driver, and one still saving would lose its file.
#[derive(Clone)]
pub struct Workers {
    context: egui::Context,
    threads: Arc<Threads>,
}

#[derive(Default)]
struct Threads(Mutex<Vec<JoinHandle<()>>>);

impl Drop for Threads {
    fn drop(&mut self) {
        let threads = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        threads.drain(..).for_each(|thread| _ = thread.join());
    }
}

impl Workers {
    pub fn new(context: &egui::Context) -> Self {
        Self { context: context.clone(), threads: Arc::default() }
    }

    pub fn channel<T>(&self) -> (WakingSender<T>, Receiver<T>) {
        let (sender, receiver) = channel();
        (WakingSender { sender, context: self.context.clone() }, receiver)
    }

    /// Runs `work` on a new thread. It must return soon after its channels close.
    pub fn spawn(&self, work: impl FnOnce() + Send + 'static) {
        let mut threads = self.threads.0.lock().unwrap_or_else(PoisonError::into_inner);
        threads.retain(|thread| !thread.is_finished());
        threads.push(std::thread::spawn(work));
    }
}

/// A sender that also requests a repaint, so that the window sees the message.
#[derive(Clone)]
pub struct WakingSender<T> {
    sender: Sender<T>,
    context: egui::Context,
}

impl<T> WakingSender<T> {
    /// Returns whether the receiver still exists.
    pub fn send(&self, message: T) -> bool {
        let sent = self.sender.send(message).is_ok();
        self.context.request_repaint();
        sent
    }
}
