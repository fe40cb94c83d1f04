//! Trees that are too large to hold module by module, and so keep each distinct subtree once.

use std::io::{self, Write};
use std::sync::Arc;

use num_bigint::BigUint;

use super::interpreted::Interpreted;
use super::state::{Interpret, Next, SharedTree, Size, Started, State, Step, Tree};
use crate::graph::Census;
use crate::job::{Fault, Job, StepFault};

/// A plant of more modules than this is shared, if it can be. A smaller one is quick enough as it is.
const MANY_MODULES: u64 = 1 << 24;

/// The most bytes that deriving and drawing one module usually takes, unshared.
const MODULE_BYTES: u64 = 48;

/// Whether a plant of this many modules is better shared, given the memory limit.
pub fn is_large(modules: &BigUint, memory: u64) -> bool {
    *modules > MANY_MODULES.min(memory / MODULE_BYTES).into()
}

impl SharedTree {
    pub fn into_tree(self, probability: f64) -> Tree {
        Tree { state: Arc::new(self), probability }
    }
}

impl State for SharedTree {
    fn advance(&self, step: Step) -> Result<Next, StepFault> {
        Err(Fault::Memory.at(step.number))
    }

    fn interpret(&self, _: Interpret) -> Result<Interpreted<'_>, Fault> {
        Err(Fault::Memory)
    }

    fn receive(self: Arc<Self>, _: &[f64], _: Job) -> Started {
        Ok(self)
    }

    fn census(&self, census: &mut Census) -> Result<(), Fault> {
        census.is_in_order = false;
        self.all.census(self.index, census)
    }

    fn write(&self, _: &mut dyn Write) -> io::Result<()> {
        Err(io::ErrorKind::OutOfMemory.into())
    }

    fn size(&self) -> Size {
        Size { count: (&self.parts).try_into().unwrap_or(usize::MAX), unit: self.unit, bytes: 0 }
    }

    fn describe(&self, _: Option<usize>, _: String) -> Option<(String, String)> {
        None
    }

    fn as_shared(&self) -> Option<&SharedTree> {
        Some(self)
    }
}
