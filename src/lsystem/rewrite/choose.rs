//! Which of a symbol's productions applies, for a batch of modules at once.

use super::links::Link;
use super::matcher::Matcher;
use crate::expr::{Batch, RandomKey, is_valid_weight};
use crate::lsystem::table::{Choice, Production};

/// Working space for choosing, reused from one batch to the next.
#[derive(Default)]
pub struct Chooser {
    batch: Batch,
    choices: Vec<Choice>,
    /// The modules that a production is being tried on, and their places.
    lanes: Vec<u8>,
    places: Vec<Link>,
    /// By module, the sum of the weights that have matched it so far, or less than zero for none.
    totals: Vec<f64>,
    /// Those sums after each weighted production in turn.
    history: Vec<f64>,
}

impl Chooser {
    /// The most modules to choose for at once.
    pub fn capacity(productions: &[Production], candidates: &[u32]) -> usize {
        candidates.iter().map(|&index| productions[index as usize].guard.lanes()).min().unwrap_or(1)
    }

    /// Chooses for the modules at `sites`. A module's random numbers come from `key` and its place.
    pub fn choose<'a>(
        &mut self,
        matcher: &Matcher<'a>,
        productions: &'a [Production],
        candidates: &[u32],
        sites: &[Link],
        key: RandomKey,
    ) -> &[Choice] {
        const NO_WEIGHT: f64 = -1.0;
        let Self { batch, choices, lanes, places, totals, history } = self;
        choices.clear();
        choices.resize(sites.len(), Choice::COPY);
        totals.clear();
        totals.resize(sites.len(), NO_WEIGHT);
        history.clear();

        for &index in candidates {
            let production = &productions[index as usize];
            lanes.clear();
            lanes.extend(0..sites.len() as u8);
            if index != candidates[0] {
                lanes.retain(|&lane| {
                    choices[usize::from(lane)] == Choice::COPY
                        && (production.is_weighted || totals[usize::from(lane)] < 0.0)
                });
            }
            matcher.select(production, sites, lanes);
            batch.start(&production.guard, lanes.len());
            if production.guard.has_inputs() {
                places.clear();
                places.extend(lanes.iter().map(|&lane| sites[usize::from(lane)]));
                matcher.load(production, places, batch);
            }
            batch.run(&production.guard, |lane| {
                key.with(sites[usize::from(lanes[lane])].module() as u64)
            });
            let tried =
                lanes.iter().map(|&lane| usize::from(lane)).zip(batch.output(&production.guard, 0));
            if !production.is_weighted {
                tried.for_each(|(module, &holds)| {
                    choices[module] = if holds != 0.0 { Choice(index) } else { Choice::COPY }
                });

                continue;
            }
            for ((module, &holds), &weight) in tried.zip(batch.output(&production.guard, 1)) {
                if holds != 0.0 && is_valid_weight(weight) {
                    totals[module] = totals[module].max(0.0) + weight;
                } else if holds != 0.0 {
                    choices[module] = Choice::fault(index);
                }
            }
            history.extend_from_slice(totals);
        }

        if !history.is_empty() {
            for (total, site) in totals.iter_mut().zip(sites) {
                *total = total.max(0.0) * key.with(site.module() as u64).uniform();
            }
            let weighted =
                candidates.iter().filter(|&&index| productions[index as usize].is_weighted);
            for (&index, sums) in weighted.zip(history.chunks(sites.len())) {
                for ((choice, &drawn), &upto) in choices.iter_mut().zip(totals.iter()).zip(sums) {
                    *choice = if (*choice == Choice::COPY) & (drawn < upto) {
                        Choice(index)
                    } else {
                        *choice
                    };
                }
            }
        }
        choices
    }
}
