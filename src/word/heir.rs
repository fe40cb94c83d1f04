//! Where the modules of a word come from.

use crate::syntax::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Heir {
    /// Which part of its specimen it is, or draws: a module of the derived word, a membrane or a node.
    pub own: u32,
    /// The part that this was, or came from, a step earlier.
    pub origin: u32,
    /// The step at which it, or a forebear of the same letter, first appeared.
    pub birth: u32,
    /// The rule that wrote it.
    pub maker: Span,
}
