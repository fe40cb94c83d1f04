//! The second half of a pass: a chunk writes its part of the new word.
//!
//! How it works: one sweep copies the unchanged modules and the successors' symbols, and leaves
//! gaps for the successors' values. Each production then computes its values for a batch of sites
//! at once.

use super::groups::Groups;
use super::plan::{ParallelPass, Plan, Plans, Site};
use crate::buffer::copy_run;
use crate::expr::Batch;
use crate::job::{Fault, Job, map_in_order};
use crate::word::{BLOCK, Offset, Part, Source};

impl ParallelPass<'_> {
    /// Writes the parts of the chunks with these numbers, from the old modules in `source`.
    pub fn fill(
        &self,
        plans: &Plans,
        source: Source,
        parts: Vec<(usize, Part)>,
        job: Job,
    ) -> Result<(), Fault> {
        let fill = |(chunk, mut part): (usize, Part)| {
            job.check_cancelled()?;
            let plan = &plans.chunks[chunk];
            let sites = &plans.sites[plan.sites.clone()];
            let targets = self.copy(plan, sites, source, &mut part);
            self.compute(sites, &targets, part.values)
        };
        map_in_order(parts, fill).map(drop)
    }

    /// Writes everything but the successors' values. Returns where each site's values go.
    fn copy(&self, plan: &Plan, sites: &[Site], source: Source, out: &mut Part) -> Vec<u32> {
        let Source { symbols, values, start } = source;
        let productions = &self.table.productions[..];
        let mut targets = vec![0; sites.len()];
        let mut cut_ends = plan.cut_ends.iter();
        let (mut from, mut to) = (plan.range.start - start, Offset::default());
        for (site, target) in sites.iter().zip(&mut targets) {
            let at = site.offset() - start;
            let unchanged = at - from;
            let production = productions.get(site.decision.0 as usize);
            *target = (to.value + unchanged.value) as u32;
            // A module that keeps its symbol is copied with the run around it.
            if production.is_some_and(|production| production.is_update) {
                continue;
            }
            out.copy_run(to, symbols, values, from..at);
            to += unchanged;
            if let Some(production) = production {
                let room = &mut out.symbols[to.module..];
                copy_run::<_, BLOCK>(&production.symbols, room, production.produced.module);
                to += production.produced;
                from = at + production.consumed;
            } else {
                from = *cut_ends.next().expect("each cut has an end") - start;
            }
        }
        let end = plan.range.end - start;
        out.symbols[to.module..].copy_from_slice(&symbols[from.module..end.module]);
        out.values[to.value..].copy_from_slice(&values[from.value..end.value]);
        targets
    }

    /// Computes the successors' values, and writes each site's at its target.
    fn compute(&self, sites: &[Site], targets: &[u32], values: &mut [f64]) -> Result<(), Fault> {
        if values.is_empty() {
            return Ok(());
        }
        let productions = &self.table.productions;
        let groups = Groups::new(productions.len(), sites, |site| {
            Some(site.decision.0 as usize).filter(|&index| index < productions.len())
        });
        let (mut batch, mut places, mut starts) = (Batch::default(), Vec::new(), Vec::new());
        let with_values = groups.iter().filter(|&(index, _)| productions[index].produced.value > 0);
        for (index, members) in with_values {
            let (production, program) = (&productions[index], &productions[index].values);
            for members in members.chunks(program.lanes()) {
                places.clear();
                places.extend(members.iter().map(|&member| sites[member as usize].place()));
                starts.clear();
                starts.extend(members.iter().map(|&member| targets[member as usize] as usize));
                batch.start(program, members.len());
                self.matcher.load(production, program, &places, &mut batch);
                batch.run(program, self.key, |lane| places[lane].module());
                for output in 0..program.outputs() {
                    for (start, &value) in starts.iter().zip(production.checked(&batch, output)?) {
                        values[start + output] = value;
                    }
                }
            }
        }
        Ok(())
    }
}
