//! What long work runs under: a memory limit, a way to show progress, and a way to be stopped.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use crate::error::{Error, ErrorKind};
use crate::syntax::Diagnostic;

/// Lets one thread follow and cancel the work of another. Share it by reference or in an `Arc`.
#[derive(Debug, Default)]
pub struct Progress {
    step: AtomicU32,
    /// The current activity, and its number of steps.
    task: Mutex<(&'static str, u32)>,
    cancelled: AtomicBool,
}

impl Progress {
    /// Progress that has not started, and is not cancelled.
    pub const fn new() -> Self {
        Self {
            step: AtomicU32::new(0),
            task: Mutex::new(("", 0)),
            cancelled: AtomicBool::new(false),
        }
    }

    /// What is being done, in a word or two for people to read, such as "growing".
    pub fn activity(&self) -> &'static str {
        self.task().0
    }

    /// How many steps of the current activity are finished.
    pub fn step(&self) -> u32 {
        self.step.load(Relaxed)
    }

    /// How many steps the current activity has in all.
    pub fn steps(&self) -> u32 {
        self.task().1
    }

    /// Asks the work to stop. It soon fails with [`ErrorKind::Cancelled`], as does any later work
    /// that is given this value.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub(crate) fn task(&self) -> (&'static str, u32) {
        *self.task.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts an activity of this many steps.
    pub(crate) fn begin(&self, activity: &'static str, steps: u32) {
        *self.task.lock().unwrap_or_else(PoisonError::into_inner) = (activity, steps);
        self.reach(0);
    }

    /// Records that this many steps are finished.
    pub(crate) fn reach(&self, step: u32) {
        self.step.store(step, Relaxed);
    }

    /// Counts one step of drawing or writing, and fails if the work has been cancelled.
    pub(crate) fn advance(&self) -> Result<(), Error> {
        self.step.fetch_add(1, Relaxed);
        if self.is_cancelled() { Err(Self::stopped()) } else { Ok(()) }
    }

    /// The error of drawing or writing that has been cancelled.
    pub(crate) fn stopped() -> Error {
        Error::new("the export was stopped", "nothing was written").with_kind(ErrorKind::Cancelled)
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

impl Fault {
    pub fn at(self, step: u32) -> StepFault {
        StepFault { fault: self, step }
    }
}

/// A fault, with the step that was being derived.
#[derive(Clone, Debug, PartialEq)]
pub struct StepFault {
    pub fault: Fault,
    pub step: u32,
}

/// A forecast of the least memory that one step takes, in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Need {
    /// To derive it from the step before.
    pub growing: u64,
    /// To hold it and turn it into geometry.
    pub drawing: u64,
    /// Whether these figures are also the most that it takes.
    pub is_exact: bool,
}

/// The memory budget of one piece of work, and where it reports progress.
#[derive(Clone, Copy, Debug)]
pub struct Job<'a> {
    /// The bytes that it may still allocate.
    pub memory: u64,
    pub progress: &'a Progress,
}

impl Job<'_> {
    /// Returns the job with `bytes` less to spend. Fails if they do not fit, or the work is cancelled.
    pub fn reserve(self, bytes: u64) -> Result<Self, Fault> {
        self.check_cancelled()?;
        Ok(Self { memory: self.memory.checked_sub(bytes).ok_or(Fault::Memory)?, ..self })
    }

    /// Returns the job with the share of its memory that `part` is of `whole`.
    pub fn share(self, part: u64, whole: u64) -> Self {
        let memory = u128::from(self.memory) * u128::from(part) / u128::from(whole.max(1));
        Self { memory: memory as u64, ..self }
    }

    pub fn check_cancelled(self) -> Result<(), Fault> {
        if self.progress.is_cancelled() { Err(Fault::Cancelled) } else { Ok(()) }
    }

    #[cfg(test)]
    pub fn for_test() -> Job<'static> {
        static PROGRESS: Progress = Progress::new();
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

/// Runs work that takes many short parallel steps, on one of the pool's threads if it `is_large`.
/// From outside the pool, each step would put the caller to sleep and wake it again.
pub fn among_threads<T: Send>(is_large: bool, work: impl FnOnce() -> T + Send) -> T {
    if is_large { rayon::scope(|_| work()) } else { work() }
}
