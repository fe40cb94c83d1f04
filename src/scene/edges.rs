//! Which labelled edges of a graph are shown, and in what colours.

use crate::geometry::Color;
use crate::kinds::Rules;
use crate::syntax::{Diagnostic, Parsed, Span};

/// Red, blue, gold, violet, teal, orange, rose and charcoal.
const COLORS: [u32; 8] =
    [0xd1352b, 0x2a6fd0, 0xd9a400, 0x8a4fc8, 0x12a396, 0xf07f1c, 0xec6fa8, 0x44474d];

/// The colour of the edges whose label has this place in the scene's `edges:`.
pub fn edge_color(label: usize) -> Color {
    let [_, red, green, blue] = COLORS[label % COLORS.len()].to_be_bytes();
    Color::rgb(red, green, blue)
}

/// Reads `all`, `none`, or some labels. Returns whether each of the rules' labels is shown.
pub fn shown_edges(list: &str, rules: &Rules, span: Option<Span>) -> Parsed<Vec<bool>> {
    let labels = rules.edge_labels();
    let mut is_shown = vec![false; labels.len()];
    for name in list.split(|c: char| c == ',' || c.is_whitespace()) {
        match (labels.iter().position(|label| label == name), name) {
            (Some(label), _) => is_shown[label] = true,
            (_, "none" | "") => {}
            _ if labels.is_empty() => {
                return Err(Diagnostic::error(span, "this scene has no labelled edges")
                    .hint("a graph scene declares them with a line such as `edges: feeds`"));
            }
            (_, "all") => is_shown.fill(true),
            _ => {
                let choices = labels[..labels.len().min(64)].join(", ");
                return Err(Diagnostic::error(span, format!("no edges have the label `{name}`"))
                    .hint(format!("the choices are all, none, {choices}")));
            }
        }
    }
    Ok(is_shown)
}
