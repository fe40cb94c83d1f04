//! The threads that work for the window.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

/// Starts threads, and waits for them when the last of its clones is dropped. A thread that is still
/// drawing as the process ends would crash in the driver, and one that is saving would lose its file.
#[derive(Clone)]
pub struct Crew {
    context: egui::Context,
    threads: Arc<Threads>,
}

#[derive(Default)]
struct Threads(Mutex<Vec<JoinHandle<()>>>);

impl Drop for Threads {
    fn drop(&mut self) {
        self.0
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
            .drain(..)
            .for_each(|thread| _ = thread.join());
    }
}

impl Crew {
    pub fn new(context: &egui::Context) -> Self {
        Self { context: context.clone(), threads: Arc::default() }
    }

    pub fn mailbox<T>(&self) -> (Mailer<T>, Receiver<T>) {
        let (sender, receiver) = channel();
        (Mailer { sender, context: self.context.clone() }, receiver)
    }

    /// The work must end soon after nobody wants its results.
    pub fn spawn(&self, work: impl FnOnce() + Send + 'static) {
        let mut threads = self.threads.0.lock().unwrap_or_else(PoisonError::into_inner);
        threads.retain(|thread| !thread.is_finished());
        threads.push(std::thread::spawn(work));
    }
}

/// How another thread hands something to the window, and wakes it.
#[derive(Clone)]
pub struct Mailer<T> {
    sender: Sender<T>,
    context: egui::Context,
}

impl<T> Mailer<T> {
    /// Returns whether anyone is still listening.
    pub fn send(&self, message: T) -> bool {
        let sent = self.sender.send(message).is_ok();
        self.context.request_repaint();
        sent
    }
}
