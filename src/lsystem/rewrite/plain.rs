//! The pass for grammars in which a symbol always becomes the same symbols: two table look-ups a
//! module, with no plan kept in between and no branch that depends on the symbol.

use crate::buffer::copy_long_run;
use crate::job::{Fault, Job, map_in_order};
use crate::lsystem::table::{BLOCK, Choice, Table};
use crate::word::{Extent, Symbol, Word};

/// What one symbol becomes. It fills one line of the cache.
#[repr(align(64))]
struct Image<'a> {
    /// The start of `symbols`, padded.
    block: [Symbol; BLOCK],
    symbols: &'a [Symbol],
    length: usize,
}

pub fn rewrite(table: &Table, word: &Word, job: Job) -> Result<Option<Word>, Fault> {
    if table.is_empty()
        || word
            .symbols()
            .iter()
            .all(|&symbol| table.entries[symbol as usize].choice == Choice::COPY)
    {
        return Ok(None);
    }
    let images: Vec<Image> = (0..table.entries.len()).map(|symbol| image(table, symbol)).collect();
    let lengths: Vec<usize> = images.iter().map(|image| image.length).collect();
    let chunks: Vec<&[Symbol]> = word
        .chunks()
        .into_iter()
        .map(|chunk| &word.symbols()[chunk.start.module..chunk.end.module])
        .collect();

    let extents = map_in_order(chunks.clone(), |chunk| {
        let mut extent = Extent::default();
        for run in chunk.chunks(word.grain().div_ceil(16)) {
            extent.size.module += run.iter().map(|&symbol| lengths[symbol as usize]).sum::<usize>();
            extent.offer_mark(word.grain());
        }
        Ok(extent)
    })?;
    let mut next = Word::blank(&extents, word.grain(), job)?;
    map_in_order(chunks.into_iter().zip(next.parts(extents.iter())).collect(), |(chunk, part)| {
        fill(&images, chunk, part.symbols);
        job.proceed()
    })?;
    Ok(Some(next))
}

fn image(table: &Table, symbol: usize) -> Image<'_> {
    match table.productions.get(table.entries[symbol].choice.0 as usize) {
        None => Image { block: [symbol as Symbol; BLOCK], symbols: &[], length: 1 },
        Some(production) => {
            let block = *production.symbols.first_chunk().expect("successors are padded");
            Image { block, symbols: production.successor(), length: production.produced.module }
        }
    }
}

fn fill(images: &[Image], chunk: &[Symbol], out: &mut [Symbol]) {
    let mut at = 0;
    for &symbol in chunk {
        let image = &images[symbol as usize];
        match out.get_mut(at..at + BLOCK) {
            Some(block) if image.length <= BLOCK => block.copy_from_slice(&image.block),
            _ => copy_long_run(
                image.block.get(..image.length).unwrap_or(image.symbols),
                &mut out[at..],
                image.length,
            ),
        }
        at += image.length;
    }
}
