//! The layout of a rule's text, which scenes and imported notations share.

use crate::syntax::Cursor;

/// `left < predecessor > right : condition`, an arrow, and `successor : weight`.
pub struct RuleParts<'t> {
    pub left: Option<Cursor<'t>>,
    pub predecessor: Cursor<'t>,
    pub right: Option<Cursor<'t>>,
    pub condition: Option<Cursor<'t>>,
    pub successor: Cursor<'t>,
    pub weight: Option<Cursor<'t>>,
}

impl<'t> RuleParts<'t> {
    pub fn split(before_arrow: Cursor<'t>, after_arrow: Cursor<'t>) -> Self {
        let (matched, condition) = before_arrow.split_optional(':');
        let (left, rest) = matched.split_once('<').unzip();
        let (predecessor, right) = rest.unwrap_or(matched).split_optional('>');
        let (successor, weight) = after_arrow.split_optional(':');
        Self { left, predecessor, right, condition, successor, weight }
    }
}

/// Whether the text is only `*`, which stands for an empty part.
pub fn is_star(mut text: Cursor) -> bool {
    text.eat("*") && text.is_blank()
}
