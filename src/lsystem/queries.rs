//! The two kinds of module that follow the query prefix, for a grammar that has one.
//!
//! A query is told about the turtle at the end of each step. A message is answered by the grammar's
//! environment program at the start of the next step, so a state's word holds it as the rules wrote it.

use super::derive::{Context, State};
use super::grammar::Phase;
use super::grammar::script::{Exchange, Message};
use super::in_order::{InOrderPass, Machine, Marked};
use super::system::System;
use crate::environment::Pose;
use crate::expr::PassKey;
use crate::job::Fault;
use crate::word::{Lineage, Word};

impl System {
    /// Overwrites the parameters of each query with the turtle's state there.
    pub(super) fn answer_queries(&self, state: &mut State, context: Context) -> Result<(), Fault> {
        if !self.asks_turtle() {
            return Ok(());
        }
        let key = Phase::Interpretation.key(context.seed, state.step);
        let job = context.job.reserve(state.bytes())?;
        let mut machine = Machine::new(self, std::mem::take(&mut state.store), context.seed, job);
        let (marked, queries) =
            InOrderPass::new(&mut machine, &state.word).mark_queries(key.random)?;
        state.store = machine.store;
        let poses = self.poses(&marked, key, Context { job, ..context })?;

        let (symbols, values) = state.word_mut(job)?.columns_mut();
        for (at, pose) in queries.into_iter().zip(poses) {
            let symbol = symbols[at.module];
            let count = self.alphabet.stored()[symbol as usize].into();
            let parameters = &mut values[at.value..][..count];
            let vectors = [pose.position, pose.heading, pose.left, pose.up()];
            let vector = vectors[self.query_index(symbol).unwrap_or(0)].as_vec3().to_array();
            parameters.iter_mut().zip(vector).for_each(|(slot, value)| *slot = value.into());
        }
        Ok(())
    }

    /// Starts `state.step` by sending the messages of the word before it, and filling in the answers.
    pub(super) fn exchange(&self, state: &mut State, context: Context) -> Result<(), Fault> {
        let Some(program) = &self.grammar.script.program else { return Ok(()) };
        let round = state.step - 1;
        let key = Phase::Interpretation.key(context.seed, round);
        let job = context.job.reserve(state.bytes())?;
        let mut machine = Machine::new(self, state.store.clone(), context.seed, job);
        let (marked, sent) =
            InOrderPass::new(&mut machine, &state.word).mark_messages(key.random)?;
        // Statements count once for each word, and answering its queries has run them already.
        if !self.asks_turtle() {
            state.store = machine.store;
        }
        let poses = self.poses(&marked, key, Context { job, ..context })?;
        drop(marked);
        let place = |(sent, pose): (Marked, Pose)| {
            (sent.home, Message { position: pose.position, values: sent.values })
        };
        let (homes, mut messages): (Vec<_>, Vec<_>) =
            sent.into_iter().zip(poses).map(place).unzip();
        let job = job.reserve(messages.iter().map(Message::bytes).sum())?;
        program.answer(Exchange {
            messages: &mut messages,
            memory: &mut state.memory,
            round,
            job,
        })?;

        let (_, values) = state.word_mut(job)?.columns_mut();
        for (home, answer) in homes.into_iter().zip(messages) {
            if let Some(home) = home {
                values[home..][..answer.values.len()].copy_from_slice(&answer.values);
            }
        }
        Ok(())
    }

    /// Returns the turtle's pose at each mark of an interpreted word.
    fn poses(&self, marked: &Word, key: PassKey, context: Context) -> Result<Vec<Pose>, Fault> {
        let job = context.job.reserve(marked.bytes())?;
        let joined = self.joining.rewrite(marked, key, &mut Lineage::default(), job)?;
        (context.probe)(joined.as_ref().unwrap_or(marked))
    }
}
