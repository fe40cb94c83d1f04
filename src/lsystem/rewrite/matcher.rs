//! Tests where a production's patterns match, and loads the parameters that they bind.
//!
//! Both go over a batch of sites one pattern at a time, so that each loop is short and has no branch.

use super::links::{Link, Links};
use super::masks::retain_lanes;
use crate::expr::{Batch, Program};
use crate::lsystem::table::{ContextModule, Production};
use crate::word::Symbol;

/// A word and its links.
#[derive(Clone, Copy)]
pub struct Matcher<'a> {
    pub symbols: &'a [Symbol],
    pub values: &'a [f64],
    /// The index in the word of `values[0]`.
    first_value: usize,
    links: [&'a [Link]; 4],
}

/// The left and the right context, each with the index in the predecessor that it starts from.
fn sides(production: &Production) -> [(usize, &[ContextModule]); 2] {
    [(0, &production.left), (production.predecessor.len() - 1, &production.right)]
}

impl<'a> Matcher<'a> {
    #[inline]
    pub fn new(symbols: &'a [Symbol], values: &'a [f64], links: &'a Links) -> Self {
        let Links([left, axial, next, end]) = links;
        Self { symbols, values, first_value: 0, links: [left, axial, next, end] }
    }

    /// Returns it for `values` that are only the part of the word's from this index on.
    #[inline]
    pub fn starting_at(self, first_value: usize) -> Self {
        Self { first_value, ..self }
    }

    /// Returns it as it is if it has values, and otherwise for this part of the word's.
    #[inline]
    pub fn or_reading(self, values: &'a [f64], first_value: usize) -> Self {
        if self.values.is_empty() { Self { values, first_value, ..self } } else { self }
    }

    /// Keeps the `lanes`, which index `sites`, where all patterns match. The first symbol is known to.
    pub fn select(&self, production: &Production, sites: &[Link], lanes: &mut Vec<u8>) {
        if production.predecessor.len() > 1 {
            let rest = |lane: u8| &self.symbols[sites[usize::from(lane)].module()..];
            lanes.retain(|&lane| rest(lane).starts_with(&production.predecessor));
        }
        if !production.has_context() {
            return;
        }
        let mut places = [0; 256];
        for (start, side) in sides(production) {
            for (step, &ContextModule { symbol, column, .. }) in side.iter().enumerate() {
                let links = self.links[column as usize];
                let symbols = self.symbols;
                retain_lanes(lanes, |lane| {
                    let from = if step == 0 {
                        sites[lane].module() + start
                    } else {
                        places[lane] as usize
                    };
                    let place = links[from].module();
                    places[lane] = place as u32;
                    symbols.get(place) == Some(&symbol)
                });
            }
        }
    }

    /// Returns whether the contexts match around the modules `ends[0]..=ends[1]`, and puts their
    /// parameters in `formals`. `beyond` has the neighbours of the word's two ends.
    pub fn bind(
        &self,
        production: &Production,
        ends: [usize; 2],
        beyond: [Link; 2],
        formals: &mut [f64],
    ) -> bool {
        for (index, (_, side)) in sides(production).into_iter().enumerate() {
            let mut at = ends[index];
            for ContextModule { symbol, column, inputs } in side {
                let link = self.links[*column as usize][at];
                let link = if link.module() < self.symbols.len() { link } else { beyond[index] };
                at = link.module();
                if self.symbols.get(at) != Some(symbol) {
                    return false;
                }
                let values = &self.values[link.value() - self.first_value..];
                formals[inputs.clone()].copy_from_slice(&values[..inputs.len()]);
            }
        }
        true
    }

    /// Loads the inputs of one of a production's programs with the parameters bound at `places`, where
    /// the patterns must match.
    pub fn load(
        &self,
        production: &Production,
        program: &Program,
        places: &[Link],
        batch: &mut Batch,
    ) {
        self.load_only(|input| program.uses(input) > 0, production, places, batch);
    }

    /// Like [`load`](Self::load), for just the inputs that `is_needed` accepts.
    #[inline]
    pub fn load_only(
        &self,
        is_needed: impl Fn(usize) -> bool,
        production: &Production,
        places: &[Link],
        batch: &mut Batch,
    ) {
        let mut load = |inputs: std::ops::Range<usize>, places: &[Link]| {
            for (offset, input) in inputs.enumerate().filter(|&(_, input)| is_needed(input)) {
                let (values, offset) = (self.values, offset.wrapping_sub(self.first_value));
                for (cell, place) in batch.input(input).iter_mut().zip(places) {
                    *cell = values[place.value().wrapping_add(offset)];
                }
            }
        };
        load(production.left_inputs..production.left_inputs + production.consumed.value, places);
        if !production.has_context() {
            return;
        }
        let reached = &mut [Link::default(); 256][..places.len()];
        for (start, side) in sides(production) {
            for (step, module) in side.iter().enumerate() {
                let links = self.links[module.column as usize];
                if step == 0 {
                    let links = &links[start..];
                    reached
                        .iter_mut()
                        .zip(places)
                        .for_each(|(at, place)| *at = links[place.module()]);
                } else {
                    reached.iter_mut().for_each(|at| *at = links[at.module()]);
                }
                load(module.inputs.clone(), reached);
            }
        }
    }
}
