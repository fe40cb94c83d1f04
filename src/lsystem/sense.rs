//! Reads and fills the sensor modules of a word.

use std::sync::Arc;

use super::derive::{Context, State};
use super::system::System;
use crate::environment::{Pose, Sensor, Survey};
use crate::job::{Fault, Job};
use crate::word::{Symbol, Word};

impl State {
    /// Returns the word for its values to be changed. It is copied first if another state shares it.
    pub(super) fn word_mut(&mut self, job: Job) -> Result<&mut Word, Fault> {
        if Arc::get_mut(&mut self.word).is_none() {
            self.word = Arc::new(self.word.copy(job)?);
        }
        Ok(Arc::get_mut(&mut self.word).expect("nothing else holds a fresh copy"))
    }
}

impl System {
    /// The sensors that a word can have.
    pub fn sensors(&self) -> impl Iterator<Item = Sensor> {
        self.sensors.iter().flatten().copied()
    }

    /// Each sensor module, with the range of its values.
    fn sensor_modules(
        &self,
        symbols: &[Symbol],
    ) -> impl Iterator<Item = (Sensor, std::ops::Range<usize>)> {
        let stored = self.alphabet.stored();
        let mut end = 0;
        symbols.iter().filter_map(move |&symbol| {
            let start = end;
            end += usize::from(stored[usize::from(symbol)]);
            Some((self.sensors[usize::from(symbol)]?, start..end))
        })
    }

    /// Adds a probe for each sensor module, given the turtle's pose at each.
    pub fn ask(&self, word: &Word, poses: Vec<Pose>, survey: &mut Survey) {
        for ((sensor, values), pose) in self.sensor_modules(word.symbols()).zip(poses) {
            survey.ask(sensor, pose, &word.values()[values]);
        }
    }

    /// Ends a step: gives the sensor modules their values, which are in the order of the word, and sweeps.
    pub fn receive(
        &self,
        state: &mut State,
        mut answers: &[f64],
        context: Context,
    ) -> Result<(), Fault> {
        let (symbols, values) = state.word_mut(context.job)?.columns_mut();
        for (_, range) in self.sensor_modules(symbols) {
            let own = answers.split_off(..range.len()).expect("each sensor has an answer");
            values[range].copy_from_slice(own);
        }
        self.sweep(state, context)
    }
}
