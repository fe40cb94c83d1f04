//! Where the parts of a specimen come from.

use super::{CLOSE, OPEN, Symbol};
use crate::syntax::Span;

/// What is known of one module or membrane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heir {
    /// The part that it was, or came from, before the latest step that changed anything.
    pub origin: u32,
    /// The step at which it first appeared. A module that a rule rewrites as itself keeps this.
    pub birth: u32,
    /// The rule that wrote it.
    pub maker: Span,
}

/// One rewriting in a pass. Several in a row may take the same part.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// The first of the parts that it takes.
    pub at: usize,
    pub consumed: usize,
    pub produced: usize,
    /// Nothing if that stays as it was.
    pub maker: Option<Span>,
}

/// An heir for each part, for as long as there are few enough. By default nothing is known.
#[derive(Debug, Default)]
pub struct Lineage {
    heirs: Option<Vec<Heir>>,
    step: u32,
    pub most: usize,
}

impl Lineage {
    /// Of parts that come from nothing. It is given up once there are more than `most`.
    pub fn new(parts: usize, maker: Span, most: usize) -> Self {
        let heirs = (0..parts as u32).map(|origin| Heir { origin, birth: 0, maker });
        Self { heirs: (parts <= most && most > 0).then(|| heirs.collect()), step: 0, most }
    }

    /// The same, ready to follow the passes of a step.
    pub fn continued(&self, step: u32) -> Self {
        let renumber = |heirs: &[Heir]| {
            heirs.iter().zip(0..).map(|(&heir, origin)| Heir { origin, ..heir }).collect()
        };
        Self { heirs: self.heirs().map(renumber), step, most: self.most }
    }

    pub fn heirs(&self) -> Option<&[Heir]> {
        self.heirs.as_deref()
    }

    /// What a part at this step was a step earlier.
    pub fn origin(&self, part: u32, step: u32) -> Option<u32> {
        self.heirs().map(|heirs| if step == self.step { heirs[part as usize].origin } else { part })
    }

    pub fn into_origins(self) -> Option<Vec<u32>> {
        self.heirs.map(|heirs| heirs.iter().map(|heir| heir.origin).collect())
    }

    pub fn bytes(&self) -> u64 {
        self.heirs().map_or(0, size_of_val) as u64
    }

    /// Follows a pass from one word to another.
    pub fn follow_words(
        &mut self,
        [old, new]: [&[Symbol]; 2],
        changes: impl Iterator<Item = Change>,
    ) {
        let mut depth = 0i64;
        self.follow(new.len(), changes, |from, to, offset| {
            depth = if offset == 0 { 0 } else { depth } + i64::from(new[to] == OPEN)
                - i64::from(new[to] == CLOSE);
            depth == 0 && new[to] == old[from]
        });
    }

    /// Follows a pass that leaves this many parts. `persists` is asked in order of each part that a change
    /// makes, with the places of the old part and the new, and the new one's place in the change.
    pub fn follow(
        &mut self,
        parts: usize,
        changes: impl Iterator<Item = Change>,
        mut persists: impl FnMut(usize, usize, usize) -> bool,
    ) {
        let Some(old) = self.heirs.take().filter(|_| parts <= self.most) else { return };
        let (mut new, mut from) = (Vec::with_capacity(parts), 0);
        for Change { at, consumed, produced, maker } in changes {
            new.extend_from_slice(&old[from.min(at)..at]);
            for offset in 0..produced {
                let birth = if persists(at, new.len(), offset) { old[at].birth } else { self.step };
                new.push(Heir { birth, maker: maker.unwrap_or(old[at].maker), ..old[at] });
            }
            from = at + consumed;
        }
        new.extend_from_slice(&old[from..]);
        self.heirs = Some(new);
    }
}
