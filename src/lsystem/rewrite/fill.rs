//! The second half of a pass: a chunk writes its part of the new word.

use super::Pass;
use super::groups::Groups;
use super::plan::Plan;
use crate::buffer::copy_run;
use crate::expr::Batch;
use crate::job::Fault;
use crate::lsystem::table::BLOCK;
use crate::word::{Mark, Part};

/// Short runs of values are copied as one block of this many.
const VALUE_BLOCK: usize = 8;

impl Pass<'_> {
    pub(super) fn fill(&self, plan: &Plan, mut part: Part) -> Result<(), Fault> {
        let targets = self.copy(plan, &mut part);
        if targets.is_empty() { Ok(()) } else { self.compute(plan, &targets, part.values) }
    }

    /// Writes everything but the successors' values. Returns where each site's values go, or
    /// nothing if the word has none.
    fn copy(&self, plan: &Plan, part: &mut Part) -> Vec<u32> {
        let has_values = !part.values.is_empty();
        let mut targets = Vec::with_capacity(if has_values { plan.sites.len() } else { 0 });
        let mut cut_ends = plan.cut_ends.iter();
        let (mut from, mut to) = (plan.range.start, Mark::default());
        let copy_unchanged = |from: Mark, until: Mark, to: Mark, part: &mut Part| {
            let size = until - from;
            copy_run::<_, BLOCK>(
                &self.matcher.symbols[from.module..],
                &mut part.symbols[to.module..],
                size.module,
            );
            if has_values {
                copy_run::<_, VALUE_BLOCK>(
                    &self.matcher.values[from.value..],
                    &mut part.values[to.value..],
                    size.value,
                );
            }
            to + size
        };
        for site in &plan.sites {
            to = copy_unchanged(from, site.mark(), to, part);
            if has_values {
                targets.push(to.value as u32);
            }
            if let Some(production) = self.table.productions.get(site.choice.0 as usize) {
                copy_run::<_, BLOCK>(
                    &production.symbols,
                    &mut part.symbols[to.module..],
                    production.produced.module,
                );
                to += production.produced;
                from = site.mark() + production.consumed;
            } else {
                from = *cut_ends.next().expect("each cut has an end");
            }
        }
        copy_unchanged(from, plan.range.end, to, part);
        targets
    }

    fn compute(&self, plan: &Plan, targets: &[u32], values: &mut [f64]) -> Result<(), Fault> {
        let productions = &self.table.productions;
        let keys = plan.sites.iter().map(|site| {
            let index = site.choice.0 as usize;
            productions
                .get(index)
                .is_some_and(|production| production.produced.value > 0)
                .then_some(index)
        });
        let mut batch = Batch::default();
        for (index, members) in Groups::new(productions.len(), keys).iter() {
            let (production, program) = (&productions[index], &productions[index].values);
            for members in members.chunks(program.lanes()) {
                let site = |lane: usize| plan.sites[members[lane] as usize];
                batch.start(program, members.len());
                for lane in 0..members.len() {
                    self.matcher.bind(production, site(lane), |input, value| {
                        batch.set_input(input, lane, value)
                    });
                }
                batch.run(program, members.len(), |lane| {
                    self.key.with(site(lane).mark().module as u64)
                });
                for output in 0..program.outputs() {
                    let results = production.checked(&batch, output)?;
                    for (&member, &value) in members.iter().zip(results) {
                        values[targets[member as usize] as usize + output] = value;
                    }
                }
            }
        }
        Ok(())
    }
}
