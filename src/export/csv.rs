//! Segments as a CSV table.

use std::io::{self, Write};

use super::stream::stream;
use crate::geometry::{Geometry, Segment, Span};
use crate::job::Progress;
use crate::word::write_number;

/// The rows that one thread formats at a time.
const ROWS: usize = 4096;

/// Writes a header and one row for each segment, `x0,y0,z0,x1,y1,z1,width,color`, and then one for
/// each span of a smooth stem.
pub fn csv(geometry: &Geometry, out: impl Write) -> io::Result<()> {
    write(geometry, out, &Progress::default())
}

pub fn write(geometry: &Geometry, mut out: impl Write, progress: &Progress) -> io::Result<()> {
    writeln!(out, "x0,y0,z0,x1,y1,z1,width,color")?;
    let parts: Vec<&[Segment]> = geometry.segments().chunks(ROWS).collect();
    stream(&parts, progress, |part| rows(part.iter().copied()), |text| out.write_all(&text))?;
    let parts: Vec<&[Span]> = geometry.surfaces.spans.chunks(ROWS).collect();
    let stems = |part: &&[Span]| rows(part.iter().filter(|span| span.is_stem).map(Span::chord));
    stream(&parts, progress, stems, |text| out.write_all(&text))
}

fn rows(segments: impl Iterator<Item = Segment>) -> Vec<u8> {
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
