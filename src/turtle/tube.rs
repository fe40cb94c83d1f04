//! Generalized cylinders: a contour swept along a Hermite curve from each knot to the next.

use glam::{Quat, Vec2, Vec3};

use super::contour::{Contour, sample};
use super::event::SurfaceEvent;
use crate::geometry::Triangle;

/// The sides of a tube that does not say.
const ROUND_SIDES: usize = 12;
const CONTOUR_SIDES: usize = 16;

/// How far the cap of an end bulges, in radii.
const BULGE: f32 = 0.4;

/// What the modules so far have set.
#[derive(Clone, Copy, Debug)]
pub struct Style<'a> {
    pub contour: Option<&'a Contour>,
    pub sides: Option<u16>,
    /// The lengths of the axis's tangents at the two ends of a span, in chords.
    pub tangents: [f32; 2],
    /// The tangents of the radius against the way along, into a knot and out of it. Zero is straight.
    pub slopes: [Vec2; 2],
    /// Whether those grow with the span.
    pub stretches: bool,
}

/// How a knot gets its place and its heading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// From the turtle.
    Hermite,
    /// From its neighbours too, as a control point of a B-spline.
    Spline,
    /// It is the start of a smooth stem, which may carry on from the end of another.
    Stem(Option<usize>),
}

#[derive(Clone, Copy, Debug)]
pub struct Knot<'a> {
    pub event: SurfaceEvent,
    pub style: Style<'a>,
    pub kind: Kind,
    /// The span that ends here starts at this knot, and has this many strips.
    pub previous: Option<usize>,
    pub strips: u16,
    /// The last knot to go on from this one.
    pub next: Option<usize>,
    /// For the first knot of a closed curve, the one before the last.
    pub wraps: Option<usize>,
}

/// Settles every knot's place and frame, once all are known.
pub fn settle(knots: &mut [Knot], twists: bool) {
    join_stems(knots);
    let places: Vec<Vec3> = knots.iter().map(|knot| knot.event.position).collect();
    for index in 0..knots.len() {
        let Knot { previous, next, wraps, kind, .. } = knots[index];
        let before = previous.or(wraps);
        if kind == Kind::Spline {
            let [before, after] = [before, next].map(|knot| knot.map(|knot| places[knot]));
            let event = &mut knots[index].event;
            event.heading = (after.unwrap_or(event.position) - before.unwrap_or(event.position))
                .normalize_or(event.heading);
            event.position = before.zip(after).map_or(event.position, |(before, after)| {
                (before + after + 4.0 * event.position) / 6.0
            });
        }
        let carried =
            previous.filter(|_| !twists).or(wraps.filter(|_| matches!(kind, Kind::Stem(_))));
        let from = carried.map_or(knots[index].event, |from| knots[from].event);
        knots[index].event.left = carry(from.left, from.heading, knots[index].event.heading);
    }
}

/// Each stem flows into the widest and straightest of those that grow from its end.
fn join_stems(knots: &mut [Knot]) {
    // A stem much shorter than its neighbour counts for less, so that a bud does not bend what bears it.
    let weight = |knots: &[Knot], start: usize, other: usize| {
        let length =
            |start: usize| knots[start].event.position.distance(knots[start + 1].event.position);
        (4.0 * length(start) / length(other).max(f32::MIN_POSITIVE)).min(1.0)
    };
    for start in 0..knots.len() {
        let Kind::Stem(Some(end)) = knots[start].kind else { continue };
        let fit = |child: usize| {
            let SurfaceEvent { radius, heading, .. } = knots[child].event;
            (radius + f32::MIN_POSITIVE)
                * (1.0 + heading.dot(knots[end].event.heading))
                * weight(knots, child, end - 1)
        };
        // Rounding must not decide between twins.
        if fit(start) > 1.001 * knots[end].next.map_or(0.0, fit) {
            knots[end].next = Some(start);
        }
    }
    for start in 0..knots.len() {
        if let Kind::Stem(Some(end)) = knots[start].kind
            && knots[end].next == Some(start)
        {
            let heading = (knots[end].event.heading * weight(knots, end - 1, start)
                + knots[start].event.heading * weight(knots, start, end - 1))
            .normalize_or(knots[end].event.heading);
            (knots[end].event.heading, knots[end].event.radius) =
                (heading, knots[start].event.radius);
            (knots[start].event.heading, knots[start].wraps) = (heading, Some(end));
        }
    }
}

/// A vector across one heading, carried without twist to lie across another.
fn carry(left: Vec3, from: Vec3, to: Vec3) -> Vec3 {
    (Quat::from_rotation_arc(from, to) * left)
        .reject_from_normalized(to)
        .try_normalize()
        .unwrap_or_else(|| to.any_orthonormal_vector())
}

/// A cubic with these ends and tangents, and its derivative.
fn hermite([start, end]: [Vec3; 2], [leaving, arriving]: [Vec3; 2], t: f32) -> [Vec3; 2] {
    let (chord, s) = (end - start, 1.0 - t);
    [
        start + chord * (t * t * (3.0 - 2.0 * t)) + (leaving * s - arriving * t) * (s * t),
        chord * (6.0 * s * t) + leaving * (s * (1.0 - 3.0 * t)) + arriving * (t * (3.0 * t - 2.0)),
    ]
}

/// The part of a tube between two knots.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub start: &'a Knot<'a>,
    pub end: &'a Knot<'a>,
}

/// One cross-section.
#[derive(Clone, Copy)]
struct Section {
    center: Vec3,
    heading: Vec3,
    left: Vec3,
    radius: f32,
    /// The change in radius for each unit along.
    flare: f32,
    /// How far it is from the start's contour to the end's.
    share: f32,
}

impl Span<'_> {
    fn sides(&self) -> usize {
        match (self.end.style.contour, self.end.style.sides.map(usize::from)) {
            (None, Some(few @ ..=6)) => few.max(3),
            (None, sides) => sides.unwrap_or(0).max(ROUND_SIDES),
            (Some(_), sides) => sides.unwrap_or(0).max(CONTOUR_SIDES),
        }
    }

    /// Whether its start and its end are closed off.
    fn caps(&self) -> [bool; 2] {
        let is_closed = |knot: &Knot| knot.style.contour.is_none_or(|contour| contour.is_closed);
        [
            is_closed(self.start) && self.start.previous.or(self.start.wraps).is_none(),
            is_closed(self.end) && self.end.next.is_none(),
        ]
    }

    /// Some may have no area.
    pub fn triangles(&self) -> usize {
        self.sides()
            * (2 * usize::from(self.end.strips)
                + self.caps().into_iter().filter(|&cap| cap).count())
    }

    fn sections(&self) -> Vec<Section> {
        let ((from, to), style) = ((self.start.event, self.end.event), self.end.style);
        let chord = from.position.distance(to.position);
        let tangents =
            [from.heading * chord * style.tangents[0], to.heading * chord * style.tangents[1]];
        let slope = |given: Vec2| match given {
            Vec2::ZERO => Vec3::new(1.0, to.radius - from.radius, 0.0),
            _ => Vec3::new(given.x, given.y * if style.stretches { chord } else { 1.0 }, 0.0),
        };
        let profile = [Vec3::new(0.0, from.radius, 0.0), Vec3::new(1.0, to.radius, 0.0)];
        let (mut heading, mut left) = (from.heading, from.left);
        let mut sections: Vec<Section> = (0..=self.end.strips)
            .map(|strip| {
                let share = f32::from(strip) / f32::from(self.end.strips);
                let [at, rate] = hermite(
                    profile,
                    [slope(self.start.style.slopes[1]), slope(style.slopes[0])],
                    share,
                );
                let [center, velocity] = hermite([from.position, to.position], tangents, at.x);
                let before = std::mem::replace(&mut heading, velocity.normalize_or(to.heading));
                left = carry(left, before, heading);
                Section {
                    center,
                    heading,
                    left,
                    radius: at.y,
                    flare: rate.y / (rate.x * velocity.length()).max(1e-4 * chord),
                    share,
                }
            })
            .collect();
        // What twist is left over is spread along the span, so that it meets the next exactly.
        let twist = left.cross(to.left).dot(heading).atan2(left.dot(to.left));
        for section in &mut sections {
            section.left =
                Quat::from_axis_angle(section.heading, twist * section.share) * section.left;
        }
        sections
    }

    pub fn write(&self, triangles: &mut [Triangle]) {
        let sides = self.sides();
        let [first, last] = [self.start, self.end].map(|knot| {
            (0..=sides)
                .map(|side| sample(knot.style.contour, side as f32 / sides as f32))
                .collect::<Vec<_>>()
        });
        let ring = |section: &Section| -> Vec<[Vec3; 2]> {
            let across = |point: Vec2| {
                section.left.cross(section.heading) * point.x - section.left * point.y
            };
            first
                .iter()
                .zip(&last)
                .map(|(a, b)| {
                    let [offset, around] =
                        [0, 1].map(|part| across(a[part].lerp(b[part], section.share)));
                    [
                        section.center + offset * section.radius,
                        around.cross(section.heading + offset * section.flare).normalize_or_zero(),
                    ]
                })
                .collect()
        };
        let sections = self.sections();
        let rings: Vec<Vec<[Vec3; 2]>> = sections.iter().map(ring).collect();
        let mut slots = triangles.iter_mut();
        let mut add = |corners: [[Vec3; 2]; 3], color: i16| {
            *slots.next().expect("the triangles were counted") = Triangle::new(
                corners.map(|[point, _]| point),
                corners.map(|[_, normal]| normal),
                color,
            );
        };
        for (strip, pair) in rings.windows(2).enumerate() {
            let color =
                if 2 * strip + 1 < sections.len() - 1 { self.start } else { self.end }.event.color;
            for side in 0..sides {
                add([pair[0][side], pair[0][side + 1], pair[1][side + 1]], color);
                add([pair[0][side], pair[1][side + 1], pair[1][side]], color);
            }
        }
        let ends = [(0, self.start, -1.0), (sections.len() - 1, self.end, 1.0)];
        for ((at, knot, way), _) in ends.into_iter().zip(self.caps()).filter(|&(_, cap)| cap) {
            let (ring, outward) = (&rings[at], sections[at].heading * way);
            let middle =
                ring[..sides].iter().map(|[point, _]| *point - sections[at].center).sum::<Vec3>()
                    / sides as f32
                    + sections[at].center;
            let apex = [middle + outward * BULGE * sections[at].radius.abs(), outward];
            let rim = |side: usize| {
                [ring[side][0], (ring[side][0] - middle).normalize_or_zero() + 0.5 * outward]
            };
            (0..sides).for_each(|side| add([rim(side), rim(side + 1), apex], knot.event.color));
        }
    }
}
