//! Flat arrays that are sized first and filled afterwards.
//!
//! Faulting in fresh memory costs more than deriving what goes into it. So a large array is a memory
//! map of its own, which asks for huge pages and reserves room to grow. While a [`PoolScope`] lives,
//! a dropped array passes its pages on to the next one.

mod heap;
mod pages;
mod pool;
mod slack;

use std::fmt;
use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, cast_slice, cast_slice_mut};

pub use self::heap::{large_vec, trim_heap};
use self::pages::Pages;
pub use self::pool::PoolScope;
use crate::job::{Fault, map_in_order};

/// Smaller arrays go on the heap, since clearing a huge page would cost more than it saves.
const SMALLEST_MAPPED: usize = 256 << 10;

/// The bytes that one thread copies at a time.
const COPIED_AT_ONCE: usize = 128 << 10;

/// An array of plain data, on the heap or in a memory map.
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
        let mut pages = pool::take(bytes).map_or_else(|| Pages::new(bytes), Ok)?;
        pages.hold(bytes);
        Ok(Self(Storage::Mapped { pages, bytes }))
    }

    pub fn copied(items: &[T]) -> Result<Self, Fault>
    where
        T: Send + Sync,
    {
        let mut copy = Self::blank(items.len())?;
        let run = (COPIED_AT_ONCE / size_of::<T>()).max(1);
        map_in_order(copy.chunks_mut(run).zip(items.chunks(run)).collect(), |(to, from)| {
            to.copy_from_slice(from);
            Ok(())
        })?;
        Ok(copy)
    }

    pub fn bytes(&self) -> u64 {
        size_of_val::<[T]>(self) as u64
    }

    /// Splits the array into consecutive parts of these lengths, for threads to fill side by side.
    pub fn parts(
        &mut self,
        lengths: impl IntoIterator<Item = usize>,
    ) -> impl Iterator<Item = &mut [T]> {
        split(self, lengths)
    }

    /// Cuts off an end that was never written, and so has taken no memory.
    pub fn shorten(&mut self, len: usize) {
        match &mut self.0 {
            Storage::Heap(items) => items.truncate(len),
            Storage::Mapped { pages, bytes } => {
                *bytes = len * size_of::<T>();
                pages.hold(*bytes);
            }
        }
    }

    /// Extends the array to `len` with arbitrary items. It moves only if its map has no room.
    pub fn lengthen(&mut self, len: usize) -> Result<(), Fault> {
        let wanted = len * size_of::<T>();
        match &mut self.0 {
            Storage::Mapped { pages, bytes } if pages.capacity() >= wanted => {
                pages.hold(wanted);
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

/// Splits a slice into consecutive parts of these lengths.
pub fn split<T>(
    mut items: &mut [T],
    lengths: impl IntoIterator<Item = usize>,
) -> impl Iterator<Item = &mut [T]> {
    lengths.into_iter().map(move |length| items.split_off_mut(..length).expect("the parts fit"))
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        let empty = Storage::Heap(Vec::new());
        if let Storage::Mapped { mut pages, bytes } = std::mem::replace(&mut self.0, empty) {
            pages.touched = pages.touched.max(bytes);
            pool::give_back(pages);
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
            Storage::Mapped { pages, bytes } => cast_slice(&pages.map[pages.start..][..*bytes]),
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Storage::Heap(items) => items,
            Storage::Mapped { pages, bytes } => {
                cast_slice_mut(&mut pages.map[pages.start..][..*bytes])
            }
        }
    }
}

impl<T: Pod> fmt::Debug for Buffer<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Buffer({} items)", self.len())
    }
}

/// Copies `length` items, and may overwrite up to `N`. A short run is copied as one block of `N`,
/// which needs no call and no loop. The caller's next write replaces the excess.
#[inline(always)]
pub fn copy_run<T: Copy, const N: usize>(from: &[T], to: &mut [T], length: usize) {
    match (from.first_chunk::<N>(), to.first_chunk_mut::<N>()) {
        (Some(from), Some(to)) if length <= N => *to = *from,
        _ => copy_long_run(from, to, length),
    }
}

/// Copies exactly `length` items. If this were inlined, the compiler would merge both cases of
/// [`copy_run`] into one call of `memcpy`.
#[cold]
#[inline(never)]
pub fn copy_long_run<T: Copy>(from: &[T], to: &mut [T], length: usize) {
    to[..length].copy_from_slice(&from[..length]);
}
