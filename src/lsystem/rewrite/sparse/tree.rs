//! The derivation trees, as a record of the batches of modules that were rewritten.

use bytemuck::Pod;

use crate::buffer::Buffer;
use crate::job::Fault;

/// Some nodes that one production rewrote in one pass.
#[derive(Clone, Copy)]
pub struct Rewriting {
    pub table: u8,
    pub lanes: u8,
    /// The [`Journal`] that has its nodes and values.
    pub journal: u16,
    pub production: u32,
    /// Their children are consecutive nodes: every first child, then every second, and so on.
    pub first_child: u32,
    pub first_node: usize,
    pub first_value: usize,
}

/// What one thread has recorded for all the chunks that it took. Arrays for each chunk would be too
/// small for huge pages.
#[derive(Default)]
pub struct Journal {
    /// The nodes that were rewritten.
    pub nodes: Column<u32>,
    /// The values of their successors' pieces, with each value's lanes side by side.
    pub values: Column<f64>,
}

impl Journal {
    /// Forgets what it recorded, and keeps its memory.
    pub fn clear(&mut self) {
        self.nodes.len = 0;
        self.values.len = 0;
    }
}

/// An array that grows at its end.
#[derive(Default)]
pub struct Column<T> {
    buffer: Buffer<T>,
    len: usize,
}

impl<T: Pod> Column<T> {
    pub fn items(&self) -> &[T] {
        &self.buffer[..self.len]
    }

    /// Adds `count` arbitrary items, and returns them.
    pub fn extend(&mut self, count: usize) -> Result<&mut [T], Fault> {
        let start = self.len;
        self.len += count;
        if self.len > self.buffer.len() {
            self.buffer.lengthen(self.len + self.len / 4)?;
        }
        Ok(&mut self.buffer[start..self.len])
    }
}
