//! One pass over a chunk's frontier.
//!
//! How it works: each cohort chooses its rules, and each module that will be replaced notes at its
//! rank how much longer it makes the word and the frontier. A prefix sum over the ranks then tells
//! every module how far it moves. So the frontier is never sorted, and every loop runs over a batch
//! of like modules, with no branch to mispredict.

use std::ops::Range;

use super::chunk::{Budget, Cohort, Live, Place, SparseChunk};
use super::template::{Template, Templates};
use super::tree::{Journal, Rewriting};
use crate::expr::{Batch, PassKey};
use crate::job::Fault;
use crate::lsystem::rewrite::choose::Chooser;
use crate::lsystem::rewrite::links::{Link, Links};
use crate::lsystem::rewrite::masks::extend_where;
use crate::lsystem::rewrite::matcher::Matcher;
use crate::lsystem::table::{Decision, Production};
use crate::word::Offset;

/// One thread's journal and working space.
#[derive(Default)]
pub struct Worker {
    pub journal: Journal,
    chooser: Chooser,
    batch: Batch,
    links: Vec<Link>,
    parents: Vec<Live>,
    decisions: Vec<Decision>,
    /// Indices into cohorts, of which each [`Group`] has a range.
    members: Vec<u32>,
    groups: Vec<Group>,
    /// For each cohort, its length before the pass, and the members that stay if some do not.
    survivors: Vec<(usize, Option<Range<usize>>)>,
    /// By rank, how far a module moves.
    shifts: Vec<Place>,
}

/// The modules of a cohort that chose one production.
#[derive(Clone)]
struct Group {
    cohort: usize,
    production: usize,
    members: Range<usize>,
}

/// One table's pass over one chunk.
pub struct SparsePass<'a> {
    pub templates: &'a Templates<'a>,
    /// An index into the templates' tables.
    pub table: usize,
    pub key: PassKey,
    /// The position of the chunk's first module in the whole word.
    pub start: u32,
    pub worker: &'a mut Worker,
    pub worker_index: u16,
}

impl<'a> SparsePass<'a> {
    /// Returns the number of modules rewritten.
    pub fn run(mut self, chunk: &mut SparseChunk, budget: Budget) -> Result<usize, Fault> {
        self.choose(chunk)?;
        let is_moving = self.worker.survivors.iter().any(|(_, stayers)| stayers.is_some());
        if is_moving {
            self.measure(chunk, budget)?;
        }
        let mut sites = 0;
        for index in 0..self.worker.groups.len() {
            let group = self.worker.groups[index].clone();
            let production = self.template(&group).production;
            let lanes = production.values.lanes();
            sites += group.members.len();
            for first in group.members.clone().step_by(lanes) {
                let members = first..group.members.end.min(first + lanes);
                let batch = Group { members, ..group };
                self.compute(&batch, &chunk.frontier[group.cohort], production);
                if production.is_update {
                    self.update(&batch, &mut chunk.frontier[group.cohort], production)?;
                } else {
                    self.replace(&batch, chunk)?;
                }
            }
        }
        if is_moving {
            self.move_survivors(chunk);
            chunk.count_frontier(self.templates);
        }
        Ok(sites)
    }

    fn template(&self, group: &Group) -> &'a Template<'a> {
        &self.templates.templates[self.table][group.production]
    }

    /// Sorts the frontier into groups and survivors.
    fn choose(&mut self, chunk: &SparseChunk) -> Result<(), Fault> {
        let table = self.templates.tables[self.table];
        let Worker { chooser, links, decisions, members, groups, survivors, .. } = self.worker;
        members.clear();
        groups.clear();
        survivors.clear();
        for (index, (&symbol, cohort)) in chunk.frontier.iter().enumerate() {
            let count = cohort.modules.len();
            let rules = if count == 0 { &[] } else { table.candidates(symbol) };
            let entry = table.entries[usize::from(symbol)];
            let is_certain = entry.decision.group().is_none();
            decisions.clear();
            if !is_certain {
                let no_links = Links::default();
                let matcher = Matcher::new(&[], &cohort.values, &no_links);
                let capacity = Chooser::capacity(&table.productions, rules);
                for first in (0..count).step_by(capacity) {
                    cohort.link_run(
                        first..count.min(first + capacity),
                        entry.stored,
                        self.start,
                        links,
                    );
                    let productions = &table.productions;
                    let chosen = chooser.choose(&matcher, productions, rules, links, self.key);
                    decisions.extend_from_slice(chosen);
                }
            }

            let mut replaced = 0;
            for &rule in rules {
                let members = if is_certain {
                    members.extend(0..count as u32);
                    members.len() - count..members.len()
                } else {
                    gather(decisions, members, |decision| decision == Decision(rule))
                };
                let production = rule as usize;
                replaced += if table.productions[production].is_update { 0 } else { members.len() };
                groups.push(Group { cohort: index, production, members });
            }
            if decisions.iter().fold(false, |any, decision| any | decision.faulty().is_some()) {
                let faulty = decisions.iter().find(|decision| decision.faulty().is_some());
                return Err(table.bad_weight(*faulty.unwrap_or(&Decision::COPY)).into());
            }
            let stays = |decision: Decision| {
                table.productions.get(decision.0 as usize).is_none_or(|rule| rule.is_update)
            };
            let open = if replaced == count { &[][..] } else { &decisions[..] };
            survivors.push((count, (replaced > 0).then(|| gather(open, members, stays))));
        }
        Ok(())
    }

    /// Finds the chunk's new size, and how far each module moves.
    fn measure(&mut self, chunk: &mut SparseChunk, budget: Budget) -> Result<(), Fault> {
        let templates = &self.templates.templates[self.table];
        let Worker { members, groups, shifts, .. } = self.worker;
        shifts.clear();
        shifts.resize(chunk.live.module, Place::default());
        let shifts = &mut shifts[..];
        let mut more = Offset::default();
        for group in groups.iter() {
            let template = &templates[group.production];
            let Production { produced, consumed, is_update, .. } = *template.production;
            if is_update {
                continue;
            }
            let count = group.members.len();
            chunk.size = chunk.size + produced * count - consumed * count;
            more += Offset { module: template.children(), value: produced.value } * count;
            let growth = Place {
                module: (produced.module as u32).wrapping_sub(1),
                rank: (template.children() as u32).wrapping_sub(1),
            };
            let modules = &chunk.frontier[group.cohort].modules[..];
            for &member in &members[group.members.clone()] {
                shifts[modules[member as usize].place.rank as usize] = growth;
            }
        }
        let mut sum = Place::default();
        for shift in shifts {
            sum = sum.plus(std::mem::replace(shift, sum));
        }
        chunk.size.check_length()?;
        chunk.charge(more, budget)
    }

    /// Computes the successors' values for one batch.
    fn compute(&mut self, group: &Group, cohort: &Cohort, production: &Production) {
        if production.produced.value == 0 {
            return;
        }
        let Worker { batch, links, members, .. } = self.worker;
        let members = &members[group.members.clone()];
        cohort.link(members, production.consumed.value as u32, self.start, links);
        batch.start(&production.values, links.len());
        Matcher::new(&[], &cohort.values, &Links::default()).load(
            production,
            &production.values,
            links,
            batch,
        );
        batch.run(&production.values, self.key, |lane| links[lane].module());
    }

    /// Overwrites the values of modules that keep their symbol.
    fn update(
        &self,
        group: &Group,
        cohort: &mut Cohort,
        production: &Production,
    ) -> Result<(), Fault> {
        let members = &self.worker.members[group.members.clone()];
        let stored = production.produced.value;
        let values = &mut cohort.values[..];
        for output in 0..stored {
            let computed = production.checked(&self.worker.batch, output)?;
            for (&member, &value) in members.iter().zip(computed) {
                values[member as usize * stored + output] = value;
            }
        }
        Ok(())
    }

    /// Records a batch in the tree, and adds its children to the frontier.
    fn replace(&mut self, group: &Group, chunk: &mut SparseChunk) -> Result<(), Fault> {
        let Template { production, pieces, settled } = self.template(group);
        let Worker { journal, batch, parents, members, shifts, .. } = self.worker;
        let modules = &chunk.frontier[group.cohort].modules[..];
        let shifts = &shifts[..];
        parents.clear();
        parents.extend(members[group.members.clone()].iter().map(|&member| {
            let Live { place, node } = modules[member as usize];
            Live { place: place.plus(shifts[place.rank as usize]), node }
        }));
        let lanes = parents.len();
        chunk.rewritings.push(Rewriting {
            table: self.table as u8,
            lanes: lanes as u8,
            journal: self.worker_index,
            production: group.production as u32,
            first_child: chunk.tree.module as u32,
            first_node: journal.nodes.items().len(),
            first_value: journal.values.items().len(),
        });
        for (node, parent) in journal.nodes.extend(lanes)?.iter_mut().zip(parents.iter()) {
            *node = parent.node;
        }
        chunk.tree.value += settled.value * lanes;

        for (rank, piece) in (0..).zip(pieces) {
            let Range { start, end } = piece.range;
            for output in start.value..end.value {
                journal.values.extend(lanes)?.copy_from_slice(production.checked(batch, output)?);
            }
            let Some(symbol) = piece.child else { break };
            let cohort = chunk.frontier.entry(symbol).or_default();
            let within = Place { module: end.module as u32, rank };
            let first = chunk.tree.module as u32;
            cohort.modules.extend(parents.iter().enumerate().map(|(lane, parent)| Live {
                place: parent.place.plus(within),
                node: first + lane as u32,
            }));
            chunk.tree.module += lanes;

            let stored = self.templates.stored(symbol);
            let before = cohort.values.len();
            cohort.values.resize(before + stored * lanes, 0.0);
            for offset in 0..stored {
                let rows = cohort.values[before..].chunks_exact_mut(stored);
                for (row, &value) in rows.zip(production.checked(batch, end.value + offset)?) {
                    row[offset] = value;
                }
            }
        }
        Ok(())
    }

    /// Removes the modules that were replaced, and moves the others.
    fn move_survivors(&self, chunk: &mut SparseChunk) {
        let Worker { members, survivors, shifts, .. } = &*self.worker;
        let shifts = &shifts[..];
        for ((&symbol, cohort), (count, stayers)) in chunk.frontier.iter_mut().zip(survivors) {
            if let Some(stayers) = stayers {
                cohort.keep(&members[stayers.clone()], *count, self.templates.stored(symbol));
            }
            for live in &mut cohort.modules[..stayers.as_ref().map_or(*count, Range::len)] {
                live.place = live.place.plus(shifts[live.place.rank as usize]);
            }
        }
    }
}

impl Cohort {
    /// Sets `links` to the position in the whole word, and among the cohort's values, of some modules.
    #[inline]
    fn link(&self, indices: &[u32], stored: u32, start: u32, links: &mut Vec<Link>) {
        let modules = &self.modules[..];
        let link =
            move |&at: &u32| Link::new(start + modules[at as usize].place.module, at * stored);
        links.clear();
        links.extend(indices.iter().map(link));
    }

    /// Like [`link`](Self::link), for consecutive modules.
    #[inline]
    fn link_run(&self, run: Range<usize>, stored: u32, start: u32, links: &mut Vec<Link>) {
        let link = move |(live, at): (&Live, usize)| {
            Link::new(start + live.place.module, at as u32 * stored)
        };
        links.clear();
        links.extend(self.modules[run.clone()].iter().zip(run).map(link));
    }

    /// Removes the first `count` modules, except those at these ascending indices.
    fn keep(&mut self, indices: &[u32], count: usize, stored: usize) {
        let Self { modules, values } = self;
        for (to, &from) in indices.iter().enumerate() {
            modules[to] = modules[from as usize];
            for offset in 0..stored {
                values[to * stored + offset] = values[from as usize * stored + offset];
            }
        }
        modules.drain(indices.len()..count);
        values.drain(indices.len() * stored..count * stored);
    }
}

/// Appends the indices of the decisions that are wanted, and returns where they are in `members`.
fn gather(
    decisions: &[Decision],
    members: &mut Vec<u32>,
    is_wanted: impl Fn(Decision) -> bool + Copy,
) -> Range<usize> {
    let start = members.len();
    extend_where(members, decisions, is_wanted, |index| index as u32);
    start..members.len()
}
