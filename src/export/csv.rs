//! Segments as a table.

use std::io::{self, Write};

use rayon::prelude::*;

use crate::geometry::{Geometry, Segment};
use crate::word::write_number;

/// The rows that one thread spells at a time.
const ROWS: usize = 4096;

/// Writes a header and one row for each segment: `x0,y0,z0,x1,y1,z1,width,color`.
pub fn csv(geometry: &Geometry, mut out: impl Write) -> io::Result<()> {
    writeln!(out, "x0,y0,z0,x1,y1,z1,width,color")?;
    for wave in geometry.segments().chunks(ROWS * 4 * rayon::current_num_threads()) {
        let texts: Vec<Vec<u8>> = wave.par_chunks(ROWS).map(rows).collect();
        texts.iter().try_for_each(|text| out.write_all(text))?;
    }
    Ok(())
}

fn rows(segments: &[Segment]) -> Vec<u8> {
    let mut text = Vec::new();
    for segment in segments {
        for value in segment.start().into_iter().chain(segment.end()).chain([segment.width()]) {
            write_number(&mut text, value);
            text.push(b',');
        }
        write_number(&mut text, segment.color());
        text.push(b'\n');
    }
    text
}
