//! Where a production's patterns fit, and the parameters that they bind there.
//!
//! Both are worked out for a batch of sites, one pattern at a time, so that each loop is a few
//! instructions long and has no branch.

use super::links::{Column, Link, Links};
use crate::expr::Batch;
use crate::lsystem::table::{Entry, Production, Table};
use crate::word::Symbol;

/// A word and its links, as plain slices.
#[derive(Clone, Copy)]
pub struct Matcher<'a> {
    pub symbols: &'a [Symbol],
    pub values: &'a [f64],
    entries: &'a [Entry],
    left: &'a [Link],
    axial: &'a [Link],
    next: &'a [Link],
    end: &'a [Link],
}

impl<'a> Matcher<'a> {
    pub fn new(
        table: &'a Table,
        symbols: &'a [Symbol],
        values: &'a [f64],
        links: &'a Links,
    ) -> Self {
        Self {
            symbols,
            values,
            entries: &table.entries,
            left: &links.left,
            axial: &links.axial,
            next: &links.next,
            end: &links.end,
        }
    }

    /// Each symbol of the left context and then of the right, from the predecessor outward, with the
    /// links that lead to it; and for each side, the module of the predecessor that it starts from.
    fn sides(
        &self,
        production: &'a Production,
    ) -> [(usize, impl Iterator<Item = (Symbol, &'a [Link])>); 2] {
        let this = *self;
        let side = move |is_left: bool| {
            let count = if is_left { production.left.len() } else { production.right.len() };
            (0..count).map(move |place| {
                if is_left {
                    return (production.left[count - 1 - place], this.left);
                }
                match production.right[place] {
                    (symbol, Column::Axial) => (symbol, this.axial),
                    (symbol, Column::Next) => (symbol, this.next),
                    (symbol, Column::End) => (symbol, this.end),
                }
            })
        };
        [(0, side(true)), (production.predecessor.len() - 1, side(false))]
    }

    /// Keeps those `lanes` at whose `sites` all the patterns fit. Each site's own symbol is known to.
    pub fn select(&self, production: &'a Production, sites: &[Link], lanes: &mut Vec<u8>) {
        if production.predecessor.len() > 1 {
            lanes.retain(|&lane| {
                self.symbols[sites[usize::from(lane)].module()..]
                    .starts_with(&production.predecessor)
            });
        }
        if !production.has_context() {
            return;
        }
        let mut places = [0; 256];
        for (start, side) in self.sides(production) {
            for (step, (symbol, links)) in side.enumerate() {
                let mut kept = 0;
                for at in 0..lanes.len() {
                    let lane = lanes[at];
                    let place = &mut places[usize::from(lane)];
                    *place = links[if step == 0 {
                        sites[usize::from(lane)].module() + start
                    } else {
                        *place
                    }]
                    .module();
                    lanes[kept] = lane;
                    kept += usize::from(self.symbols.get(*place) == Some(&symbol));
                }
                lanes.truncate(kept);
            }
        }
    }

    /// Whether the contexts fit around the modules from `ends[0]` to `ends[1]`, for one site alone. If
    /// so, their parameters are put in `formals`. Past either end of the word comes that one of `beyond`.
    pub fn bind(
        &self,
        production: &'a Production,
        ends: [usize; 2],
        beyond: [Link; 2],
        formals: &mut [f64],
    ) -> bool {
        let own = production.left_inputs..production.left_inputs + production.consumed.value;
        self.sides(production).into_iter().enumerate().all(|(index, (_, mut side))| {
            let (mut at, mut inputs) = (ends[index], own.clone());
            side.all(|(symbol, links)| {
                let link = Some(links[at])
                    .filter(|link| link.module() < self.symbols.len())
                    .unwrap_or(beyond[index]);
                at = link.module();
                let stored = self.entries[symbol as usize].stored as usize;
                inputs = if index == 0 {
                    inputs.start - stored..inputs.start
                } else {
                    inputs.end..inputs.end + stored
                };
                let fits = self.symbols.get(at) == Some(&symbol);
                if fits {
                    formals[inputs.clone()].copy_from_slice(&self.values[link.value()..][..stored]);
                }
                fits
            })
        })
    }

    /// Sets the batch's inputs from the parameters at `places`, where the patterns fit.
    pub fn load(&self, production: &'a Production, places: &[Link], batch: &mut Batch) {
        let mut load = |inputs: std::ops::Range<usize>, places: &[Link]| {
            for (offset, input) in inputs.enumerate() {
                batch
                    .input(input)
                    .iter_mut()
                    .zip(places)
                    .for_each(|(cell, place)| *cell = self.values[place.value() + offset]);
            }
        };
        let own = production.left_inputs..production.left_inputs + production.consumed.value;
        load(own.clone(), places);
        if !production.has_context() {
            return;
        }
        let reached = &mut [Link::default(); 256][..places.len()];
        for (is_left, (start, side)) in [true, false].into_iter().zip(self.sides(production)) {
            let mut inputs = own.clone();
            for (step, (symbol, links)) in side.enumerate() {
                reached.iter_mut().zip(places).for_each(|(at, place)| {
                    *at = links[if step == 0 { place.module() + start } else { at.module() }]
                });
                let stored = self.entries[symbol as usize].stored as usize;
                inputs = if is_left {
                    inputs.start - stored..inputs.start
                } else {
                    inputs.end..inputs.end + stored
                };
                load(inputs.clone(), reached);
            }
        }
    }
}
