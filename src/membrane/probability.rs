//! The exact probabilities of what can happen in one region.

use super::ordered::Map;
use super::region::{Multiset, Region};
use super::system::{Applications, ChildLabels, System};
use crate::job::{Fault, Job};
use crate::limits;
use crate::syntax::Diagnostic;

/// Bounds the number of outcomes that one step of an enumeration considers.
pub struct OutcomeBudget<'a> {
    pub job: Job<'a>,
    spent: usize,
}

impl<'a> OutcomeBudget<'a> {
    pub fn new(job: Job<'a>) -> Self {
        Self { job, spent: 0 }
    }

    /// Counts `more` outcomes, which are held in a list of this `length`.
    pub fn spend(&mut self, more: usize, length: usize) -> Result<(), Fault> {
        self.spent = self.spent.saturating_add(more);
        if length > limits::TREES || self.spent > limits::ENUMERATION_WORK {
            let most = limits::TREES;
            let message =
                format!("there are too many possible trees to list (the limit is {most})");
            let flags = "ask for an earlier --step, or for N random specimens with --forest N";
            let hint = "ask for an earlier step, or for a forest of random specimens";
            return Err(Diagnostic::error(None, message).hint(hint).command_hint(flags).into());
        }
        self.job.check_cancelled()
    }
}

/// Returns each possible number of successes in `trials`, with its probability.
pub fn binomial_probabilities(
    trials: u64,
    chance: f64,
    budget: &mut OutcomeBudget,
) -> Result<Vec<(u64, f64)>, Fault> {
    if chance >= 1.0 {
        return Ok(vec![(trials, 1.0)]);
    }
    let outcomes = (trials as usize).saturating_add(1);
    budget.spend(outcomes, outcomes)?;
    // The terms are computed outward from the likeliest, so that none overflows.
    let likeliest = (((trials + 1) as f64 * chance) as usize).min(outcomes - 1);
    let ratio =
        |fewer: usize| (outcomes - 1 - fewer) as f64 / (fewer + 1) as f64 * chance / (1.0 - chance);
    let mut weights = vec![1.0; outcomes];
    (likeliest..outcomes - 1).for_each(|fewer| weights[fewer + 1] = weights[fewer] * ratio(fewer));
    (0..likeliest).rev().for_each(|fewer| weights[fewer] = weights[fewer + 1] / ratio(fewer));
    let total: f64 = weights.iter().sum();
    Ok((0..).zip(weights).map(|(successes, weight)| (successes, weight / total)).collect())
}

impl System {
    /// Returns every maximal multiset of applications in a region, with its probability.
    pub(super) fn choices(
        &self,
        region: &Region,
        children: ChildLabels,
        budget: &mut OutcomeBudget,
    ) -> Result<Vec<(Applications, f64)>, Fault> {
        let mut choices = vec![(Applications::new(), 1.0)];
        for rules in self.competing_groups(region, children) {
            let results = if self.have_same_needs(&rules) {
                self.multinomial_probabilities(&rules, &region.objects, budget)?
            } else {
                self.sequential_probabilities(&rules, &region.objects, budget)?
            };
            let count = choices.len() * results.len();
            budget.spend(count, count)?;
            let rules = &rules;
            let combine = |(earlier, probability): (Applications, f64)| {
                results.iter().map(move |(times, chance)| {
                    let applied = rules.iter().copied().zip(times.iter().copied());
                    let applied = applied.filter(|&(_, times)| times > 0);
                    (earlier.iter().copied().chain(applied).collect(), probability * chance)
                })
            };
            choices = choices.into_iter().flat_map(combine).collect();
        }
        Ok(choices)
    }

    /// Returns the distribution of applications among rules that all need the same objects.
    fn multinomial_probabilities(
        &self,
        rules: &[u32],
        objects: &Multiset,
        budget: &mut OutcomeBudget,
    ) -> Result<Vec<(Vec<u64>, f64)>, Fault> {
        let draws = objects.capacity(&self.rule(rules[0]).needs);
        let mut shares = vec![(Vec::new(), 1.0)];
        for place in 0..rules.len() {
            let chance = self.rule(rules[place]).weight
                / rules[place..].iter().map(|&rule| self.rule(rule).weight).sum::<f64>();
            for (earlier, probability) in std::mem::take(&mut shares) {
                let left = draws - earlier.iter().sum::<u64>();
                for (times, chance) in binomial_probabilities(left, chance, budget)? {
                    shares.push(([&earlier[..], &[times]].concat(), probability * chance));
                }
                budget.spend(place, shares.len())?;
            }
        }
        Ok(shares)
    }

    /// Returns the same for rules whose needs differ, by following one application at a time and
    /// merging equal counts.
    fn sequential_probabilities(
        &self,
        rules: &[u32],
        objects: &Multiset,
        budget: &mut OutcomeBudget,
    ) -> Result<Vec<(Vec<u64>, f64)>, Fault> {
        let mut finished: Map<Vec<u64>, f64> = Map::default();
        let mut running: Map<Vec<u64>, f64> = [(vec![0; rules.len()], 1.0)].into_iter().collect();
        while !running.is_empty() {
            for (mut times, probability) in std::mem::take(&mut running) {
                let left = self.after_taking(rules, &times, objects);
                let left = left.expect("only rules that can apply are counted");
                let capacity = |place: usize| left.capacity(&self.rule(rules[place]).needs);
                let open: Vec<usize> =
                    (0..rules.len()).filter(|&place| capacity(place) > 0).collect();
                if open.len() <= 1 {
                    open.iter().for_each(|&place| times[place] += capacity(place));
                    *finished.entry(times).or_default() += probability;
                    continue;
                }
                let total: f64 = open.iter().map(|&place| self.rule(rules[place]).weight).sum();
                for &place in &open {
                    let mut next = times.clone();
                    next[place] += 1;
                    *running.entry(next).or_default() +=
                        probability * self.rule(rules[place]).weight / total;
                }
                budget.spend(open.len(), running.len() + finished.len())?;
            }
        }
        Ok(finished.into_iter().collect())
    }
}
