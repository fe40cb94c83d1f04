//! Chooses the production that applies, for a batch of modules with the same symbol.

use std::hint::select_unpredictable;

use super::links::Link;
use super::masks::retain_lanes;
use super::matcher::Matcher;
use crate::expr::{Batch, PassKey, is_valid_weight};
use crate::lsystem::table::{Decision, Production};

/// The numbers of all the lanes, in order.
const ALL_LANES: [u8; 256] = {
    let mut lanes = [0; 256];
    let mut lane = 0;
    while lane < lanes.len() {
        lanes[lane] = lane as u8;
        lane += 1;
    }
    lanes
};

/// Working space for choosing, reused from one batch to the next.
#[derive(Default)]
pub struct Chooser {
    batch: Batch,
    decisions: Vec<Decision>,
    /// The indices in the batch of the modules that a production is being tried on.
    lanes: Vec<u8>,
    places: Vec<Link>,
    /// For each module, the sum of the weights that have matched so far. Negative if none has, and
    /// empty until a weighted production is tried.
    totals: Vec<f64>,
    /// A copy of `totals` after each weighted production.
    history: Vec<f64>,
}

impl Chooser {
    /// The most modules to choose for at once, and then to rewrite.
    pub fn capacity(productions: &[Production], candidates: &[u32]) -> usize {
        let rules = candidates.iter().map(|&index| &productions[index as usize]);
        rules.map(|rule| rule.guard.lanes().min(rule.values.lanes())).min().unwrap_or(1)
    }

    /// Chooses for the modules at `sites`. A module's random numbers come from `key` and its place.
    pub fn choose(
        &mut self,
        matcher: &Matcher,
        productions: &[Production],
        candidates: &[u32],
        sites: &[Link],
        key: PassKey,
    ) -> &mut [Decision] {
        const NO_WEIGHT: f64 = -1.0;
        let Self { batch, decisions, lanes, places, totals, history } = self;
        decisions.clear();
        if let [only] = *candidates
            && productions[only as usize].is_certain
        {
            decisions.resize(sites.len(), Decision(only));
            return decisions;
        }
        decisions.resize(sites.len(), Decision::COPY);
        let decisions = &mut decisions[..];
        totals.clear();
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
            totals.clear();
            totals.resize(sites.len(), sum);
            history.extend_from_slice(totals);
            others = rest;
        }

        for &index in others {
            let production = &productions[index as usize];
            if production.is_certain && !production.is_weighted && totals.is_empty() {
                Decision::COPY.replace_in(decisions, Decision(index));
                break;
            }
            lanes.clear();
            lanes.extend_from_slice(&ALL_LANES[..sites.len()]);
            if index != candidates[0] {
                let totals = if production.is_weighted { &[] } else { &totals[..] };
                retain_lanes(lanes, |lane| {
                    (decisions[lane] == Decision::COPY)
                        & totals.get(lane).is_none_or(|&sum| sum < 0.0)
                });
            }
            matcher.select(production, sites, lanes);
            let is_whole = lanes.len() == sites.len();
            let modules = lanes.iter().map(|&lane| usize::from(lane));
            if !production.has_condition && !production.is_weighted {
                if is_whole {
                    decisions.fill(Decision(index));
                    break;
                }
                modules.for_each(|module| decisions[module] = Decision(index));
                continue;
            }

            let places = if is_whole {
                sites
            } else {
                places.clear();
                places.extend(modules.clone().map(|module| sites[module]));
                &places[..]
            };
            batch.start(&production.guard, places.len());
            if production.guard.has_inputs() {
                matcher.load(production, &production.guard, places, batch);
            }
            batch.run(&production.guard, key, |lane| places[lane].module());
            let conditions = batch.output(&production.guard, 0);
            let tried = modules.zip(conditions);
            if !production.is_weighted {
                let decide =
                    |holds| select_unpredictable(holds != 0.0, Decision(index), Decision::COPY);
                if is_whole {
                    decisions
                        .iter_mut()
                        .zip(conditions)
                        .for_each(|(slot, &holds)| *slot = decide(holds));
                } else {
                    tried.for_each(|(module, &holds)| decisions[module] = decide(holds));
                }
                continue;
            }
            totals.resize(sites.len(), NO_WEIGHT);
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
