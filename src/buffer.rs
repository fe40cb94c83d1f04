//! Flat arrays that are sized first and filled afterwards.
//!
//! Touching fresh memory a small page at a time costs more than deriving what goes into it, so a
//! large array is mapped directly and asks for huge pages.

use std::fmt;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::job::Fault;
use crate::syntax::Diagnostic;

const HUGE_PAGE: usize = 2 << 20;

/// Below this size, clearing a whole huge page costs more than the small pages it replaces.
const SMALLEST_MAPPED: usize = 512 << 10;

/// An array of fixed length.
pub struct Buffer<T>(Storage<T>);

enum Storage<T> {
    Heap(Vec<T>),
    Mapped { map: MmapMut, start: usize, bytes: usize },
}

impl<T: Pod> Buffer<T> {
    pub fn zeroed(len: usize) -> Result<Self, Fault> {
        let bytes = len * size_of::<T>();
        if bytes < SMALLEST_MAPPED {
            return Ok(bytemuck::zeroed_vec(len).into());
        }
        let map =
            MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE) + HUGE_PAGE).map_err(|error| {
                Diagnostic::error(None, format!("the system has no more memory to give: {error}"))
                    .hint(
                        "ask for an earlier --step, or set --max-memory to what this computer has",
                    )
            })?;
        // A kernel without huge pages refuses the advice, and the map works all the same.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        let start = map.as_ptr().align_offset(HUGE_PAGE);
        Ok(Self(Storage::Mapped { map, start, bytes }))
    }

    pub fn bytes(&self) -> u64 {
        size_of_val::<[T]>(self) as u64
    }

    /// Consecutive parts of the given lengths, for threads to fill side by side.
    pub fn parts(
        &mut self,
        lengths: impl IntoIterator<Item = usize>,
    ) -> impl Iterator<Item = &mut [T]> {
        let mut rest: &mut [T] = self;
        lengths.into_iter().map(move |length| {
            let (part, after) = std::mem::take(&mut rest).split_at_mut(length);
            rest = after;
            part
        })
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
            Storage::Mapped { map, start, bytes } => bytemuck::cast_slice(&map[*start..][..*bytes]),
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Storage::Heap(items) => items,
            Storage::Mapped { map, start, bytes } => {
                bytemuck::cast_slice_mut(&mut map[*start..][..*bytes])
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
        _ => to[..length].copy_from_slice(&from[..length]),
    }
}
