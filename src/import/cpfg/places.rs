//! The map from preprocessed text back to the files that it came from.

use crate::syntax::{Diagnostic, Diagnostics, Span};

/// Where each piece of some code came from.
#[derive(Clone, Debug, Default)]
pub struct Places(Vec<Piece>);

#[derive(Clone, Copy, Debug)]
struct Piece {
    start: usize,
    origin: Span,
    /// Whether it is its origin, rather than what a macro there became.
    is_copy: bool,
}

impl Places {
    pub(super) fn push(&mut self, start: usize, origin: Span, is_copy: bool) {
        self.0.push(Piece { start, origin, is_copy });
    }

    /// From a span of the code to one of the files.
    pub fn span(&self, span: Span) -> Span {
        let place = |at: usize, is_end: bool| {
            let before = self.0.partition_point(|piece| piece.start + usize::from(is_end) <= at);
            before.checked_sub(1).map_or(0, |index| match self.0[index] {
                Piece { start, origin, is_copy: true } => {
                    (origin.start() + at - start).min(origin.end())
                }
                Piece { origin, .. } => {
                    if is_end {
                        origin.end()
                    } else {
                        origin.start()
                    }
                }
            })
        };
        let start = place(span.start(), false);
        Span::new(start, place(span.end(), true).max(start))
    }

    pub fn diagnostic(&self, diagnostic: Diagnostic) -> Diagnostic {
        Diagnostic { span: diagnostic.span.map(|span| self.span(span)), ..diagnostic }
    }

    /// Does work on the code, and adds what it has to say as being about the files.
    pub(super) fn noting<T>(
        &self,
        diagnostics: &mut Diagnostics,
        work: impl FnOnce(&mut Diagnostics) -> T,
    ) -> T {
        let mut own = Diagnostics::default();
        let result = work(&mut own);
        own.into_sorted()
            .into_iter()
            .for_each(|diagnostic| diagnostics.push(self.diagnostic(diagnostic)));
        result
    }
}
