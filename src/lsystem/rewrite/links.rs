//! The index that context search follows: for every module, its neighbour on each side.
//!
//! Scanning for a neighbour is quadratic where many branches leave one node. Instead each chunk
//! links its own modules with a stack, and leaves a numbered blank wherever the answer lies outside
//! it. One short pass over the chunks' leftovers then tells each what its blanks stand for.

use bytemuck::{Pod, Zeroable};

use crate::buffer::Buffer;
use crate::job::{Fault, Job, map_in_order};
use crate::lsystem::table::{Entry, Table};
use crate::word::{CLOSE, Mark, OPEN, Symbol, Word};

/// A module, and where its values start, in one word so that a scan moves on with one addition.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Link(u64);

impl Link {
    #[inline]
    pub const fn new(module: u32, value: u32) -> Self {
        Self(module as u64 | (value as u64) << 32)
    }

    pub fn at(mark: Mark) -> Self {
        Self::new(mark.module as u32, mark.value as u32)
    }

    #[inline]
    pub fn module(self) -> usize {
        self.0 as u32 as usize
    }

    #[inline]
    pub fn value(self) -> usize {
        (self.0 >> 32) as usize
    }

    /// The place after a module of this `size`.
    #[inline]
    pub fn after(self, size: Self) -> Self {
        Self(self.0 + size.0)
    }
}

/// No such neighbour. It is past the end of any word.
pub const NONE: Link = Link::new(u32::MAX, 0);

/// In place of a module, the first blank: the link that is current where the chunk starts. Blank
/// `n` is what the `n`th bracket that the chunk cannot pair brings back.
const BLANK: u32 = 1 << 31;

/// Columns by module. One that no rule needs is empty.
#[derive(Default)]
pub struct Links {
    /// The module before it on the path to the root.
    pub left: Buffer<Link>,
    /// The module after it on its own axis, or the `]` that ends the axis.
    pub axial: Buffer<Link>,
    /// The module after it, brackets included.
    pub next: Buffer<Link>,
    /// The `]` that ends its branch.
    pub end: Buffer<Link>,
}

/// One of the columns that lead to the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    Axial,
    Next,
    End,
}

/// Which columns a table needs, in the order of the fields of [`Links`].
fn needs(table: &Table) -> [bool; 4] {
    let rights = || table.productions.iter().flat_map(|production| &production.right);
    [
        table.productions.iter().any(|production| !production.left.is_empty()),
        rights().any(|&(_, column)| column == Column::Axial),
        rights().any(|&(_, column)| column == Column::Next),
        rights().any(|&(_, column)| column == Column::End),
    ]
}

/// What a symbol does to the link that a scan carries along.
#[derive(Clone, Copy)]
struct Role {
    /// The link becomes this module.
    takes: bool,
    /// 1 to save the link first, and -1 to bring a saved one back.
    nesting: i8,
    size: Link,
}

const PASS: (bool, i8) = (false, 0);
const TAKE: (bool, i8) = (true, 0);
const PUSH: (bool, i8) = (false, 1);
const PUSH_AND_TAKE: (bool, i8) = (true, 1);
const POP: (bool, i8) = (false, -1);

impl Links {
    pub fn bytes_per_module(table: &Table) -> u64 {
        (needs(table).iter().filter(|&&needed| needed).count() * size_of::<Link>()) as u64
    }

    pub fn new(table: &Table, word: &Word, job: Job) -> Result<Self, Fault> {
        let [left, axial, next, end] = needs(table);
        let column = |needed: bool, backwards: bool, [open, close, other]: [(bool, i8); 3]| {
            if !needed {
                return Ok(Buffer::default());
            }
            let role = |(symbol, (entry, &ignored)): (Symbol, (&Entry, &bool))| {
                let (takes, nesting) = match symbol {
                    OPEN => open,
                    CLOSE => close,
                    _ if ignored => PASS,
                    _ => other,
                };
                Role { takes, nesting, size: Link::new(1, entry.stored) }
            };
            link(
                word,
                &(0..).zip(table.entries.iter().zip(&table.ignored)).map(role).collect::<Vec<_>>(),
                backwards,
                job,
            )
        };
        // cpfg lets a right context ignore either bracket, and so pass into a branch or out of one.
        let (along, onward) = match [OPEN, CLOSE].map(|bracket| table.ignored[bracket as usize]) {
            [false, false] => ([POP, PUSH_AND_TAKE, TAKE], [TAKE; 3]),
            [false, true] => ([POP, PUSH, TAKE], [TAKE, PASS, TAKE]),
            [true, false] => ([PASS, TAKE, TAKE], [PASS, TAKE, TAKE]),
            [true, true] => ([PASS, PASS, TAKE], [PASS, PASS, TAKE]),
        };
        Ok(Self {
            left: column(left, false, [PUSH, POP, TAKE])?,
            axial: column(axial, true, along)?,
            next: column(next, true, onward)?,
            end: column(end, true, [POP, PUSH_AND_TAKE, PASS])?,
        })
    }
}

/// What a scan leaves over at the end of its chunk.
struct Leftovers {
    link: Link,
    stack: Vec<Link>,
    unpaired: u32,
}

/// `at` is the place where the scan starts, which for a backward one is the chunk's end.
fn scan<'a, const BACKWARDS: bool>(
    roles: &[Role],
    mut at: Link,
    modules: impl Iterator<Item = (&'a Symbol, &'a mut Link)>,
) -> Leftovers {
    let (mut link, mut stack, mut unpaired) = (Link::new(BLANK, 0), Vec::new(), 0);
    for (&symbol, slot) in modules {
        let role = roles[symbol as usize];
        if BACKWARDS {
            at.0 -= role.size.0;
        }
        *slot = link;
        if role.nesting > 0 {
            stack.push(link);
        } else if role.nesting < 0 {
            link = stack.pop().unwrap_or_else(|| {
                unpaired += 1;
                Link::new(BLANK + unpaired, 0)
            });
        }
        link = if role.takes { at } else { link };
        if !BACKWARDS {
            at = at.after(role.size);
        }
    }
    Leftovers { link, stack, unpaired }
}

fn link(word: &Word, roles: &[Role], backwards: bool, job: Job) -> Result<Buffer<Link>, Fault> {
    const RUN: usize = 32;
    let (mut column, chunks) = (Buffer::blank(word.len())?, word.chunks());
    let parts = column.parts(chunks.iter().map(|chunk| (chunk.end - chunk.start).module));
    let mut scans =
        map_in_order(chunks.iter().zip(parts).collect(), |(chunk, part): (_, &mut [Link])| {
            job.check_cancelled()?;
            let [start, end] = [chunk.start, chunk.end].map(Link::at);
            let modules =
                word.symbols()[chunk.start.module..chunk.end.module].iter().zip(part.iter_mut());
            let leftovers = if backwards {
                scan::<true>(roles, end, modules.rev())
            } else {
                scan::<false>(roles, start, modules)
            };
            let blanks: Vec<&mut [Link]> = part
                .chunks_mut(RUN)
                .filter(|run| run.iter().fold(0, |all, link| all | link.0) & u64::from(BLANK) != 0)
                .collect();
            Ok((leftovers, blanks))
        })?;
    if backwards {
        scans.reverse();
    }

    let (mut link, mut stack) = (NONE, Vec::new());
    for (leftovers, runs) in scans {
        let answers: Vec<Link> = [link]
            .into_iter()
            .chain((0..leftovers.unpaired).map(|_| stack.pop().unwrap_or(NONE)))
            .collect();
        let resolve = |link: Link| {
            answers.get(link.module().wrapping_sub(BLANK as usize)).copied().unwrap_or(link)
        };
        stack.extend(leftovers.stack.into_iter().map(resolve));
        link = resolve(leftovers.link);
        runs.into_iter().flatten().for_each(|link| *link = resolve(*link));
    }
    Ok(column)
}
