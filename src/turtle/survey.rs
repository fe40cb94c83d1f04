//! What a chunk will draw, and which of its modules matter to the chunks after it.

use std::ops::Range;

use super::command::Command;
use crate::word::{CLOSE, Imbalance, Mark, OPEN, Word};

/// Consecutive modules of a spine.
#[derive(Debug)]
pub struct Run {
    pub range: Range<Mark>,
    /// The segments that the chunk draws from the start of this run to its own end.
    pub segments_left: usize,
}

#[derive(Debug)]
pub struct Survey {
    pub chunk: Range<Mark>,
    pub segments: usize,
    pub spheres: usize,
    /// The branches that it closes but did not open.
    pub pops: usize,
    /// The branches that it opens and leaves open.
    pushes: usize,
    /// The modules after the last of the `pops` that are in no closed branch, last run first.
    pub spine: Vec<Run>,
}

impl Survey {
    /// Reads the chunk backwards: a module is on the spine if every `]` after it has found its `[`.
    pub fn new(commands: &[Command], word: &Word, chunk: Range<Mark>) -> Self {
        let symbols = &word.symbols()[..chunk.end.module];
        let (mut segments, mut spheres, mut pushes, mut closed) = (0, 0, 0, 0usize);
        let mut spine = Vec::new();
        let (mut at, mut run_end) = (chunk.end, chunk.end);
        for &symbol in symbols[chunk.start.module..].iter().rev() {
            let command = &commands[symbol as usize];
            if closed == 0 && symbol == CLOSE && at != run_end {
                spine.push(Run { range: at..run_end, segments_left: segments });
            }
            at = at - Mark { module: 1, value: command.stored.into() };
            segments += usize::from(command.segments());
            spheres += usize::from(command.spheres());
            pushes += usize::from((closed == 0) & (symbol == OPEN));
            run_end = if closed > 0 { at } else { run_end };
            closed =
                (closed + usize::from(symbol == CLOSE)).saturating_sub(usize::from(symbol == OPEN));
        }
        if closed == 0 {
            spine.push(Run { range: at..run_end, segments_left: segments });
        }
        Self { chunk, segments, spheres, pops: closed, pushes, spine }
    }

    /// The most branches open between two chunks.
    pub fn deepest(surveys: &[Self]) -> Result<usize, Imbalance> {
        let (mut depth, mut deepest) = (0usize, 0);
        for survey in surveys {
            depth = depth.checked_sub(survey.pops).ok_or(Imbalance::ClosesNothing)? + survey.pushes;
            deepest = deepest.max(depth);
        }
        if depth == 0 { Ok(deepest) } else { Err(Imbalance::NeverClosed) }
    }
}
