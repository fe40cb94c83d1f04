//! The summary of a chunk: what it will draw, and which of its modules affect later chunks.

use std::ops::Range;

use super::action::Action;
use super::command::Command;
use crate::word::{CLOSE, Imbalance, OPEN, Offset, Word};

/// Four 32-bit counts, packed in pairs so that counting a module takes two additions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    segments_values: u64,
    spheres_pops: u64,
}

impl Counts {
    pub fn of(command: &Command) -> Self {
        let pops =
            i64::from(command.action == Action::Pop) - i64::from(command.action == Action::Push);
        Self {
            segments_values: u64::from(command.draws_segment()) << 32 | u64::from(command.stored),
            spheres_pops: (u64::from(command.draws_sphere()) << 32).wrapping_add_signed(pops),
        }
    }

    #[inline]
    fn add(&mut self, other: Self) {
        self.segments_values += other.segments_values;
        self.spheres_pops = self.spheres_pops.wrapping_add(other.spheres_pops);
    }

    fn segments(self) -> usize {
        (self.segments_values >> 32) as usize
    }

    fn values(self) -> usize {
        self.segments_values as u32 as usize
    }

    fn spheres(self) -> usize {
        (self.spheres_pops >> 32) as usize
    }

    /// The number of `]` less the number of `[`.
    fn pops(self) -> usize {
        self.spheres_pops as u32 as usize
    }
}

/// Consecutive live modules. A module is live if no `]` in its chunk undoes its effect.
#[derive(Debug)]
pub struct LiveRun {
    pub range: Range<Offset>,
    /// The number of segments that the chunk draws from the start of this run onward.
    pub segments_left: usize,
}

#[derive(Debug)]
pub struct ChunkSummary {
    pub chunk: Range<Offset>,
    pub segments: usize,
    pub spheres: usize,
    /// The number of branches that the chunk closes but did not open.
    pub pops: usize,
    /// The number of branches that it opens and leaves open.
    pushes: usize,
    /// The last run comes first.
    pub live_runs: Vec<LiveRun>,
}

impl ChunkSummary {
    /// Reads the chunk backwards: a module is live if every `]` after it has met its `[`.
    /// Past `most_runs` live runs, the last one also takes in the closed branches between the rest.
    pub fn new(counts: &[Counts], word: &Word, chunk: Range<Offset>, most_runs: usize) -> Self {
        let mut symbols = word.symbols()[chunk.start.module..chunk.end.module].iter();
        let mut sum = Counts::default();
        let mut pushes = 0;
        let mut live_runs: Vec<LiveRun> = Vec::new();
        let mark = |unread: usize, sum: Counts| Offset {
            module: chunk.start.module + unread,
            value: chunk.end.value - sum.values(),
        };
        while sum.pops() == 0 && symbols.len() > 0 {
            let run_end = mark(symbols.len(), sum);
            while let Some(&symbol) = symbols.as_slice().last().filter(|&&symbol| symbol != CLOSE) {
                symbols.next_back();
                pushes += usize::from(symbol == OPEN);
                sum.add(if symbol == OPEN { Counts::default() } else { counts[symbol as usize] });
            }
            let range = mark(symbols.len(), sum)..run_end;
            if range.start != range.end {
                let is_full = live_runs.len() >= most_runs;
                let end = live_runs.pop_if(|_| is_full).map_or(range.end, |run| run.range.end);
                live_runs.push(LiveRun { range: range.start..end, segments_left: sum.segments() });
            }
            // Count the branch that ends here, back to its `[` or to the start of the chunk.
            while let Some(&symbol) = symbols.next_back() {
                sum.add(counts[symbol as usize]);
                if sum.pops() == 0 {
                    break;
                }
            }
        }
        let segments = sum.segments();
        Self { segments, spheres: sum.spheres(), pops: sum.pops(), chunk, pushes, live_runs }
    }

    /// Checks that the brackets pair up, and returns the most branches open between two chunks.
    pub fn max_depth(summaries: &[Self], allows_unclosed: bool) -> Result<usize, Imbalance> {
        let mut depth = 0usize;
        let mut deepest = 0;
        for summary in summaries {
            depth =
                depth.checked_sub(summary.pops).ok_or(Imbalance::ClosesNothing)? + summary.pushes;
            deepest = deepest.max(depth);
        }
        if depth == 0 || allows_unclosed { Ok(deepest) } else { Err(Imbalance::NeverClosed) }
    }
}
