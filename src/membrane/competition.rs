//! Samples how often each rule applies when several compete for the same objects.
//!
//! By definition, rules are drawn by weight, one application at a time, until none can apply. That
//! would take time in proportion to the counts, so many applications are drawn at once. If the
//! objects suffice for them all, their order cannot have mattered. If not, the batch is split at
//! random into an earlier and a later half, which are tried in turn.

use rand::RngCore;
use rand_distr::{Binomial, Distribution, Normal, Poisson};

use super::region::{Multiset, Region};
use super::system::{Applications, System};

/// Up to this many trials are made one by one.
const FEW: u64 = 8;

/// Past this many trials, the exact sampler's arithmetic loses whole numbers.
const MOST_EXACT: u64 = 1 << 50;

pub fn uniform(random: &mut impl RngCore) -> f64 {
    (random.next_u64() >> 11) as f64 / (1u64 << 53) as f64
}

/// Samples the number of successes in `trials` that each succeed with this `chance`.
pub fn binomial(trials: u64, chance: f64, random: &mut impl RngCore) -> u64 {
    let mean = trials as f64 * chance;
    if chance >= 1.0 {
        trials
    } else if trials <= FEW {
        (0..trials).filter(|_| uniform(random) < chance).count() as u64
    } else if trials <= MOST_EXACT {
        Binomial::new(trials, chance).map_or(0, |exact| exact.sample(random))
    } else if chance > 0.5 {
        trials - binomial(trials, 1.0 - chance, random)
    } else if mean < 1e9 {
        Poisson::new(mean).map_or(0, |rare| rare.sample(random) as u64)
    } else {
        // The deviation is drawn apart from the mean, which would round its last digits away.
        let deviation = Normal::new(0.0, (mean * (1.0 - chance)).sqrt())
            .map_or(0.0, |bell| bell.sample(random));
        (mean as u64).saturating_add_signed(deviation as i64).min(trials)
    }
}

impl System {
    /// Adds to `applications` a random maximal multiset of the competing `rules`.
    pub(super) fn sample_applications(
        &self,
        rules: &[u32],
        region: &Region,
        random: &mut impl RngCore,
        applications: &mut Applications,
    ) {
        if self.have_same_needs(rules) {
            let draws = region.objects.capacity(&self.rule(rules[0]).needs);
            let weight = |place: usize| self.rule(rules[place]).weight;
            return multinomial(draws, rules.len(), weight, random, &mut |place, times| {
                applications.extend((times > 0).then_some((rules[place], times)))
            });
        }

        let mut left = region.objects.clone();
        let mut totals = vec![0u64; rules.len()];
        let capacities = |left: &Multiset| {
            rules.iter().map(|&rule| left.capacity(&self.rule(rule).needs)).collect::<Vec<_>>()
        };
        loop {
            let room = capacities(&left);
            let draws = room.iter().fold(0u64, |sum, &capacity| sum.saturating_add(capacity));
            if draws == 0 {
                break;
            }
            let mut drawn = vec![0; rules.len()];
            let weight =
                |place: usize| if room[place] > 0 { self.rule(rules[place]).weight } else { 0.0 };
            multinomial(draws, rules.len(), weight, random, &mut |place, times| {
                drawn[place] = times
            });

            let mut pending = vec![drawn];
            while let Some(mut batch) = pending.pop() {
                let room = capacities(&left);
                let active =
                    batch.iter().zip(&room).filter(|&(&times, &room)| times > 0 && room > 0);
                let is_alone = active.count() <= 1;
                let capped = batch.iter_mut().zip(room).filter(|&(_, room)| is_alone || room == 0);
                capped.for_each(|(times, room)| *times = room.min(*times));
                if let Some(rest) = self.after_taking(rules, &batch, &left) {
                    left = rest;
                    totals.iter_mut().zip(batch).for_each(|(total, times)| *total += times);
                } else {
                    let earlier: Vec<u64> =
                        batch.iter().map(|&times| binomial(times, 0.5, random)).collect();
                    batch.iter_mut().zip(&earlier).for_each(|(times, earlier)| *times -= earlier);
                    pending.extend([batch, earlier]);
                }
            }
        }
        applications.extend(rules.iter().copied().zip(totals).filter(|&(_, times)| times > 0));
    }

    /// Returns what is left after applying each rule its number of `times`, if the objects suffice.
    pub(super) fn after_taking(
        &self,
        rules: &[u32],
        times: &[u64],
        objects: &Multiset,
    ) -> Option<Multiset> {
        let mut left = objects.clone();
        for (&rule, &times) in rules.iter().zip(times) {
            let needs = &self.rule(rule).needs;
            (left.capacity(needs) >= times).then(|| left.remove(needs, times))?;
        }
        Some(left)
    }
}

/// Shares `draws` among `places` at random, in proportion to their weights, and records each share.
pub fn multinomial(
    mut draws: u64,
    places: usize,
    weight: impl Fn(usize) -> f64,
    random: &mut impl RngCore,
    record: &mut impl FnMut(usize, u64),
) {
    for place in 0..places {
        if draws > 0 && weight(place) > 0.0 {
            // Summed afresh, since subtracting would lose a weight far smaller than the others.
            let times =
                binomial(draws, weight(place) / (place..places).map(&weight).sum::<f64>(), random);
            record(place, times);
            draws -= times;
        }
    }
}
