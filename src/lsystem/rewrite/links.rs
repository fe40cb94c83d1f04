//! The index that context search follows: for every module, a link to its neighbour on each side.
//!
//! How it works: scanning for a neighbour is quadratic where many branches leave one node. Instead
//! each chunk is scanned once, carrying the current link, which brackets push and pop. Where the
//! neighbour lies outside the chunk, the scan writes a numbered placeholder. One short sequential
//! pass over the chunks' final stacks then replaces the placeholders.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use crate::buffer::Buffer;
use crate::job::{Fault, Job, map_in_order};
use crate::lsystem::table::{Column, Table};
use crate::word::{CLOSE, OPEN, Offset, Symbol, Word};

/// A module's index and that of its first value, packed so that one addition advances both.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Link(u64);

impl Link {
    #[inline]
    pub const fn new(module: u32, value: u32) -> Self {
        Self(module as u64 | (value as u64) << 32)
    }

    pub fn at(offset: Offset) -> Self {
        Self::new(offset.module as u32, offset.value as u32)
    }

    #[inline]
    pub fn plus(self, distance: Self) -> Self {
        Self(self.0 + distance.0)
    }

    #[inline]
    pub fn module(self) -> usize {
        self.0 as u32 as usize
    }

    #[inline]
    pub fn value(self) -> usize {
        (self.0 >> 32) as usize
    }
}

/// No such neighbour. It is past the end of any word.
pub const NONE: Link = Link::new(u32::MAX, 0);

/// The module index of placeholder 0, which stands for the current link where the scan starts.
/// Placeholder `n` stands for the `n`th link from the top of the stack there.
const PLACEHOLDER: u32 = 1 << 31;

/// For each [`Column`], a link for every module. A column that no rule needs is empty.
#[derive(Default)]
pub struct Links(pub [Buffer<Link>; 4]);

fn needed_columns(table: &Table) -> impl Iterator<Item = Column> {
    let context = || table.productions.iter().flat_map(|production| production.context());
    let all = [Column::Left, Column::Axial, Column::Next, Column::End];
    all.into_iter().filter(move |&column| context().any(|module| module.column == column))
}

/// What a symbol does to the link that a scan carries along.
#[derive(Clone, Copy)]
struct Role {
    /// Whether the link becomes this module.
    takes: bool,
    /// 1 to push the link first, and -1 to pop it.
    nesting: i8,
    size: Link,
}

const PASS: Role = Role { takes: false, nesting: 0, size: Link(0) };
const TAKE: Role = Role { takes: true, ..PASS };
const PUSH: Role = Role { nesting: 1, ..PASS };
const PUSH_AND_TAKE: Role = Role { nesting: 1, ..TAKE };
const POP: Role = Role { nesting: -1, ..PASS };

impl Links {
    pub fn bytes_per_module(table: &Table) -> u64 {
        (needed_columns(table).count() * size_of::<Link>()) as u64
    }

    pub fn new(table: &Table, word: &Word, job: Job) -> Result<Self, Fault> {
        // A right context that ignores a bracket passes into a branch, or out of one.
        let ignored_brackets = [OPEN, CLOSE].map(|bracket| table.ignored[bracket as usize]);
        let mut links = Self::default();
        for column in needed_columns(table) {
            let [open, close, other] = match (column, ignored_brackets) {
                (Column::Left, _) => [PUSH, POP, TAKE],
                (Column::End, _) => [POP, PUSH_AND_TAKE, PASS],
                (_, [true, false]) => [PASS, TAKE, TAKE],
                (_, [true, true]) => [PASS, PASS, TAKE],
                (Column::Axial, [false, false]) => [POP, PUSH_AND_TAKE, TAKE],
                (Column::Axial, [false, true]) => [POP, PUSH, TAKE],
                (Column::Next, [false, false]) => [TAKE; 3],
                (Column::Next, [false, true]) => [TAKE, PASS, TAKE],
            };
            let roles = (0..).zip(&table.entries).map(|(symbol, entry)| {
                let role = match symbol {
                    OPEN => open,
                    CLOSE => close,
                    _ if table.ignored[symbol as usize] => PASS,
                    _ => other,
                };
                Role { size: Link::new(1, entry.stored), ..role }
            });
            let roles: Vec<Role> = roles.collect();
            links.0[column as usize] = link(word, &roles, column != Column::Left, job)?;
        }
        Ok(links)
    }
}

/// The modules that a scan takes between checks of its stack, and so the most that it can move by.
const BLOCK: usize = 127;

/// The state of a scan at the end of its chunk.
struct ScanState {
    link: Link,
    /// What replaces the top of the stack that the chunk began with.
    stack: Vec<Link>,
    /// The number of links that it replaces.
    borrowed: u32,
}

/// Links the modules of one chunk, starting from `at`, which for a backward scan is its end.
fn scan<const BACKWARDS: bool>(
    roles: &[Role],
    mut at: Link,
    symbols: &[Symbol],
    slots: &mut [Link],
) -> ScanState {
    let mut link = Link::new(PLACEHOLDER, 0);
    let mut stack = Vec::new();
    let mut top = 0;
    let mut borrowed = 0;
    let mut blocks = symbols.chunks(BLOCK).zip(slots.chunks_mut(BLOCK));
    while let Some((symbols, slots)) = if BACKWARDS { blocks.next_back() } else { blocks.next() } {
        if top <= BLOCK {
            let more = borrowed.max(2 * BLOCK as u32);
            let numbers = (borrowed + 1..borrowed + more + 1).rev();
            stack.splice(..0, numbers.map(|number| Link::new(PLACEHOLDER + number, 0)));
            borrowed += more;
            top += more as usize;
        }
        let bottom = top - BLOCK - 1;
        stack.resize(stack.len().max(bottom + 256), NONE);
        let window = stack[bottom..].first_chunk_mut().expect("the stack is long enough");
        top = bottom + scan_block::<BACKWARDS>(roles, [&mut at, &mut link], symbols, slots, window);
    }
    stack.truncate(top);
    ScanState { link, stack, borrowed }
}

/// Links a block with no branch. The stack's top starts in the middle of `stack`, and is returned.
#[inline(never)]
fn scan_block<const BACKWARDS: bool>(
    roles: &[Role],
    carried: [&mut Link; 2],
    symbols: &[Symbol],
    slots: &mut [Link],
    stack: &mut [Link; 256],
) -> usize {
    let mut at = *carried[0];
    let mut link = *carried[1];
    let mut top = BLOCK as u8 + 1;
    let visit = |(&symbol, slot): (&Symbol, &mut Link)| {
        let role = roles[symbol as usize];
        if BACKWARDS {
            at.0 -= role.size.0;
        }
        *slot = link;
        let saved = stack[usize::from(top.wrapping_sub(1))];
        stack[usize::from(top)] = link;
        link = select_unpredictable(role.nesting < 0, saved, link);
        link = select_unpredictable(role.takes, at, link);
        top = top.wrapping_add_signed(role.nesting);
        if !BACKWARDS {
            at.0 += role.size.0;
        }
    };
    let modules = symbols.iter().zip(slots);
    if BACKWARDS {
        modules.rev().for_each(visit)
    } else {
        modules.for_each(visit)
    }
    *carried[0] = at;
    *carried[1] = link;
    top.into()
}

fn link(word: &Word, roles: &[Role], backwards: bool, job: Job) -> Result<Buffer<Link>, Fault> {
    const RUN: usize = 32;
    let (mut column, chunks) = (Buffer::blank(word.len())?, word.chunks());
    let parts = column.parts(chunks.iter().map(|chunk| (chunk.end - chunk.start).module));
    let mut scans =
        map_in_order(chunks.iter().zip(parts).collect(), |(chunk, part): (_, &mut [Link])| {
            job.check_cancelled()?;
            let [start, end] = [chunk.start, chunk.end].map(Link::at);
            let symbols = &word.symbols()[chunk.start.module..chunk.end.module];
            let state = if backwards {
                scan::<true>(roles, end, symbols, part)
            } else {
                scan::<false>(roles, start, symbols, part)
            };
            let bits = |run: &[Link]| run.iter().fold(0, |all, link| all | link.0);
            let unresolved =
                part.chunks_mut(RUN).filter(|run| bits(run) & u64::from(PLACEHOLDER) != 0);
            Ok((state, unresolved.collect::<Vec<_>>()))
        })?;
    if backwards {
        scans.reverse();
    }

    let (mut link, mut stack) = (NONE, Vec::new());
    for (state, runs) in scans {
        let mut answers = vec![link];
        answers.extend((0..state.borrowed).map(|_| stack.pop().unwrap_or(NONE)));
        let resolve = |link: Link| {
            answers.get(link.module().wrapping_sub(PLACEHOLDER as usize)).copied().unwrap_or(link)
        };
        stack.extend(state.stack.into_iter().map(resolve));
        link = resolve(state.link);
        runs.into_iter().flatten().for_each(|link| *link = resolve(*link));
    }
    Ok(column)
}
