//! SHIM: old spellings, to be deleted with their last uses.
#![allow(dead_code)]

use super::lineage::Provenance;
use super::{CHUNK_SIZE, Lineage, Offset, Part, PartLayout, Symbol, Word};
use crate::job::{Fault, Job};

pub type Mark = Offset;
pub type Extent = PartLayout;
pub const GRAIN: usize = CHUNK_SIZE;

impl PartLayout {
    #[inline]
    pub fn offer_mark(&mut self, chunk_size: usize) {
        self.offer_boundary(chunk_size);
    }
}

impl Lineage {
    pub fn heirs(&self) -> Option<&[Provenance]> {
        self.records()
    }
}

impl Word {
    pub fn grain(&self) -> usize {
        self.chunk_size()
    }

    pub fn regrow(
        &mut self,
        layouts: &[&PartLayout],
        sources: &[Offset],
        job: Job,
        fill: impl Fn(&[Symbol], &[f64], Vec<(usize, Part)>) -> Result<(), Fault>,
    ) -> Result<bool, Fault> {
        self.rewrite_in_place(layouts, sources, job, fill)
    }
}
