//! Traces a shape back to the part that drew it, its birth and its rule.

use std::sync::Arc;

use super::trees::Plant;
use crate::job::{Job, Progress};
use crate::kinds::{Description, Interpret, Next, Spot, State, Step};
use crate::syntax::Span;

impl Plant {
    /// Describes a spot of one tree. This may derive the tree again, so it can take a while.
    pub(super) fn describe(
        &self,
        tree: usize,
        spot: Spot,
        progress: &Progress,
    ) -> Option<Description> {
        let job = self.growth.job(progress);
        let replayed = self.replay(tree, job);
        let state = replayed.as_ref().unwrap_or(&self.trees[tree].state);
        let traced = self.growth.lineage_limit();
        let drawn =
            state.interpret(Interpret { traced, ..Interpret::plain(self.step(), job) }).ok()?;
        let module = drawn.module_at(spot)?;
        let part =
            drawn.owners().and_then(|mut owners| owners.nth(module)).map(|part| part as usize);
        let (title, detail) =
            state.describe(part, drawn.word.module_text(module, drawn.alphabet))?;

        let has_history = replayed.is_some() || self.growth.traced > 0;
        let record =
            part.filter(|_| has_history).and_then(|part| state.lineage()?.records()?.get(part));
        let rule = record.map(|record| record.rule).filter(|&rule| rule != Span::default());
        Some(Description { title, detail, birth: record.map(|record| record.birth), rule })
    }

    /// Derives one tree again from its axiom, recording its lineage. Returns `None` if it has its lineage
    /// already, or cannot have one.
    fn replay(&self, tree: usize, job: Job) -> Option<Arc<dyn State>> {
        let growth = &self.growth;
        if growth.traced > 0 || !self.can_trace(&self.trees[tree..=tree]) {
            return None;
        }
        let job = job.reserve(self.bytes()).ok()?;
        let mut state =
            growth.grammar.clone().start(growth.key_of(tree), growth.lineage_limit(), job).ok()?;
        let mut reached = 0;
        while reached < self.step() {
            let step = Step { number: reached + 1, ..self.toward(self.step(), job) };
            match state.advance(step).ok()? {
                Next::Reached { state: next, step } => (state, reached) = (next, step),
                Next::Final => break,
            }
        }
        Some(state)
    }
}
