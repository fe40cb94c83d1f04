//! Reads `function` and `curve` lines.

use std::sync::Arc;

use crate::expr::{Curve, Definition, Names, Scope, built_ins};
use crate::limits;
use crate::scene::number::literal;
use crate::syntax::{Cursor, Diagnostic, Diagnostics, Outline, Parsed};

const CURVE_HINT: &str = "a curve is written `curve blade = (0, 1) (0.5, 4) (1, 0)`";

/// Adds the scene's functions and curves to `names`, and returns the curves.
pub fn declare(
    outline: &Outline,
    names: &mut Names,
    diagnostics: &mut Diagnostics,
) -> Vec<Arc<Curve>> {
    let is_graph = !outline.blocks.is_empty();
    for text in outline.definitions() {
        diagnostics.keep(function(text, is_graph, names));
    }
    outline.curves.iter().filter_map(|&text| diagnostics.keep(curve(text, names))).collect()
}

/// Adds a definition if it is a function.
fn function(text: Cursor, is_graph: bool, names: &mut Names) -> Parsed<()> {
    let mut body = text;
    if !body.eat_word("function") {
        return Ok(());
    }
    let (name, span, formals) = Scope::new(names).signature(&mut body)?;
    // A graph's function replaces a built-in one in its rules, but not in its settings.
    if is_graph && built_ins().any(|(known, ..)| known == name) {
        return Ok(());
    }
    names.define(name, span, Definition::new(formals, text.span(), body))
}

/// Reads `blade = (0, 1) (1, 0)`. It is added even if its points are in error, so that its uses give
/// no more errors.
fn curve(mut text: Cursor, names: &mut Names) -> Parsed<Arc<Curve>> {
    let (name, span) = text.expect_name("a name", CURVE_HINT)?;
    text.eat(":");
    text.eat("=");
    let text = text.trim_end_of(&[',', ';']);
    let points = points(text);
    let curve = Curve::new(name, text.span(), points.clone().unwrap_or(vec![[0.0; 2]]));
    let curve = Arc::new(curve);
    names.define_curve(span, curve.clone())?;
    points.map(|_| curve)
}

fn points(mut text: Cursor) -> Parsed<Vec<[f64; 2]>> {
    let mut points: Vec<[f64; 2]> = Vec::new();
    while points.is_empty() || text.peek().is_some() {
        if text.peek() != Some('(') {
            return Err(text.expected("a point").hint(CURVE_HINT));
        }
        let unclosed = || Diagnostic::unclosed(text.split_at(1).0.span(), '(', ')');
        let length = text.group_length().ok_or_else(unclosed)?;
        let (point, rest) = text.split_at(length);
        let inside = point.split_at(length - 1).0.split_at(1).1;
        let [x, y] = inside.split(',').collect::<Vec<_>>()[..] else {
            return Err(point.error("a point is two numbers").hint(CURVE_HINT));
        };
        let [x, y] = [literal(x)?, literal(y)?];
        if x.abs().max(y.abs()) > limits::CURVE_COORDINATE {
            let hint = format!("keep it within {:e} of zero", limits::CURVE_COORDINATE);
            return Err(point.error("this point is too far out").hint(hint));
        } else if points.last().is_some_and(|&[before, _]| x <= before) {
            let error = point.error("this point is not to the right of the one before it");
            return Err(error.hint("list the points by rising x, with no x twice"));
        } else if points.len() == limits::CURVE_POINTS {
            return Err(Diagnostic::too_many(
                point.span(),
                limits::CURVE_POINTS,
                "points in a curve",
            ));
        }
        points.push([x, y]);
        text = rest;
        text.eat(",");
    }
    Ok(points)
}
