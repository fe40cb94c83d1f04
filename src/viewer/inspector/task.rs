//! A question about the plant that is answered on another thread.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use crate::job::Progress;

/// Dropping it cancels the work.
pub struct Task<T> {
    answer: Receiver<T>,
    pub progress: Arc<Progress>,
}

impl<T: Send + 'static> Task<T> {
    /// Starts `work`, which must not use the GPU, since nothing waits for it at exit.
    pub fn spawn(
        context: &egui::Context,
        work: impl FnOnce(&Progress) -> Option<T> + Send + 'static,
    ) -> Self {
        let (sender, answer) = channel();
        let progress = Arc::new(Progress::new());
        let shared = progress.clone();
        let context = context.clone();
        std::thread::spawn(move || {
            if work(&shared).is_some_and(|answer| sender.send(answer).is_ok()) {
                context.request_repaint();
            }
        });
        Self { answer, progress }
    }

    /// Returns the answer once, when it has arrived.
    pub fn poll(&self) -> Option<T> {
        self.answer.try_recv().ok()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
