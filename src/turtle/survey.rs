//! What a chunk will draw, and which of its modules matter to the chunks after it.

use std::ops::Range;

use super::action::Action;
use super::command::Command;
use crate::word::{CLOSE, Imbalance, Mark, OPEN, Word};

/// Four counts of 32 bits, packed so that a module costs two additions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    segments_values: u64,
    spheres_closed: u64,
}

impl Tally {
    pub fn of(command: &Command) -> Self {
        let closes =
            i64::from(command.action == Action::Pop) - i64::from(command.action == Action::Push);
        Self {
            segments_values: u64::from(command.draws_segment()) << 32 | u64::from(command.stored),
            spheres_closed: (u64::from(command.draws_sphere()) << 32).wrapping_add_signed(closes),
        }
    }

    #[inline]
    fn add(&mut self, other: Self) {
        self.segments_values += other.segments_values;
        self.spheres_closed = self.spheres_closed.wrapping_add(other.spheres_closed);
    }

    fn segments(self) -> usize {
        (self.segments_values >> 32) as usize
    }

    fn values(self) -> usize {
        self.segments_values as u32 as usize
    }

    fn spheres(self) -> usize {
        (self.spheres_closed >> 32) as usize
    }

    /// The `]` that have not found their `[`.
    fn closed(self) -> usize {
        self.spheres_closed as u32 as usize
    }
}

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
    pub fn new(tallies: &[Tally], word: &Word, chunk: Range<Mark>) -> Self {
        let mut symbols = word.symbols()[chunk.start.module..chunk.end.module].iter();
        let (mut sum, mut pushes, mut spine) = (Tally::default(), 0, Vec::new());
        let here = |left: usize, sum: Tally| Mark {
            module: chunk.start.module + left,
            value: chunk.end.value - sum.values(),
        };
        while sum.closed() == 0 && symbols.len() > 0 {
            let run_end = here(symbols.len(), sum);
            while let Some(&symbol) = symbols.as_slice().last().filter(|&&symbol| symbol != CLOSE) {
                symbols.next_back();
                pushes += usize::from(symbol == OPEN);
                sum.add(if symbol == OPEN { Tally::default() } else { tallies[symbol as usize] });
            }
            let range = here(symbols.len(), sum)..run_end;
            spine.extend(
                (range.start != range.end).then(|| Run { range, segments_left: sum.segments() }),
            );
            while let Some(&symbol) = symbols.next_back() {
                sum.add(tallies[symbol as usize]);
                if sum.closed() == 0 {
                    break;
                }
            }
        }
        Self {
            segments: sum.segments(),
            spheres: sum.spheres(),
            pops: sum.closed(),
            chunk,
            pushes,
            spine,
        }
    }

    /// The most branches open between two chunks. The last branches need close only if `must_close`.
    pub fn deepest(surveys: &[Self], must_close: bool) -> Result<usize, Imbalance> {
        let (mut depth, mut deepest) = (0usize, 0);
        for survey in surveys {
            depth = depth.checked_sub(survey.pops).ok_or(Imbalance::ClosesNothing)? + survey.pushes;
            deepest = deepest.max(depth);
        }
        if depth == 0 || !must_close { Ok(deepest) } else { Err(Imbalance::NeverClosed) }
    }
}
