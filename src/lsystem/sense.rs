//! Reads and fills the sensor modules of a word.

use std::sync::Arc;

use rayon::prelude::*;

use super::derive::{Context, State};
use super::rewrite::{Link, scan};
use super::system::System;
use super::table::stride;
use crate::buffer::{large_vec, split};
use crate::environment::{Pose, Probe, Sensor, Survey};
use crate::job::{Fault, Job, map_in_order};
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

    /// For each chunk of a word, its sensor modules: the index of the first value of each, and its probe.
    fn sensor_modules(&self, word: &Word) -> Vec<Vec<(u32, Probe)>> {
        let stored = self.alphabet.stored();
        let stride_of =
            |(sensor, &stored): (&Option<Sensor>, &u8)| stride(sensor.is_some(), stored.into());
        let strides: Vec<u32> = self.sensors.iter().zip(stored).map(stride_of).collect();
        let module = |place: Link, symbol: Symbol| {
            let sensor = self.sensors[usize::from(symbol)].expect("only sensors are listed");
            (place.value() as u32, Probe { sensor, arity: stored[usize::from(symbol)] })
        };
        let of_chunk =
            |chunk| scan(word.symbols(), chunk, |symbol| strides[usize::from(symbol)], module);
        word.chunks().into_par_iter().map(of_chunk).collect()
    }

    /// Gives a survey that has no probes one for each sensor module, given the turtle's pose at each.
    pub fn ask(&self, word: &Word, poses: Vec<Pose>, survey: &mut Survey) {
        let chunks = self.sensor_modules(word);
        let sizes: Vec<usize> = chunks.iter().map(|modules| value_count(modules)).collect();
        let total = sizes.iter().sum();
        survey.probes = large_vec(poses.len());
        survey.probes.extend(chunks.iter().flatten().map(|&(_, probe)| probe));
        survey.poses = poses;
        survey.values = large_vec(total);
        survey.values.resize(total, 0.0);
        let parts: Vec<&mut [f64]> = split(&mut survey.values, sizes).collect();
        chunks.par_iter().zip(parts).for_each(|(modules, part)| {
            let values = word.values();
            let own =
                |&(first, probe): &(u32, Probe)| &values[first as usize..][..probe.arity.into()];
            let mut slots = part.iter_mut();
            modules
                .iter()
                .flat_map(own)
                .for_each(|&value| *slots.next().expect("they were counted") = value);
        });
    }

    /// Ends a step: gives the sensor modules their values, which are in the order of the word, and sweeps.
    pub fn receive(
        &self,
        state: &mut State,
        mut answers: &[f64],
        context: Context,
    ) -> Result<(), Fault> {
        let word = state.word_mut(context.job)?;
        let chunks = word.chunks();
        let modules = self.sensor_modules(word);
        let parts =
            split(word.columns_mut().1, chunks.iter().map(|chunk| (chunk.end - chunk.start).value));
        let tasks = chunks.iter().zip(parts).zip(modules).map(|((chunk, part), modules)| {
            let own =
                answers.split_off(..value_count(&modules)).expect("each sensor has an answer");
            (chunk.start.value, part, modules, own)
        });
        map_in_order(tasks.collect(), |(start, part, modules, own)| {
            let mut own = own.iter();
            for (first, probe) in modules {
                let slots = &mut part[first as usize - start..][..probe.arity.into()];
                slots.iter_mut().zip(&mut own).for_each(|(slot, &answer)| *slot = answer);
            }
            Ok(())
        })?;
        self.sweep(state, context)
    }
}

fn value_count(modules: &[(u32, Probe)]) -> usize {
    modules.iter().map(|(_, probe)| usize::from(probe.arity)).sum()
}
