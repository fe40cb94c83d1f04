//! The second half of a pass: a chunk writes its part of the new word.
//!
//! How it works: one sweep copies the unchanged modules and the successors' symbols, and leaves
//! gaps for the successors' values. Each production then computes its values for a batch of sites
//! at once.

use super::groups::Groups;
use super::matcher::Matcher;
use super::plan::{ParallelPass, Plan, Plans, Site};
use crate::buffer::copy_run;
use crate::expr::Batch;
use crate::job::{Fault, Job};
use crate::word::{BLOCK, Offset, Part};

impl ParallelPass<'_> {
    pub fn fill(&self, plans: &Plans, chunk: usize, mut part: Part, job: Job) -> Result<(), Fault> {
        job.check_cancelled()?;
        let plan = &plans.chunks[chunk];
        let sites = &plans.sites[plan.sites.clone()];
        let targets = self.copy(plan, sites, &mut part);
        self.compute(sites, &targets, part.values)
    }

    /// Writes everything but the successors' values. Returns where each site's values go.
    fn copy(&self, plan: &Plan, sites: &[Site], out: &mut Part) -> Vec<u32> {
        let Matcher { symbols, values, .. } = self.matcher;
        let productions = &self.table.productions[..];
        let mut targets = vec![0; sites.len()];
        let mut cut_ends = plan.cut_ends.iter();
        let (mut from, mut to) = (plan.range.start, Offset::default());
        for (site, target) in sites.iter().zip(&mut targets) {
            let unchanged = site.offset() - from;
            let production = productions.get(site.decision.0 as usize);
            *target = (to.value + unchanged.value) as u32;
            // A module that keeps its symbol is copied with the run around it.
            if production.is_some_and(|production| production.is_update) {
                continue;
            }
            out.copy_run(to, symbols, values, from..site.offset());
            to += unchanged;
            if let Some(production) = production {
                let room = &mut out.symbols[to.module..];
                copy_run::<_, BLOCK>(&production.symbols, room, production.produced.module);
                to += production.produced;
                from = site.offset() + production.consumed;
            } else {
                from = *cut_ends.next().expect("each cut has an end");
            }
        }
        out.symbols[to.module..].copy_from_slice(&symbols[from.module..plan.range.end.module]);
        out.values[to.value..].copy_from_slice(&values[from.value..plan.range.end.value]);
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
