//! Tubes, or generalized cylinders: a cross-section swept along a curve.
//!
//! A *knot* is a point of a tube's axis, with a frame and a radius. A *span* is the part between two
//! knots, whose axis is a cubic Hermite curve. It is cut across into *strips* of quadrilaterals.

use glam::{Quat, Vec2, Vec3};

use super::contour::{Contour, sample};
use super::event::SurfaceEvent;
use crate::geometry::{Triangle, Vertex};

/// The least number of sides of a round tube, unless it asks for 6 or fewer.
const ROUND_SIDES: usize = 12;

/// The least number of sides of a tube that has a contour.
const CONTOUR_SIDES: usize = 16;

/// How far the cap on an end bulges, in radii.
const BULGE: f32 = 0.4;

/// The settings for tubes that the modules so far have made.
#[derive(Clone, Copy, Debug, Default)]
pub struct TubeStyle<'a> {
    /// The cross-section, if it is not a circle.
    pub contour: Option<&'a Contour>,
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
        let from = knots[source].event;
        knots[index].event.left = transport(from.left, from.heading, knots[index].event.heading);
    }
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

/// Parallel transport: rotates `left` by the shortest rotation from one heading to another.
fn transport(left: Vec3, from: Vec3, to: Vec3) -> Vec3 {
    let turned = (Quat::from_rotation_arc(from, to) * left).reject_from_normalized(to);
    turned.try_normalize().unwrap_or_else(|| to.any_orthonormal_vector())
}

/// Returns the point and the derivative at `t` of the cubic with these ends and tangents.
fn hermite([start, end]: [Vec3; 2], [leaving, arriving]: [Vec3; 2], t: f32) -> [Vec3; 2] {
    let chord = end - start;
    let s = 1.0 - t;
    [
        start + chord * (t * t * (3.0 - 2.0 * t)) + (leaving * s - arriving * t) * (s * t),
        chord * (6.0 * s * t) + leaving * (s * (1.0 - 3.0 * t)) + arriving * (t * (3.0 * t - 2.0)),
    ]
}

#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub start: &'a Knot<'a>,
    pub end: &'a Knot<'a>,
}

/// The placement of one cross-section of a span.
#[derive(Clone, Copy)]
struct Section {
    center: Vec3,
    heading: Vec3,
    left: Vec3,
    radius: f32,
    /// The change in radius per unit of length.
    flare: f32,
    /// How far along the span it is, from 0 to 1.
    fraction: f32,
}

impl Span<'_> {
    fn sides(&self) -> usize {
        match (self.end.style.contour, self.end.style.sides.map(usize::from)) {
            (None, Some(few @ ..=6)) => few.max(3),
            (None, sides) => sides.unwrap_or(0).max(ROUND_SIDES),
            (Some(_), sides) => sides.unwrap_or(0).max(CONTOUR_SIDES),
        }
    }

    /// Returns whether its start and its end have caps.
    fn caps(&self) -> [bool; 2] {
        let is_closed = |knot: &Knot| knot.style.contour.is_none_or(|contour| contour.is_closed);
        let is_first = self.start.previous.or(self.start.joins).is_none();
        [is_closed(self.start) && is_first, is_closed(self.end) && self.end.next.is_none()]
    }

    /// Returns the number of triangles that `write` makes, of which some may have no area.
    pub fn triangle_count(&self) -> usize {
        let caps: usize = self.caps().map(usize::from).iter().sum();
        self.sides() * (2 * usize::from(self.end.strips) + caps)
    }

    fn sections(&self) -> Vec<Section> {
        let from = self.start.event;
        let Knot { event: to, style, strips, .. } = *self.end;
        let chord = from.position.distance(to.position);
        let tangents =
            [from.heading * chord * style.tangents[0], to.heading * chord * style.tangents[1]];
        let profile = [Vec3::new(0.0, from.radius, 0.0), Vec3::new(1.0, to.radius, 0.0)];
        let slopes = [self.start.style.slopes[1], style.slopes[0]].map(|slope| match slope {
            Vec2::ZERO => Vec3::new(1.0, to.radius - from.radius, 0.0),
            _ => Vec3::new(slope.x, slope.y * if style.scales_slopes { chord } else { 1.0 }, 0.0),
        });
        let SurfaceEvent { mut heading, mut left, .. } = from;
        let section = |strip: u16| {
            let fraction = f32::from(strip) / f32::from(strips);
            let [at, rate] = hermite(profile, slopes, fraction);
            let [center, velocity] = hermite([from.position, to.position], tangents, at.x);
            let before = std::mem::replace(&mut heading, velocity.normalize_or(to.heading));
            left = transport(left, before, heading);
            let flare = rate.y / (rate.x * velocity.length()).max(1e-4 * chord);
            Section { center, heading, left, radius: at.y, flare, fraction }
        };
        let mut sections: Vec<Section> = (0..=strips).map(section).collect();
        // The remaining twist is spread along the span, so that it meets the next span exactly.
        let twist = left.cross(to.left).dot(heading).atan2(left.dot(to.left));
        for Section { heading, left, fraction, .. } in &mut sections {
            *left = Quat::from_axis_angle(*heading, twist * *fraction) * *left;
        }
        sections
    }

    pub fn write(&self, triangles: &mut [Triangle]) {
        let sides = self.sides();
        let [first, last] = [self.start, self.end].map(|knot| -> Vec<_> {
            (0..=sides).map(|side| sample(knot.style.contour, side as f32 / sides as f32)).collect()
        });
        // The cross-section changes gradually from the start's contour to the end's.
        let ring = |&Section { center, heading, left, radius, flare, fraction }: &Section| {
            let place = |point: Vec2| left.cross(heading) * point.x - left * point.y;
            let vertex = |(a, b): (&[Vec2; 2], &[Vec2; 2])| {
                let [offset, tangent] = [0, 1].map(|part| place(a[part].lerp(b[part], fraction)));
                let normal = tangent.cross(heading + offset * flare).normalize_or_zero();
                Vertex::new(center + offset * radius, normal, 0)
            };
            first.iter().zip(&last).map(vertex).collect()
        };
        let sections = self.sections();
        let rings: Vec<Vec<Vertex>> = sections.iter().map(ring).collect();
        let mut slots = triangles.iter_mut();
        let mut add = |corners: [Vertex; 3], color: i16| {
            *slots.next().expect("the triangles were counted") = Triangle::smooth(corners, color);
        };
        let strips = usize::from(self.end.strips);
        for strip in 0..strips {
            let [near, far] = [&rings[strip], &rings[strip + 1]];
            let color = if 2 * strip + 1 < strips { self.start } else { self.end }.event.color;
            for side in 0..sides {
                add([near[side], near[side + 1], far[side + 1]], color);
                add([near[side], far[side + 1], far[side]], color);
            }
        }
        let ends = [(0, self.start, -1.0), (strips, self.end, 1.0)];
        for ((at, knot, sign), _) in ends.into_iter().zip(self.caps()).filter(|&(_, cap)| cap) {
            let Section { center, heading, radius, .. } = sections[at];
            let outward = heading * sign;
            let offsets = rings[at][..sides].iter().map(|vertex| vertex.position - center);
            let middle = offsets.sum::<Vec3>() / sides as f32 + center;
            let apex = Vertex::new(middle + outward * BULGE * radius.abs(), outward, 0);
            let rim = |side: usize| {
                let position = rings[at][side].position;
                Vertex::new(position, (position - middle).normalize_or_zero() + 0.5 * outward, 0)
            };
            (0..sides).for_each(|side| add([rim(side), rim(side + 1), apex], knot.event.color));
        }
    }
}
