//! Reuses the work of a pass that changed values but no symbol, as when signals flow through a plant
//! that has stopped branching.
//!
//! How it works: links depend only on symbols, so after such a pass they still hold. The plans hold
//! too, if no choice of rule is random, or reads the step or a module that was rewritten.

use super::links::Links;
use super::plan::Plans;
use crate::lsystem::table::{Production, Table};

#[derive(Default)]
pub enum PlanCache {
    #[default]
    Empty,
    Links(Links),
    Plans(Plans),
}

impl PlanCache {
    /// Keeps whatever is still valid of `plans`, which have just been carried out.
    pub(super) fn new(table: &Table, plans: Plans) -> Self {
        // The last flag is for cuts.
        let mut is_used = vec![false; table.productions.len() + 1];
        for site in plans.chunks.iter().flat_map(|plan| &plans.sites[plan.sites.clone()]) {
            is_used[(site.decision.0 as usize).min(table.productions.len())] = true;
        }
        if is_used[table.productions.len()] {
            return Self::Empty;
        }
        let mut is_rewritten = vec![false; table.entries.len()];
        for (rule, _) in table.productions.iter().zip(is_used).filter(|&(_, is_used)| is_used) {
            if !rule.is_update {
                return Self::Empty;
            }
            rule.predecessor.iter().for_each(|&symbol| is_rewritten[symbol as usize] = true);
        }
        let may_differ = |rule: &Production| {
            let mut read = rule.context().map(|module| &module.symbol).chain(&rule.predecessor);
            rule.is_weighted
                || rule.guard.varies()
                || (rule.guard.has_inputs() && read.any(|&symbol| is_rewritten[symbol as usize]))
        };
        if table.productions.iter().any(may_differ) {
            Self::Links(plans.links)
        } else {
            Self::Plans(plans)
        }
    }
}
