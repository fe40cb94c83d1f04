//! Counts the tips of a word: the stems that no other stem follows, on their own axis or in a branch.

use super::action::ExtendedAction;
use super::interpreter::Turtle;
use crate::word::{CLOSE, OPEN, Phrase, SharedWord, Symbol};

/// What the count needs to know of a run of modules whose brackets pair up.
#[derive(Clone, Copy, Default)]
struct Run {
    /// Its tips, if nothing came after it.
    tips: f64,
    /// Whether the last stem outside its brackets is one of those. `None` if there is no such stem.
    ends_in_tip: Option<bool>,
}

impl Run {
    const STEM: Self = Self { tips: 1.0, ends_in_tip: Some(true) };

    fn then(self, next: Self) -> Self {
        if next.tips == 0.0 {
            return self;
        }
        Self {
            tips: self.tips - f64::from(self.ends_in_tip == Some(true)) + next.tips,
            ends_in_tip: next.ends_in_tip.or(self.ends_in_tip.map(|_| false)),
        }
    }
}

/// The run so far, and those that lead to each open bracket.
#[derive(Default)]
struct Counter {
    run: Run,
    outer: Vec<Run>,
}

impl Counter {
    fn add(&mut self, turtle: &Turtle, symbol: Symbol) {
        let command = &turtle.commands[usize::from(symbol)];
        match symbol {
            OPEN => self.outer.push(std::mem::take(&mut self.run)),
            CLOSE => self.close(),
            _ if command.draws_segment()
                || command.extended == Some(ExtendedAction::SmoothStem) =>
            {
                self.run = self.run.then(Run::STEM)
            }
            _ => {}
        }
    }

    fn close(&mut self) {
        let branch = Run { ends_in_tip: None, ..self.run };
        self.run = self.outer.pop().unwrap_or_default().then(branch);
    }

    fn finish(mut self) -> Run {
        (0..self.outer.len()).for_each(|_| self.close());
        self.run
    }
}

impl Turtle {
    pub fn tips(&self, symbols: &[Symbol]) -> f64 {
        let mut counter = Counter::default();
        symbols.iter().for_each(|&symbol| counter.add(self, symbol));
        counter.finish().tips
    }

    /// Returns the tips of each tree of a word that it [can assemble](Self::can_assemble).
    pub fn shared_tips(&self, word: &SharedWord) -> Vec<f64> {
        let mut known = vec![None; word.phrase_count()];
        word.roots.iter().map(|&root| self.run_of(word, root, &mut known).tips).collect()
    }

    fn run_of(&self, word: &SharedWord, phrase: Phrase, known: &mut [Option<Run>]) -> Run {
        if let Some(run) = known[phrase as usize] {
            return run;
        }
        let mut counter = Counter::default();
        for module in word.phrase(phrase) {
            match word.entry(module).refers_to {
                Some(inner) => counter.run = counter.run.then(self.run_of(word, inner, known)),
                None => counter.add(self, word.modules.symbols()[module]),
            }
        }
        *known[phrase as usize].insert(counter.finish())
    }
}
