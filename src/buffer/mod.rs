//! Flat arrays that are sized first and filled afterwards.
//!
//! Fresh memory costs more than deriving what goes into it. So a large array is mapped directly, asks
//! for huge pages, and reserves room to grow; and while a [`Recycling`] lasts, one that is dropped
//! passes its pages on to the next.

mod pages;

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

use bytemuck::Pod;

use self::pages::{HUGE_PAGE, Pages};
use crate::job::Fault;

/// Below this size, clearing a whole huge page costs more than the small pages it replaces.
const SMALLEST_MAPPED: usize = 256 << 10;

/// The most maps that wait to be used again.
const SPARES: usize = 8;

struct Pool {
    spares: Vec<Pages>,
    recyclings: usize,
}

fn pool() -> MutexGuard<'static, Pool> {
    static POOL: Mutex<Pool> = Mutex::new(Pool { spares: Vec::new(), recyclings: 0 });
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pool {
    /// The spare that serves best, without holding much more than is asked for. Spares that this
    /// request passes over are freed as far as it needs fresh memory, so the peak is no higher for them.
    fn take(&mut self, bytes: usize) -> Option<Pages> {
        let fits = |pages: &Pages| {
            pages.capacity() >= bytes && pages.touched <= bytes + bytes / 4 + HUGE_PAGE
        };
        let best = (0..self.spares.len())
            .filter(|&at| fits(&self.spares[at]))
            .min_by_key(|&at| self.spares[at].touched.abs_diff(bytes));
        let taken = best.map(|at| self.spares.remove(at));
        self.spares.retain(|spare| taken.is_some() || spare.touched <= HUGE_PAGE);
        taken
    }
}

/// While one of these lives, dropped arrays are kept for reuse.
pub struct Recycling(());

impl Recycling {
    pub fn start() -> Self {
        pool().recyclings += 1;
        Self(())
    }
}

impl Drop for Recycling {
    fn drop(&mut self) {
        let mut pool = pool();
        pool.recyclings -= 1;
        if pool.recyclings == 0 {
            pool.spares.clear();
        }
    }
}

/// An array of fixed length.
pub struct Buffer<T>(Storage<T>);

enum Storage<T> {
    Heap(Vec<T>),
    Mapped { pages: Pages, bytes: usize },
}

impl<T: Pod> Buffer<T> {
    /// An array whose items are arbitrary until they are written.
    pub fn blank(len: usize) -> Result<Self, Fault> {
        let bytes = len * size_of::<T>();
        if bytes < SMALLEST_MAPPED {
            return Ok(bytemuck::zeroed_vec(len).into());
        }
        let spare = pool().take(bytes);
        let mut pages = spare.map_or_else(|| Pages::new(bytes), Ok)?;
        pages.touched = pages.touched.max(bytes);
        Ok(Self(Storage::Mapped { pages, bytes }))
    }

    pub fn copied(items: &[T]) -> Result<Self, Fault> {
        let mut copy = Self::blank(items.len())?;
        copy.copy_from_slice(items);
        Ok(copy)
    }

    pub fn bytes(&self) -> u64 {
        size_of_val::<[T]>(self) as u64
    }

    /// Consecutive parts of the given lengths, for threads to fill side by side.
    pub fn parts(
        &mut self,
        lengths: impl IntoIterator<Item = usize>,
    ) -> impl Iterator<Item = &mut [T]> {
        split(self, lengths)
    }

    /// Adds arbitrary items up to this length, without moving where there is room.
    pub fn lengthen(&mut self, len: usize) -> Result<(), Fault> {
        let wanted = len * size_of::<T>();
        match &mut self.0 {
            Storage::Mapped { pages, bytes } if pages.capacity() >= wanted => {
                pages.touched = pages.touched.max(wanted);
                *bytes = wanted;
            }
            _ => {
                let mut longer = Self::blank(len)?;
                longer[..self.len()].copy_from_slice(self);
                *self = longer;
            }
        }
        Ok(())
    }
}

/// Consecutive parts of the given lengths.
pub fn split<T>(
    mut items: &mut [T],
    lengths: impl IntoIterator<Item = usize>,
) -> impl Iterator<Item = &mut [T]> {
    lengths.into_iter().map(move |length| {
        let (part, after) = std::mem::take(&mut items).split_at_mut(length);
        items = after;
        part
    })
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        if let Storage::Mapped { pages, .. } =
            std::mem::replace(&mut self.0, Storage::Heap(Vec::new()))
        {
            let mut pool = pool();
            if pool.recyclings > 0 && pool.spares.len() < SPARES {
                pool.spares.push(pages);
            }
        }
    }
}

impl<T> From<Vec<T>> for Buffer<T> {
    fn from(items: Vec<T>) -> Self {
        Self(Storage::Heap(items))
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Storage::Heap(items) => items,
            Storage::Mapped { pages, bytes } => {
                bytemuck::cast_slice(&pages.map[pages.start..][..*bytes])
            }
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Storage::Heap(items) => items,
            Storage::Mapped { pages, bytes } => {
                bytemuck::cast_slice_mut(&mut pages.map[pages.start..][..*bytes])
            }
        }
    }
}

impl<T: Pod> fmt::Debug for Buffer<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Buffer({} items)", self.len())
    }
}

/// Copies `length` items. Where it can it copies a whole block, which takes no call and no loop;
/// what lands past the run's end is overwritten by what comes next.
#[inline(always)]
pub fn copy_run<T: Copy, const N: usize>(from: &[T], to: &mut [T], length: usize) {
    match (from.first_chunk::<N>(), to.first_chunk_mut::<N>()) {
        (Some(from), Some(to)) if length <= N => *to = *from,
        _ => copy_long_run(from, to, length),
    }
}

/// Out of line, or the compiler would make the two copies one call of a chosen length.
#[cold]
#[inline(never)]
pub fn copy_long_run<T: Copy>(from: &[T], to: &mut [T], length: usize) {
    to[..length].copy_from_slice(&from[..length]);
}
