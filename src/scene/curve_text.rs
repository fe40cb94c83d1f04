//! Changes one point in the text of a curve, and keeps its other numbers, its comments and its lines.

use std::ops::Range;

use crate::syntax::{Diagnostics, blank_comments};

/// A change to the point with this index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PointEdit {
    Move(usize, [f64; 2]),
    Insert(usize, [f64; 2]),
    Remove(usize),
}

impl PointEdit {
    /// Carries it out on a curve's `points`, and on their `text`. At least one point must remain.
    pub fn apply(self, points: &mut Vec<[f64; 2]>, text: &mut String) {
        let code = blank_comments(text, &mut Diagnostics::default());
        let written = numbers_in(&code);
        let whole = |index: usize| {
            let [x, y] = &written[index];
            let start = code[..x.start].rfind('(').unwrap_or(0);
            start..code[y.end..].find(')').map_or(code.len(), |at| y.end + at + 1)
        };
        match self {
            Self::Move(index, point) => {
                for axis in [1, 0].into_iter().filter(|&axis| point[axis] != points[index][axis]) {
                    text.replace_range(written[index][axis].clone(), &point[axis].to_string());
                }
                points[index] = point;
            }
            Self::Insert(index, point @ [x, y]) => {
                match index.checked_sub(1) {
                    Some(before) => text.insert_str(whole(before).end, &format!(" ({x}, {y})")),
                    None => text.insert_str(whole(0).start, &format!("({x}, {y}) ")),
                }
                points.insert(index, point);
            }
            Self::Remove(index) => {
                let Range { start, end } = whole(index);
                // What separates it from the next point on its line goes too, or else from the last.
                let after = text[end..].trim_start_matches([' ', '\t', ',']);
                let before = text[..start].trim_end_matches([' ', '\t', ',']);
                let removed = if after.starts_with('(') {
                    start..text.len() - after.len()
                } else if before.ends_with(')') {
                    before.len()..end
                } else {
                    start..end + usize::from(text[end..].starts_with(','))
                };
                text.replace_range(removed, "");
                points.remove(index);
            }
        }
    }
}

/// Returns where the two coordinates of each point are written, in text without comments.
fn numbers_in(code: &str) -> Vec<[Range<usize>; 2]> {
    let trimmed = |range: Range<usize>| {
        let text = &code[range.clone()];
        range.end - text.trim_start().len()..range.start + text.trim_end().len()
    };
    let mut points = Vec::new();
    let mut depth = 0;
    let mut start = 0;
    let mut comma = 0;
    for (at, character) in code.char_indices() {
        depth += i32::from(character == '(');
        match (character, depth) {
            ('(', 1) => start = at,
            (',', 1) => comma = at,
            (')', 1) => points.push([start + 1..comma, comma + 1..at].map(trimmed)),
            _ => {}
        }
        depth -= i32::from(character == ')');
    }
    points
}

#[cfg(test)]
mod tests {
    use super::PointEdit::{Insert, Move, Remove};
    use crate::Scene;

    #[test]
    fn an_edit_changes_one_point_and_leaves_a_scene_with_the_new_points() {
        let written = "(0, 1.50), ( .5 /* (a, b) */, 4 ) # top (x)\n  (1e0,2)";
        for (edit, expected) in [
            (Move(1, [0.5, -3.25]), "(0, 1.50), ( .5 /* (a, b) */, -3.25 ) # top (x)\n  (1e0,2)"),
            (Move(0, [0.125, 1.5]), "(0.125, 1.50), ( .5 /* (a, b) */, 4 ) # top (x)\n  (1e0,2)"),
            (
                Insert(0, [-1.0, 0.0]),
                "(-1, 0) (0, 1.50), ( .5 /* (a, b) */, 4 ) # top (x)\n  (1e0,2)",
            ),
            (
                Insert(2, [0.7, 1.0]),
                "(0, 1.50), ( .5 /* (a, b) */, 4 ) (0.7, 1) # top (x)\n  (1e0,2)",
            ),
            (Remove(0), "( .5 /* (a, b) */, 4 ) # top (x)\n  (1e0,2)"),
            (Remove(1), "(0, 1.50) # top (x)\n  (1e0,2)"),
            (Remove(2), "(0, 1.50), ( .5 /* (a, b) */, 4 ) # top (x)\n  "),
        ] {
            let points = |text: &str| {
                let scene =
                    Scene::parse("a", &format!("curve c = {text}\naxiom: F(c(1))")).unwrap();
                scene.curves()[0].points().to_vec()
            };
            let mut edited = points(written);
            let mut text = written.to_owned();
            edit.apply(&mut edited, &mut text);
            assert_eq!(text, expected);
            assert_eq!(points(&text), edited);
        }
    }
}
