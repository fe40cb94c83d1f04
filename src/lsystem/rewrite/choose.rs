//! Chooses the production that applies, for a batch of modules with the same symbol.

use std::hint::select_unpredictable;

use super::links::Link;
use super::matcher::Matcher;
use crate::expr::{Batch, PassKey, is_valid_weight};
use crate::lsystem::table::{Decision, Production};

/// Working space for choosing, reused from one batch to the next.
#[derive(Default)]
pub struct Chooser {
    batch: Batch,
    decisions: Vec<Decision>,
    /// The indices in the batch of the modules that a production is being tried on.
    lanes: Vec<u8>,
    places: Vec<Link>,
    /// For each module, the sum of the weights that have matched so far. Negative if none has.
    totals: Vec<f64>,
    /// A copy of `totals` after each weighted production.
    history: Vec<f64>,
}

impl Chooser {
    /// The most modules to choose for at once.
    pub fn capacity(productions: &[Production], candidates: &[u32]) -> usize {
        candidates.iter().map(|&index| productions[index as usize].guard.lanes()).min().unwrap_or(1)
    }

    /// Chooses for the modules at `sites`. A module's random numbers come from `key` and its place.
    pub fn choose(
        &mut self,
        matcher: &Matcher,
        productions: &[Production],
        candidates: &[u32],
        sites: &[Link],
        key: PassKey,
    ) -> &[Decision] {
        const NO_WEIGHT: f64 = -1.0;
        let Self { batch, decisions, lanes, places, totals, history } = self;
        decisions.clear();
        decisions.resize(sites.len(), Decision::COPY);
        totals.clear();
        totals.resize(sites.len(), NO_WEIGHT);
        history.clear();

        // Leading rules that have constant weights and always match give every module the same sums.
        let mut others = candidates;
        let mut sum = 0.0;
        while let Some((&index, rest)) = others.split_first()
            && let Production { is_certain: true, is_weighted: true, guard, .. } =
                &productions[index as usize]
        {
            batch.start(guard, 1);
            batch.run(guard, key, |_| 0);
            sum += batch.output(guard, 1)[0];
            totals.fill(sum);
            history.extend_from_slice(totals);
            others = rest;
        }

        for &index in others {
            let production = &productions[index as usize];
            lanes.clear();
            lanes.extend(0..sites.len() as u8);
            if index != candidates[0] {
                let mut kept = 0;
                for (lane, (&decision, &total)) in (0..).zip(decisions.iter().zip(totals.iter())) {
                    lanes[kept] = lane;
                    let is_open = production.is_weighted | (total < 0.0);
                    kept += usize::from((decision == Decision::COPY) & is_open);
                }
                lanes.truncate(kept);
            }
            matcher.select(production, sites, lanes);
            batch.start(&production.guard, lanes.len());
            if production.guard.has_inputs() {
                places.clear();
                places.extend(lanes.iter().map(|&lane| sites[usize::from(lane)]));
                matcher.load(production, &production.guard, places, batch);
            }
            batch.run(&production.guard, key, |lane| sites[usize::from(lanes[lane])].module());
            let tried =
                lanes.iter().map(|&lane| usize::from(lane)).zip(batch.output(&production.guard, 0));
            if !production.is_weighted {
                tried.for_each(|(module, &holds)| {
                    decisions[module] =
                        select_unpredictable(holds != 0.0, Decision(index), Decision::COPY)
                });
                continue;
            }
            for ((module, &holds), &weight) in tried.zip(batch.output(&production.guard, 1)) {
                let total = &mut totals[module];
                *total = select_unpredictable(holds != 0.0, total.max(0.0) + weight, *total);
                if !is_valid_weight(weight) && holds != 0.0 {
                    decisions[module] = Decision::fault(index);
                }
            }
            history.extend_from_slice(totals);
        }

        if history.is_empty() {
            return decisions;
        }
        // Each module draws a number below its total, and takes the first rule whose sum exceeds it.
        for (total, site) in totals.iter_mut().zip(sites) {
            *total = total.max(0.0) * key.with(site.module() as u64).uniform();
        }
        let weighted = candidates.iter().filter(|&&index| productions[index as usize].is_weighted);
        for (&index, sums) in weighted.zip(history.chunks(sites.len())) {
            for ((decision, &drawn), &sum) in decisions.iter_mut().zip(totals.iter()).zip(sums) {
                let wins = (*decision == Decision::COPY) & (drawn < sum);
                *decision = select_unpredictable(wins, Decision(index), *decision);
            }
        }
        decisions
    }
}
