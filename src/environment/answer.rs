//! Answers the probes of all the trees of a forest.

use super::sensor::Sensor;
use super::supplied::Supplier;
use super::survey::Survey;
use crate::expr::RandomKey;
use crate::job::{Fault, Job};
use crate::syntax::Span;

/// Everything outside the plants that their sensors depend on.
#[derive(Clone, Debug, Default)]
pub struct Environment {
    /// For each of the scene's `sensors:`, what answers it and where it is declared.
    pub suppliers: Vec<(Supplier, Span)>,
}

impl Environment {
    /// Overwrites the values of every probe. `key` is the same at every step.
    pub fn answer(
        &self,
        surveys: &mut [Survey],
        step: u32,
        _key: RandomKey,
        job: Job,
    ) -> Result<(), Fault> {
        job.check_cancelled()?;
        for (probe, values) in surveys.iter_mut().flat_map(Survey::slots) {
            if let Some(vector) = probe.pose.vector(probe.sensor) {
                // Adding zero turns -0 into 0.
                values.copy_from_slice(&(vector + 0.0).to_array());
            }
        }
        for (index, (supplier, span)) in (0..).zip(&self.suppliers) {
            supplier.supply(Sensor::Supplied(index), *span, surveys, step)?;
        }
        Ok(())
    }
}
