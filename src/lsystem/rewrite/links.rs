//! The index that context search follows: for every module, its neighbour on each side.
//!
//! Scanning for a neighbour is quadratic where many branches leave one node. Instead each chunk
//! links its own modules with a stack, and leaves a numbered blank wherever the answer lies outside
//! it. One short pass over the chunks' leftovers then tells each what its blanks stand for.

use crate::buffer::Buffer;
use crate::job::{Fault, Job, map_in_order};
use crate::lsystem::table::Table;
use crate::word::{CLOSE, OPEN, Symbol, Word};

/// No such neighbour. It is past the end of any word.
const NONE: u32 = u32::MAX;

/// The first blank: the link that is current where the chunk starts. Blank `n` is what the `n`th
/// bracket that the chunk cannot pair brings back.
const BLANK: u32 = 1 << 31;

/// Columns by module. One that no rule needs is empty.
pub struct Links {
    /// Where the module's values start.
    pub values: Buffer<u32>,
    /// The module before it on the path to the root.
    pub left: Buffer<u32>,
    /// The module after it on its own axis, or the `]` that ends the axis.
    pub axial: Buffer<u32>,
    /// The module after it, brackets included.
    pub next: Buffer<u32>,
    /// The `]` that ends its branch.
    pub end: Buffer<u32>,
}

/// Which columns a table needs, in the order of the fields of [`Links`].
fn needs(table: &Table) -> [bool; 5] {
    let rights = || table.productions.iter().flat_map(|production| &production.right);
    let lefts = || table.productions.iter().flat_map(|production| &production.left);
    [
        lefts().chain(rights()).any(|&symbol| table.entries[symbol as usize].stored > 0),
        lefts().next().is_some(),
        rights().any(|&symbol| symbol != OPEN && symbol != CLOSE),
        rights().any(|&symbol| symbol == OPEN),
        rights().any(|&symbol| symbol == CLOSE),
    ]
}

/// What a symbol does to the link that a scan carries along.
#[derive(Clone, Copy)]
enum Role {
    Pass,
    Take,
    Push,
    PushAndTake,
    Pop,
}

impl Links {
    pub fn bytes_per_module(table: &Table) -> u64 {
        (needs(table).iter().filter(|&&needed| needed).count() * size_of::<u32>()) as u64
    }

    pub fn new(table: &Table, word: &Word, job: Job) -> Result<Self, Fault> {
        let [values, left, axial, next, end] = needs(table);
        let column = |needed: bool, backwards: bool, [open, close, other]: [Role; 3]| {
            if !needed {
                return Ok(Buffer::default());
            }
            let mut roles: Vec<Role> = table
                .ignored
                .iter()
                .map(|&ignored| if ignored { Role::Pass } else { other })
                .collect();
            (roles[OPEN as usize], roles[CLOSE as usize]) = (open, close);
            link(word, &roles, backwards, job)
        };
        Ok(Self {
            values: if values { value_starts(table, word)? } else { Buffer::default() },
            left: column(left, false, [Role::Push, Role::Pop, Role::Take])?,
            axial: column(axial, true, [Role::Pop, Role::PushAndTake, Role::Take])?,
            next: column(next, true, [Role::Take; 3])?,
            end: column(end, true, [Role::Pop, Role::PushAndTake, Role::Pass])?,
        })
    }
}

/// Each chunk's first module and first value, with its symbols and its part of a column.
fn split<'a>(
    word: &'a Word,
    column: &'a mut Buffer<u32>,
) -> Vec<(crate::word::Mark, &'a [Symbol], &'a mut [u32])> {
    let chunks = word.chunks();
    let parts = column.parts(chunks.iter().map(|chunk| (chunk.end - chunk.start).module));
    chunks
        .iter()
        .zip(parts)
        .map(|(chunk, part)| {
            (chunk.start, &word.symbols()[chunk.start.module..chunk.end.module], part)
        })
        .collect()
}

fn value_starts(table: &Table, word: &Word) -> Result<Buffer<u32>, Fault> {
    let mut column = Buffer::zeroed(word.len())?;
    map_in_order(split(word, &mut column), |(start, symbols, part)| {
        let mut value = start.value as u32;
        for (slot, &symbol) in part.iter_mut().zip(symbols) {
            *slot = value;
            value += table.entries[symbol as usize].stored;
        }
        Ok(())
    })?;
    Ok(column)
}

/// The state of a scan.
struct Scan {
    link: u32,
    stack: Vec<u32>,
    unpaired: u32,
}

impl Scan {
    fn run<'a>(
        roles: &[Role],
        modules: impl Iterator<Item = (u32, (&'a Symbol, &'a mut u32))>,
    ) -> Self {
        let (mut link, mut stack, mut unpaired) = (BLANK, Vec::new(), 0);
        for (at, (&symbol, slot)) in modules {
            *slot = link;
            match roles[symbol as usize] {
                Role::Pass => {}
                Role::Take => link = at,
                Role::Push => stack.push(link),
                Role::PushAndTake => stack.push(std::mem::replace(&mut link, at)),
                Role::Pop => {
                    link = stack.pop().unwrap_or_else(|| {
                        unpaired += 1;
                        BLANK + unpaired
                    })
                }
            }
        }
        Self { link, stack, unpaired }
    }
}

fn link(word: &Word, roles: &[Role], backwards: bool, job: Job) -> Result<Buffer<u32>, Fault> {
    let mut column = Buffer::zeroed(word.len())?;
    let mut scans = map_in_order(split(word, &mut column), |(start, symbols, part)| {
        job.proceed()?;
        let places = start.module as u32..(start.module + symbols.len()) as u32;
        let modules = places.zip(symbols.iter().zip(part.iter_mut()));
        let scan =
            if backwards { Scan::run(roles, modules.rev()) } else { Scan::run(roles, modules) };
        Ok((scan, part))
    })?;
    if backwards {
        scans.reverse();
    }

    let resolve = |link: u32, blanks: &[u32]| {
        blanks.get(link.wrapping_sub(BLANK) as usize).copied().unwrap_or(link)
    };
    let (mut link, mut stack) = (NONE, Vec::new());
    let mut answers = Vec::new();
    for (scan, part) in scans {
        let blanks: Vec<u32> = [link]
            .into_iter()
            .chain((0..scan.unpaired).map(|_| stack.pop().unwrap_or(NONE)))
            .collect();
        stack.extend(scan.stack.iter().map(|&link| resolve(link, &blanks)));
        link = resolve(scan.link, &blanks);
        answers.push((blanks, part));
    }
    map_in_order(answers, |(blanks, part)| {
        for run in
            part.chunks_mut(32).filter(|run| run.iter().fold(0, |all, link| all | link) >= BLANK)
        {
            run.iter_mut().for_each(|link| *link = resolve(*link, &blanks));
        }
        Ok(())
    })?;
    Ok(column)
}
