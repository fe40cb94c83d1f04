//! Tubes, or generalized cylinders: a cross-section swept along a curve.
//!
//! A *knot* is a point of a tube's axis, with a frame and a radius. A *span* is the part between two
//! knots, which `geometry/span.rs` cuts into triangles.

use std::f32::consts::TAU;
use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::event::SurfaceEvent;
use crate::geometry::{Contour, Material, Span, SpanEnd, transport};

/// The least number of sides of a round tube, unless it asks for 6 or fewer.
const ROUND_SIDES: u16 = 12;

/// The least number of sides of a tube that has a contour.
const CONTOUR_SIDES: u16 = 16;

/// The settings for tubes that the modules so far have made.
#[derive(Clone, Copy, Debug, Default)]
pub struct TubeStyle<'a> {
    /// The cross-section, if it is not a circle.
    pub contour: Option<&'a Arc<Contour>>,
    pub sides: Option<u16>,
    /// The lengths of the axis's tangents at the two ends of a span, as multiples of its chord.
    pub tangents: [f32; 2],
    /// The tangents of the profile, which plots radius against the fraction of a span, into a knot
    /// and out of it. Zero stands for a linear change of radius.
    pub slopes: [Vec2; 2],
    /// Whether the radial part of `slopes` is multiplied by the span's chord.
    pub scales_slopes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KnotKind {
    /// The knot has the turtle's position and heading.
    Hermite,
    /// The turtle's position is a control point of a B-spline, so the knot depends on its neighbours.
    Spline,
    /// The start of a smooth stem, whose end is the next knot. `parent` is the end of the stem
    /// that it grows from.
    StemStart { parent: Option<usize> },
}

/// Knots refer to each other by index.
#[derive(Clone, Copy, Debug)]
pub struct Knot<'a> {
    pub event: SurfaceEvent,
    pub style: TubeStyle<'a>,
    pub kind: KnotKind,
    /// The start of the span that ends here.
    pub previous: Option<usize>,
    /// The number of strips in that span.
    pub strips: u16,
    /// The knot with which the tube goes on from here.
    pub next: Option<usize>,
    /// The knot that comes before this one although it is not `previous`: the last of a closed
    /// curve, or the end of the stem that flows into this one.
    pub joins: Option<usize>,
    /// The first knot of its tube, and the length of the chords from there.
    pub first: usize,
    pub distance: f32,
    /// In a first knot, the greatest radius and distance in its tube.
    pub widest: f32,
    pub farthest: f32,
}

/// Gives every knot its final position and frame. Unless `twists`, the turtle's roll is ignored.
pub fn resolve_frames(knots: &mut [Knot], twists: bool) {
    join_stems(knots);
    let controls: Vec<Vec3> = knots.iter().map(|knot| knot.event.position).collect();
    for index in 0..knots.len() {
        let Knot { previous, next, joins, kind, .. } = knots[index];
        if kind == KnotKind::Spline {
            let [before, after] = [previous.or(joins), next].map(|knot| Some(controls[knot?]));
            let SurfaceEvent { position, heading, .. } = &mut knots[index].event;
            *heading =
                (after.unwrap_or(*position) - before.unwrap_or(*position)).normalize_or(*heading);
            if let Some((before, after)) = before.zip(after) {
                *position = (before + after + 4.0 * *position) / 6.0;
            }
        }
        let is_stem = matches!(kind, KnotKind::StemStart { .. });
        let source = previous.filter(|_| !twists).or(joins.filter(|_| is_stem)).unwrap_or(index);
        knots[index].event.left = carried_left(&knots[source].event, &knots[index].event);
        measure(knots, index, previous.or(joins.filter(|_| is_stem)).unwrap_or(index));
    }
}

/// Returns the left vector of one knot, carried to the next with no twist.
fn carried_left(from: &SurfaceEvent, to: &SurfaceEvent) -> Vec3 {
    // In a half turn, only the chord says which way the tube bends.
    let chord = (to.position - from.position).try_normalize();
    match chord.filter(|_| from.heading.dot(to.heading) < -0.999) {
        Some(chord) => transport(transport(from.left, from.heading, chord), chord, to.heading),
        None => transport(from.left, from.heading, to.heading),
    }
}

/// Finds how far along its tube a knot is, given the knot `before` it, or itself if it is the first.
fn measure(knots: &mut [Knot], index: usize, before: usize) {
    let Knot { first, distance, event, .. } = knots[before];
    let SurfaceEvent { position, radius, .. } = knots[index].event;
    knots[index].first = first;
    knots[index].distance = distance + event.position.distance(position);
    knots[first].widest = knots[first].widest.max(radius.abs());
    knots[first].farthest = knots[first].farthest.max(knots[index].distance);
}

/// Makes each smooth stem flow into the widest and straightest of those that grow from its end.
fn join_stems(knots: &mut [Knot]) {
    // A stem much shorter than its neighbour counts for less, so that a bud does not bend its parent.
    let weight = |knots: &[Knot], start: usize, other: usize| {
        let length =
            |start: usize| knots[start].event.position.distance(knots[start + 1].event.position);
        (4.0 * length(start) / length(other).max(f32::MIN_POSITIVE)).min(1.0)
    };
    for start in 0..knots.len() {
        let KnotKind::StemStart { parent: Some(end) } = knots[start].kind else { continue };
        let fit = |child: usize| {
            let SurfaceEvent { radius, heading, .. } = knots[child].event;
            (radius + f32::MIN_POSITIVE)
                * (1.0 + heading.dot(knots[end].event.heading))
                * weight(knots, child, end - 1)
        };
        // The margin keeps rounding errors from choosing between symmetric branches.
        if fit(start) > 1.001 * knots[end].next.map_or(0.0, fit) {
            knots[end].next = Some(start);
        }
    }
    for start in 0..knots.len() {
        if let KnotKind::StemStart { parent: Some(end) } = knots[start].kind
            && knots[end].next == Some(start)
        {
            let heading = (knots[end].event.heading * weight(knots, end - 1, start)
                + knots[start].event.heading * weight(knots, start, end - 1))
            .normalize_or(knots[end].event.heading);
            knots[end].event.heading = heading;
            knots[end].event.radius = knots[start].event.radius;
            knots[start].event.heading = heading;
            knots[start].joins = Some(end);
        }
    }
}

/// Returns the span that ends at a knot, if one does and it has a length.
pub fn span_to(end: &Knot, knots: &[Knot]) -> Option<Span> {
    let start = &knots[end.previous?];
    let [from, to] = [start.event, end.event];
    let style = end.style;
    let chord = from.position.distance(to.position);
    let sides = match (style.contour, style.sides) {
        (None, Some(few @ ..=Span::MOST_FLAT_SIDES)) => few.max(3),
        (None, sides) => sides.unwrap_or(0).max(ROUND_SIDES),
        (Some(_), sides) => sides.unwrap_or(0).max(CONTOUR_SIDES),
    };
    let span_end = |knot: &Knot, slope: Vec2, tangent: f32, is_outermost: bool| {
        let SurfaceEvent { position, heading, left, radius, color, .. } = knot.event;
        let slope = match slope {
            Vec2::ZERO => Vec2::new(1.0, to.radius - from.radius),
            _ => Vec2::new(slope.x, slope.y * if style.scales_slopes { chord } else { 1.0 }),
        };
        let contour = knot.style.contour.cloned();
        let has_cap = is_outermost && contour.as_ref().is_none_or(|contour| contour.is_closed);
        let distance = knot.distance;
        SpanEnd {
            position,
            heading,
            left,
            radius,
            color,
            tangent,
            slope,
            contour,
            has_cap,
            distance,
        }
    };
    let is_first = start.previous.or(start.joins).is_none();
    let girth = TAU * knots[start.first].widest;
    (from.position != to.position).then(|| Span {
        ends: [
            span_end(start, start.style.slopes[1], style.tangents[0], is_first),
            span_end(end, style.slopes[0], style.tangents[1], end.next.is_none()),
        ],
        sides,
        strips: end.strips,
        is_stem: matches!(start.kind, KnotKind::StemStart { .. }),
        girth,
        length: knots[start.first].farthest,
        repeats: Material::default().repeats(girth),
    })
}
