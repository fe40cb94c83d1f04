//! The map from preprocessed text back to the files that it came from.

use crate::syntax::Span;

#[derive(Clone, Debug, Default)]
pub struct SourceMap(Vec<Piece>);

#[derive(Clone, Copy, Debug)]
struct Piece {
    start: usize,
    origin: Span,
    /// Whether it is a copy of its origin, rather than the expansion of a macro there.
    is_copy: bool,
}

impl SourceMap {
    pub(super) fn push(&mut self, start: usize, origin: Span, is_copy: bool) {
        self.0.push(Piece { start, origin, is_copy });
    }

    /// Maps a span of the preprocessed text to a span of the files.
    pub fn span(&self, span: Span) -> Span {
        let place = |at: usize, is_end: bool| {
            let before = self.0.partition_point(|piece| piece.start + usize::from(is_end) <= at);
            before.checked_sub(1).map_or(0, |index| match self.0[index] {
                Piece { start, origin, is_copy: true } => {
                    (origin.start() + at - start).min(origin.end())
                }
                Piece { origin, .. } if is_end => origin.end(),
                Piece { origin, .. } => origin.start(),
            })
        };
        let start = place(span.start(), false);
        Span::new(start, place(span.end(), true).max(start))
    }
}
