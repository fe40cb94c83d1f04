//! The exact probabilities of what can happen in one region.

use super::ordered::Map;
use super::region::{Multiset, Region};
use super::system::{Applications, Children, System};
use crate::job::{Fault, Job};
use crate::limits;
use crate::syntax::Diagnostic;

/// Counts the outcomes that a census has weighed, and stops it in good time.
pub struct Tally<'a> {
    pub job: Job<'a>,
    weighed: usize,
}

impl<'a> Tally<'a> {
    pub fn new(job: Job<'a>) -> Self {
        Self { job, weighed: 0 }
    }

    /// Notes more outcomes, which make a list of this `length`.
    pub fn weigh(&mut self, more: usize, length: usize) -> Result<(), Fault> {
        self.weighed = self.weighed.saturating_add(more);
        if length > limits::TREES || self.weighed > limits::CENSUS_WORK {
            let most = limits::TREES;
            let message =
                format!("there are too many possible trees to list (the limit is {most})");
            let error = Diagnostic::error(None, message)
                .hint("ask for an earlier step, or for a forest of random specimens")
                .command_hint(
                    "ask for an earlier --step, or for N random specimens with --forest N",
                );
            return Err(error.into());
        }
        self.job.check_cancelled()
    }
}

/// The chance of each number of successes in `trials`, leaving out what cannot happen.
pub fn binomial_odds(
    trials: u64,
    chance: f64,
    tally: &mut Tally,
) -> Result<Vec<(u64, f64)>, Fault> {
    if chance >= 1.0 {
        return Ok(vec![(trials, 1.0)]);
    }
    let outcomes = (trials as usize).saturating_add(1);
    tally.weigh(outcomes, outcomes)?;
    // Outward from the likeliest, so that nothing overflows.
    let likeliest = (((trials + 1) as f64 * chance) as usize).min(outcomes - 1);
    let ratio =
        |fewer: usize| (outcomes - 1 - fewer) as f64 / (fewer + 1) as f64 * chance / (1.0 - chance);
    let mut odds = vec![1.0; outcomes];
    (likeliest..outcomes - 1).for_each(|fewer| odds[fewer + 1] = odds[fewer] * ratio(fewer));
    (0..likeliest).rev().for_each(|fewer| odds[fewer] = odds[fewer + 1] / ratio(fewer));
    let total: f64 = odds.iter().sum();
    Ok((0..).zip(odds).map(|(successes, odds)| (successes, odds / total)).collect())
}

impl System {
    /// Every maximal choice of applications in a region, with its probability.
    pub(super) fn choices(
        &self,
        region: &Region,
        children: Children,
        tally: &mut Tally,
    ) -> Result<Vec<(Applications, f64)>, Fault> {
        let mut choices = vec![(Applications::new(), 1.0)];
        for rules in self.contests(region, children) {
            let results = if self.have_same_needs(&rules) {
                self.shares(&rules, &region.objects, tally)?
            } else {
                self.races(&rules, &region.objects, tally)?
            };
            let count = choices.len() * results.len();
            tally.weigh(count, count)?;
            let rules = &rules;
            let combine = |(earlier, odds): (Applications, f64)| {
                results.iter().map(move |(times, chance)| {
                    let applied = rules.iter().copied().zip(times.iter().copied());
                    let applied = applied.filter(|&(_, times)| times > 0);
                    (earlier.iter().copied().chain(applied).collect(), odds * chance)
                })
            };
            choices = choices.into_iter().flat_map(combine).collect();
        }
        Ok(choices)
    }

    /// For rules that need the same objects: a multinomial.
    fn shares(
        &self,
        rules: &[u32],
        objects: &Multiset,
        tally: &mut Tally,
    ) -> Result<Vec<(Vec<u64>, f64)>, Fault> {
        let draws = objects.capacity(&self.rule(rules[0]).needs);
        let mut shares = vec![(Vec::new(), 1.0)];
        for place in 0..rules.len() {
            let chance = self.rule(rules[place]).weight
                / rules[place..].iter().map(|&rule| self.rule(rule).weight).sum::<f64>();
            for (earlier, odds) in std::mem::take(&mut shares) {
                let left = draws - earlier.iter().sum::<u64>();
                for (times, chance) in binomial_odds(left, chance, tally)? {
                    shares.push(([&earlier[..], &[times]].concat(), odds * chance));
                }
                tally.weigh(place, shares.len())?;
            }
        }
        Ok(shares)
    }

    /// For rules whose needs differ: one application at a time, merging equal tallies.
    fn races(
        &self,
        rules: &[u32],
        objects: &Multiset,
        tally: &mut Tally,
    ) -> Result<Vec<(Vec<u64>, f64)>, Fault> {
        let mut finished: Map<Vec<u64>, f64> = Map::default();
        let mut running: Map<Vec<u64>, f64> = [(vec![0; rules.len()], 1.0)].into_iter().collect();
        while !running.is_empty() {
            for (mut times, odds) in std::mem::take(&mut running) {
                let left = self
                    .after_taking(rules, &times, objects)
                    .expect("only rules that can apply are counted");
                let capacity = |place: usize| left.capacity(&self.rule(rules[place]).needs);
                let open: Vec<usize> =
                    (0..rules.len()).filter(|&place| capacity(place) > 0).collect();
                if open.len() <= 1 {
                    open.iter().for_each(|&place| times[place] += capacity(place));
                    *finished.entry(times).or_default() += odds;
                    continue;
                }
                let total: f64 = open.iter().map(|&place| self.rule(rules[place]).weight).sum();
                for &place in &open {
                    let mut next = times.clone();
                    next[place] += 1;
                    *running.entry(next).or_default() +=
                        odds * self.rule(rules[place]).weight / total;
                }
                tally.weigh(open.len(), running.len() + finished.len())?;
            }
        }
        Ok(finished.into_iter().collect())
    }
}
