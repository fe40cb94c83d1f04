//! What long work runs under: a memory limit, a way to show progress, and a way to be stopped.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use crate::Error;
use crate::syntax::Diagnostic;

/// Shared between the thread that works and the one that watches.
#[derive(Debug, Default)]
pub struct Progress {
    step: AtomicU32,
    /// What is being done, and in how many steps.
    task: Mutex<(&'static str, u32)>,
    cancelled: AtomicBool,
}

impl Progress {
    /// The last step that has been finished.
    pub fn step(&self) -> u32 {
        self.step.load(Relaxed)
    }

    pub fn reach(&self, step: u32) {
        self.step.store(step, Relaxed);
    }

    pub fn begin(&self, activity: &'static str, steps: u32) {
        *self.task.lock().unwrap_or_else(PoisonError::into_inner) = (activity, steps);
        self.reach(0);
    }

    /// Counts a step of making a file, which fails once nobody wants the file.
    pub fn advance(&self) -> Result<(), Error> {
        self.step.fetch_add(1, Relaxed);
        if self.is_cancelled() {
            Err(Error::new("the export was stopped", "nothing was written"))
        } else {
            Ok(())
        }
    }

    pub fn task(&self) -> (&'static str, u32) {
        *self.task.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }
}

/// Why an engine or the turtle stopped.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    Scene(Diagnostic),
    /// The work needs more memory than it was allowed.
    Memory,
    Cancelled,
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Scene(diagnostic)
    }
}

/// The least memory that one step takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Need {
    /// To derive it from the step before.
    pub growing: u64,
    /// To hold it and turn it into geometry.
    pub drawing: u64,
    /// Whether it takes no more than that.
    pub is_exact: bool,
}

/// The terms of one piece of work.
#[derive(Clone, Copy, Debug)]
pub struct Job<'a> {
    /// The bytes that it may still allocate.
    pub memory: u64,
    pub progress: &'a Progress,
}

impl Job<'_> {
    /// The terms that remain once `bytes` are in use.
    pub fn reserve(self, bytes: u64) -> Result<Self, Fault> {
        self.check_cancelled()?;
        Ok(Self { memory: self.memory.checked_sub(bytes).ok_or(Fault::Memory)?, ..self })
    }

    pub fn check_cancelled(self) -> Result<(), Fault> {
        if self.progress.is_cancelled() { Err(Fault::Cancelled) } else { Ok(()) }
    }

    #[cfg(test)]
    pub fn for_test() -> Job<'static> {
        static PROGRESS: Progress = Progress {
            step: AtomicU32::new(0),
            task: Mutex::new(("", 0)),
            cancelled: AtomicBool::new(false),
        };
        Job { memory: 1 << 30, progress: &PROGRESS }
    }
}

/// Maps items in parallel. The fault returned is the first in order, whichever thread met it.
pub fn map_in_order<T: Send, U: Send>(
    items: Vec<T>,
    work: impl Fn(T) -> Result<U, Fault> + Sync,
) -> Result<Vec<U>, Fault> {
    use rayon::prelude::*;
    // Waking the pool costs more than a small step does.
    if items.len() <= 1 {
        return items.into_iter().map(work).collect();
    }
    let first_failed = std::sync::atomic::AtomicUsize::new(usize::MAX);
    let results: Vec<Result<U, Fault>> = items
        .into_par_iter()
        .with_max_len(1)
        .enumerate()
        .map(|(index, item)| {
            if first_failed.load(Relaxed) < index {
                return Err(Fault::Cancelled);
            }
            work(item).inspect_err(|_| {
                first_failed.fetch_min(index, Relaxed);
            })
        })
        .collect();
    results.into_iter().collect()
}
