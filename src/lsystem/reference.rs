//! The slow reference that tests compare with: a list of modules, rewritten from left to right.

use super::grammar::{Grammar, Name, Pattern, Phase, Rule, Sweep};
use crate::expr::{PassKey, RandomKey};

pub type Modules = Vec<(Name, Vec<f64>)>;

pub struct Reference<'a> {
    pub grammar: &'a Grammar,
    pub seed: RandomKey,
}

impl Reference<'_> {
    pub fn start(&self) -> Modules {
        let axiom = successor(&self.grammar.axiom, &[], Phase::Production.key(self.seed, 0));
        self.sweep(self.decompose(axiom, 0), 0)
    }

    pub fn step(&self, word: Modules, step: u32) -> Modules {
        let key = Phase::Production.key(self.seed, step);
        let next = self.pass(Phase::Production, &word, key);
        self.sweep(self.decompose(next.unwrap_or(word), step), step)
    }

    pub fn interpret(&self, word: Modules, step: u32, depth: u32) -> Modules {
        self.repeat(Phase::Interpretation, word, step, depth)
    }

    fn decompose(&self, word: Modules, step: u32) -> Modules {
        self.repeat(Phase::Decomposition, word, step, u32::MAX)
    }

    /// Visits one module at a time, and rewrites it in place.
    fn sweep(&self, mut word: Modules, step: u32) -> Modules {
        for (sweep, rules) in Sweep::ALL.into_iter().zip(&self.grammar.sweeps) {
            for visit in 0..word.len() {
                let at = if sweep == Sweep::Acropetal { visit } else { word.len() - 1 - visit };
                let key = sweep.key(self.seed, step).with(at as u64);
                if let Some((rule, formals)) = self.choose(rules, &word, at, key) {
                    word.splice(at..at + rule.predecessor.len(), successor(rule, &formals, key));
                }
            }
        }
        word
    }

    fn repeat(&self, phase: Phase, mut word: Modules, step: u32, depth: u32) -> Modules {
        let key = phase.key(self.seed, step);
        for pass in 0..depth {
            let Some(next) = self.pass(phase, &word, key.with(pass.into())) else { break };
            word = next;
        }
        word
    }

    fn pass(&self, phase: Phase, word: &Modules, key: PassKey) -> Option<Modules> {
        let rules = &self.grammar.main.rules[phase as usize];
        let (mut next, mut at, mut changed) = (Modules::new(), 0, false);
        while at < word.len() {
            let key = key.with(at as u64);
            if phase == Phase::Production && self.name(word, at) == "%" {
                (at, changed) = (self.branch_end(word, at), true);
            } else if let Some((rule, formals)) = self.choose(rules, word, at, key) {
                next.extend(successor(rule, &formals, key));
                (at, changed) = (at + rule.predecessor.len(), true);
            } else {
                next.push(word[at].clone());
                at += 1;
            }
        }
        changed.then_some(next)
    }

    fn choose<'r>(
        &self,
        rules: &'r [Rule],
        word: &Modules,
        at: usize,
        key: PassKey,
    ) -> Option<(&'r Rule, Vec<f64>)> {
        let mut matching: Vec<(&Rule, Vec<f64>)> = rules
            .iter()
            .filter_map(|rule| Some((rule, self.bind(rule, word, at)?)))
            .filter(|(rule, formals)| {
                rule.condition
                    .as_ref()
                    .is_none_or(|condition| condition.evaluate(&[], formals, key) != 0.0)
            })
            .collect();
        if matching.first()?.0.weight.is_none() {
            return Some(matching.remove(0));
        }
        let weight = |(rule, formals): &(&Rule, Vec<f64>)| {
            rule.weight.as_ref().map_or(0.0, |weight| weight.evaluate(&[], formals, key))
        };
        let drawn = key.uniform() * matching.iter().map(weight).sum::<f64>();
        let mut upto = 0.0;
        matching.into_iter().find(|candidate| {
            upto += weight(candidate);
            drawn < upto
        })
    }

    fn bind(&self, rule: &Rule, word: &Modules, at: usize) -> Option<Vec<f64>> {
        let mut places: Vec<usize> = (at..at + rule.predecessor.len()).collect();
        for _ in &rule.left {
            places.insert(0, self.before(word, places[0])?);
        }
        for pattern in &rule.right {
            let wanted = self.grammar.name(pattern.name);
            places.push(self.after(word, places[places.len() - 1], wanted));
        }
        let fits = |(pattern, &at): (Pattern, &usize)| {
            word.get(at).is_some_and(|(name, values)| {
                *name == pattern.name && values.len() == pattern.arity
            })
        };
        rule.patterns()
            .zip(&places)
            .all(fits)
            .then(|| places.iter().flat_map(|&at| word[at].1.clone()).collect())
    }

    fn before(&self, word: &Modules, from: usize) -> Option<usize> {
        let mut depth = 0usize;
        (0..from).rev().find(|&at| {
            match self.name(word, at) {
                "]" => depth += 1,
                "[" => depth = depth.saturating_sub(1),
                name => return depth == 0 && !self.grammar.main.ignores(name),
            }
            false
        })
    }

    /// Returns the index at which a right context looks for the module named `wanted`.
    fn after(&self, word: &Modules, from: usize, wanted: &str) -> usize {
        let mut at = from + 1;
        while at < word.len() {
            match self.name(word, at) {
                _ if wanted == "]" => return self.branch_end(word, at),
                "[" if wanted != "[" => at = self.branch_end(word, at + 1) + 1,
                name if self.grammar.main.ignores(name) => at += 1,
                _ => break,
            }
        }
        at
    }

    fn branch_end(&self, word: &Modules, from: usize) -> usize {
        let mut depth = 0;
        let end = (from..word.len()).find(|&at| {
            depth += i32::from(self.name(word, at) == "[") - i32::from(self.name(word, at) == "]");
            depth < 0
        });
        end.unwrap_or(word.len())
    }

    fn name(&self, word: &Modules, at: usize) -> &str {
        self.grammar.name(word[at].0)
    }
}

fn successor(rule: &Rule, formals: &[f64], key: PassKey) -> Modules {
    let arguments = |module: &super::grammar::Module| {
        module.arguments.iter().map(|argument| argument.evaluate(&[], formals, key)).collect()
    };
    rule.successor.iter().map(|module| (module.name, arguments(module))).collect()
}
