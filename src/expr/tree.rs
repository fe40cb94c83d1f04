//! The syntax tree of an expression, in which names are not yet resolved.
//!
//! The nodes are stored in post-order: each follows its operands. So a tree is lowered by a loop,
//! and neither that nor dropping it recurses, however long the expression is.

use super::function::Function;
use crate::syntax::{Cursor, Diagnostic, Span};

/// What a node is. A [`Span`] in it locates a name, and a `u32` is its number of operands.
#[derive(Clone, Copy, Debug)]
pub enum Syntax {
    Number(f64),
    Name(Span),
    /// An operator, with as many operands as its arity.
    Operator(Function),
    /// Marks the start of the arguments of a [`Syntax::Call`]. It has no value.
    Callee(Span),
    /// `f(x, y)`, or `x.f(y)`.
    Call(Span, u32),
    /// `name[i][j]`, an element of an imported model's array.
    Element(Span, u32),
    /// `x in list`
    In,
    /// `first..last`
    Range,
    /// `list[i]`
    Index,
    /// `node.name`
    Attribute(Span),
    /// `{a, b, c}`
    List(u32),
    /// Declares a variable, which lasts until its [`Syntax::Comprehension`]. It has no value.
    Bind(Span),
    /// `{item for x in list if test}`. The operands are the item, the list, and the test if any.
    Comprehension(u32),
}

impl Syntax {
    pub fn operands(self) -> usize {
        match self {
            Self::Number(_) | Self::Name(_) | Self::Callee(_) | Self::Bind(_) => 0,
            Self::Attribute(_) => 1,
            Self::In | Self::Range | Self::Index => 2,
            Self::Operator(function) => function.arity(),
            Self::Call(_, count)
            | Self::Element(_, count)
            | Self::List(count)
            | Self::Comprehension(count) => count as usize,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct SyntaxNode {
    pub syntax: Syntax,
    /// Covers the node's operands too.
    pub span: Span,
}

pub struct SyntaxTree<'t> {
    pub text: Cursor<'t>,
    pub nodes: Vec<SyntaxNode>,
    /// The syntax error that stopped the parser. The nodes are then those that came before it.
    pub error: Option<Diagnostic>,
}

impl SyntaxTree<'_> {
    pub fn name(&self, span: Span) -> String {
        self.text.at(span).plain_name()
    }
}
