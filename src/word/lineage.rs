//! Tracks where each part of a plant came from, as its grammar rewrites it. A part is a module or a
//! membrane. The viewer uses this to animate growth, to colour by age, and to show which rule made
//! a branch.

use super::alphabet::{CLOSE, OPEN};
use super::offset::Symbol;
use crate::syntax::Span;

/// Where one part came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Provenance {
    /// The index of its predecessor, before the latest step that changed anything.
    pub origin: u32,
    /// The step at which it first appeared. A module that a rule rewrites as itself keeps this.
    pub birth: u32,
    /// The rule that wrote it.
    pub rule: Span,
}

/// One application of a rule in a pass. Several in a row may consume the same part.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// The index of the first part that it consumes.
    pub at: usize,
    pub consumed: usize,
    pub produced: usize,
    /// The rule to credit, or `None` to keep the consumed part's rule.
    pub rule: Option<Span>,
}

/// The provenance of every part. The default records nothing.
#[derive(Clone, Debug, Default)]
pub struct Lineage {
    records: Option<Vec<Provenance>>,
    step: u32,
    /// Recording stops for good once there are more parts than this.
    pub most: usize,
}

impl Lineage {
    /// The lineage of an axiom, whose parts have no predecessors.
    pub fn new(parts: usize, rule: Span, most: usize) -> Self {
        let records = (0..parts as u32).map(|origin| Provenance { origin, birth: 0, rule });
        Self { records: (parts <= most && most > 0).then(|| records.collect()), step: 0, most }
    }

    /// A copy in which each part is its own origin, ready to follow the passes of `step`.
    pub fn continued(&self, step: u32) -> Self {
        let mut records = self.records.clone();
        records.iter_mut().flatten().zip(0..).for_each(|(record, origin)| record.origin = origin);
        Self { records, step, most: self.most }
    }

    /// One record for each part, or `None` if lineage is not being recorded.
    pub fn records(&self) -> Option<&[Provenance]> {
        self.records.as_deref()
    }

    /// The index, one step earlier, of the predecessor of a part at `step`.
    pub fn origin(&self, part: u32, step: u32) -> Option<u32> {
        let records = self.records()?;
        Some(if step == self.step { records[part as usize].origin } else { part })
    }

    pub fn into_origins(self) -> Option<Vec<u32>> {
        self.records.map(|records| records.iter().map(|record| record.origin).collect())
    }

    pub fn bytes(&self) -> u64 {
        self.records().map_or(0, size_of_val) as u64
    }

    /// Follows a pass from one word to another. A module persists if its successor has the same
    /// symbol outside any new branch.
    pub fn follow_words(
        &mut self,
        [old, new]: [&[Symbol]; 2],
        changes: impl Iterator<Item = Change>,
    ) {
        let mut depth = 0i64;
        self.follow(new.len(), changes, |from, to, offset| {
            if offset == 0 {
                depth = 0;
            }
            depth += i64::from(new[to] == OPEN) - i64::from(new[to] == CLOSE);
            depth == 0 && new[to] == old[from]
        });
    }

    /// Follows a pass that leaves this many `parts`.
    ///
    /// `persists(old, new, offset)` says whether a produced part is the consumed one living on, and
    /// so keeps its birth step. It is called in order, with the indices of the two parts and the new
    /// one's index within its change.
    pub fn follow(
        &mut self,
        parts: usize,
        changes: impl Iterator<Item = Change>,
        mut persists: impl FnMut(usize, usize, usize) -> bool,
    ) {
        let Some(old) = self.records.take().filter(|_| parts <= self.most) else { return };
        let mut new = Vec::with_capacity(parts);
        let mut from = 0;
        for Change { at, consumed, produced, rule } in changes {
            new.extend_from_slice(&old[from.min(at)..at]);
            for offset in 0..produced {
                let birth = if persists(at, new.len(), offset) { old[at].birth } else { self.step };
                new.push(Provenance { birth, rule: rule.unwrap_or(old[at].rule), ..old[at] });
            }
            from = at + consumed;
        }
        new.extend_from_slice(&old[from..]);
        self.records = Some(new);
    }
}
