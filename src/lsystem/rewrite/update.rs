//! Updates: rules that keep a module's symbol, and so can overwrite its values where they stand.

use std::ops::Range;

use super::links::Link;
use super::matcher::Matcher;
use crate::buffer::split;
use crate::expr::{Batch, PassKey};
use crate::lsystem::table::Production;
use crate::syntax::Parsed;
use crate::word::Offset;

impl Production {
    /// Computes an update's values for the modules at `places`, and checks them.
    pub fn compute_update(
        &self,
        matcher: &Matcher,
        places: &[Link],
        key: PassKey,
        batch: &mut Batch,
    ) -> Parsed<()> {
        let program = &self.values;
        let is_needed = |input: usize| {
            let output = input.wrapping_sub(self.left_inputs);
            program.uses(input) > u32::from(output < program.outputs() && self.keeps(output))
        };
        batch.start(program, places.len());
        matcher.load_only(is_needed, self, places, batch);
        batch.run(program, key, |lane| places[lane].module());
        self.changed_outputs().try_for_each(|output| self.checked(batch, output).map(drop))
    }

    /// Writes what was computed into `values`, which are the word's from index `first_value` on.
    pub fn store_update(
        &self,
        batch: &Batch,
        places: &[Link],
        values: &mut [f64],
        first_value: usize,
    ) {
        for output in self.changed_outputs() {
            for (place, &value) in places.iter().zip(batch.output(&self.values, output)) {
                values[place.value() - first_value + output] = value;
            }
        }
    }

    /// Whether it writes a value back as it was. That value is neither loaded for this nor stored.
    fn keeps(&self, output: usize) -> bool {
        self.values.copies(output, self.left_inputs + output)
    }

    fn changed_outputs(&self) -> impl Iterator<Item = usize> {
        (0..self.values.outputs()).filter(|&output| !self.keeps(output))
    }
}

/// The updates of one chunk in one pass.
#[derive(Default)]
pub struct Updates {
    /// The number of modules updated.
    pub count: usize,
    /// Each batch's production and places, if they are recorded.
    batches: Option<Vec<(u32, Vec<Link>)>>,
}

/// Carries out updates on one chunk's values.
pub struct Updater<'a> {
    values: &'a mut [f64],
    /// The index in the word of `values[0]`.
    first_value: usize,
    batch: Batch,
    pub updates: Updates,
}

impl<'a> Updater<'a> {
    /// Returns one for each chunk of a word with these `values`. If it `records`, its updates can be
    /// [repeated](Self::repeat).
    pub fn for_chunks(values: &'a mut [f64], chunks: &[Range<Offset>], records: bool) -> Vec<Self> {
        let parts = split(values, chunks.iter().map(|chunk| (chunk.end - chunk.start).value));
        let updater = |(chunk, values): (&Range<Offset>, _)| Self {
            values,
            first_value: chunk.start.value,
            batch: Batch::default(),
            updates: Updates { count: 0, batches: records.then(Vec::new) },
        };
        chunks.iter().zip(parts).map(updater).collect()
    }

    /// Returns a matcher that reads the chunk's own values, unless it has a copy of the old ones.
    pub fn lend<'b>(&'b self, matcher: Matcher<'b>) -> Matcher<'b> {
        matcher.or_reading(self.values, self.first_value)
    }

    /// Applies a production to the modules at `places`. If it fails, nothing is changed.
    pub fn apply(
        &mut self,
        productions: &[Production],
        rule: u32,
        matcher: Matcher,
        places: &[Link],
        key: PassKey,
    ) -> Parsed<()> {
        let production = &productions[rule as usize];
        let matcher = matcher.or_reading(self.values, self.first_value);
        production.compute_update(&matcher, places, key, &mut self.batch)?;
        production.store_update(&self.batch, places, self.values, self.first_value);
        self.updates.count += places.len();
        if let Some(batches) = &mut self.updates.batches {
            batches.push((rule, places.to_vec()));
        }
        Ok(())
    }

    /// Applies the productions of recorded updates to the same modules again.
    pub fn repeat(
        mut self,
        updates: &Updates,
        productions: &[Production],
        matcher: Matcher,
        key: PassKey,
    ) -> Parsed<()> {
        let mut batches = updates.batches.iter().flatten();
        batches.try_for_each(|(rule, places)| self.apply(productions, *rule, matcher, places, key))
    }
}
