//! What a pass can hand on to the next, where it has changed values but no symbol, as in a plant that
//! has stopped branching while signals flow through it.

use super::{Links, Plans};
use crate::job::Fault;
use crate::lsystem::table::{Production, Table};

#[derive(Default)]
pub struct PlanCache(Option<Kept>);

enum Kept {
    Links(Links),
    /// No condition reads a value that changes, so every choice will be the same.
    Plans(Plans),
}

impl PlanCache {
    /// Of a pass that has been carried out, and is known to repeat the last if it `repeats`.
    pub(super) fn new(table: &Table, plans: Plans, repeats: bool) -> Self {
        if repeats {
            return Self(Some(Kept::Plans(plans)));
        }
        // The last place is for cuts.
        let mut is_used = vec![false; table.productions.len() + 1];
        for site in plans.plans.iter().flat_map(|plan| &plans.sites[plan.sites.clone()]) {
            is_used[(site.choice.0 as usize).min(table.productions.len())] = true;
        }
        let used = || {
            table
                .productions
                .iter()
                .zip(&is_used)
                .filter_map(|(rule, &is_used)| is_used.then_some(rule))
        };
        if is_used[table.productions.len()]
            || used().any(|rule| rule.successor() != rule.predecessor)
        {
            return Self(None);
        }
        let mut changes = vec![false; table.entries.len()];
        used()
            .flat_map(|rule| &rule.predecessor)
            .for_each(|&symbol| changes[usize::from(symbol)] = true);
        let may_differ = |rule: &Production| {
            let mut read = rule
                .left
                .iter()
                .chain(&rule.predecessor)
                .chain(rule.right.iter().map(|(symbol, _)| symbol));
            rule.is_weighted
                || rule.guard.is_random()
                || (rule.guard.has_inputs() && read.any(|&symbol| changes[usize::from(symbol)]))
        };
        Self(Some(if table.productions.iter().any(may_differ) {
            Kept::Links(plans.links)
        } else {
            Kept::Plans(plans)
        }))
    }

    pub(super) fn repeats(&self) -> bool {
        matches!(self.0, Some(Kept::Plans(_)))
    }

    /// `plan` is given the links, if they still hold.
    pub(super) fn plans_or(
        self,
        plan: impl FnOnce(Option<Links>) -> Result<Plans, Fault>,
    ) -> Result<Plans, Fault> {
        match self.0 {
            Some(Kept::Plans(plans)) => Ok(plans),
            Some(Kept::Links(links)) => plan(Some(links)),
            None => plan(None),
        }
    }
}
