//! The rings of a limb's tube: mitred at its corners, or following its bark.

use std::f32::consts::PI;

use glam::{FloatExt, Vec3};

use super::axis::{Knot, NO_RADIUS};
use super::bark::Bark;
use super::collar::{Collar, Fillet, Host};
use super::limb::{Fineness, Limb};
use super::stations::{Station, needed};
use super::tube::{Ring, RingPoint, TubeBuilder, angles, dome};
use crate::geometry::mesh::IndexedMesh;
use crate::geometry::span::transport;

/// The end of a piece that is this many radii long is too small to be worth rounding.
const SLENDER: f32 = 24.0;

/// A limb has a collar if its radius is this many times the tolerance.
const LEAST_COLLAR: f32 = 3.0;

/// The edge between two colours of bark wanders by at most this many radii.
const RAGGED: f32 = 0.3;

/// Where rings may go: around a corner, as shares of its reach, and on a foot, in heights of its flare.
const AT_CORNER: [f32; 6] = [-1.0, -0.55, -0.25, 0.25, 0.55, 1.0];
const AT_FOOT: [f32; 12] = [-2.0, -1.0, -0.4, 0.0, 0.12, 0.27, 0.45, 0.7, 1.0, 1.5, 2.2, 3.0];

/// Rings may also go this many radii apart, but no more than so many between two knots.
const RING_SPACING: f32 = 0.6;
const MOST_BETWEEN_KNOTS: f32 = 12.0;

/// Returns the knots up to where a limb is too thin, or `None` if all of it is.
fn thick_knots(limb: &Limb, least_width: f32) -> Option<&[Knot]> {
    let knots = &limb.axis.knots;
    let last = knots.iter().rposition(|knot| knot.radius > (0.5 * least_width).max(NO_RADIUS))?;
    Some(&knots[..knots.len().min(last + 2)])
}

/// Returns the number of strips in a dome at one end of some knots.
fn dome_strips<'a>(mut knots: impl Iterator<Item = &'a Knot>, sides: u32) -> u32 {
    let end = knots.next().zip(knots.next());
    let is_slender =
        |(end, next): (&Knot, &Knot)| (end.along - next.along).abs() > SLENDER * end.radius;
    if end.is_some_and(is_slender) { 1 } else { (sides / 4).max(1) }
}

/// Joins rings, each with the knot that gives its colour, and closes the ends with domes. `base` replaces
/// the first dome, for an end that is hidden.
fn closed(limb: &Limb, knots: &[Knot], base: Option<Vec3>, rings: &[(Knot, Ring)]) -> IndexedMesh {
    let mut builder = TubeBuilder::new(limb);
    let (first, rim) = &rings[0];
    let sides = rim.len() as u32;
    let cap = match base {
        Some(position) => vec![vec![RingPoint { position, normal: -first.heading, ..rim[0] }]],
        None => dome(rim, first, -1.0, dome_strips(knots.iter(), sides)),
    };
    let mut color = first.color;
    cap.iter().rev().for_each(|ring| builder.add(ring, color));
    let mut last_color = color;
    for (knot, ring) in rings {
        builder.add(ring, color);
        last_color = std::mem::replace(&mut color, knot.color);
    }
    let (last, rim) = &rings[rings.len() - 1];
    let cap = dome(rim, last, 1.0, dome_strips(knots.iter().rev(), sides));
    cap.iter().for_each(|ring| builder.add(ring, last_color));
    builder.mesh
}

/// Returns the tube of a limb with no bark. Each ring lies in the plane that halves its corner.
pub fn mitred(
    limb: &Limb,
    Fineness { sides, tolerance, least_width }: Fineness,
) -> Option<IndexedMesh> {
    let knots = thick_knots(limb, least_width)?;
    let station = |&Knot { along, color, center, radius, .. }: &Knot| Station {
        along,
        color,
        marks: [center, radius * Vec3::X, Vec3::ZERO, Vec3::ZERO],
    };
    let kept = needed(&knots.iter().map(station).collect::<Vec<_>>(), tolerance);
    let onward =
        |at: usize| (knots[*kept.get(at + 1)?].center - knots[kept[at]].center).try_normalize();
    let mut heading = onward(0).unwrap_or(knots[0].heading);
    let mut left = transport(knots[0].left, knots[0].heading, heading);
    let ring = |at: usize| {
        let knot = Knot { heading, left, ..knots[kept[at]] };
        heading = onward(at).unwrap_or(heading);
        left = transport(left, knot.heading, heading);
        let mitre = (knot.heading + heading).normalize_or(heading);
        let point = |angle: f32| {
            let outward = knot.outward(angle);
            let slid =
                outward - knot.heading * outward.dot(mitre) / knot.heading.dot(mitre).max(0.4);
            let Knot { center, radius, along, repeats, .. } = knot;
            RingPoint { position: center + slid * radius, normal: slid.normalize(), along, repeats }
        };
        (knot, angles(sides).map(point).collect())
    };
    let rings: Vec<(Knot, Ring)> = (0..kept.len()).map(ring).collect();
    Some(closed(limb, knots, limb.parent.map(|_| knots[0].center), &rings))
}

/// Returns the tube of a limb that has bark. It starts with a collar on its `hosts`, if it has any.
pub fn smooth<'a>(limb: &'a Limb, hosts: Vec<Host<'a>>, fineness: Fineness) -> Option<IndexedMesh> {
    let Fineness { sides, tolerance, least_width } = fineness;
    let knots = thick_knots(limb, least_width)?;
    let end = knots[knots.len() - 1].along;
    // A polygon is made as wide on average as the circle that it stands for.
    let half_side = PI / sides as f32;
    let bark = Bark::new(limb, half_side / half_side.sin());
    let collar = collar(&Collar { bark, hosts }, fineness, end);
    let (mut rings, start) =
        collar.unwrap_or((Vec::new(), -limb.foot.unwrap_or(0.0) * knots[0].radius));

    let places = places(&bark, knots, start, tolerance);
    let station = |&along: &f32| {
        let knot = limb.axis.at(along);
        let [a, b, c] = [-2.1, 0.0, 2.1].map(|angle| bark.point(&knot, angle));
        let seam = 0.25 * knot.repeats * limb.image_size.x;
        Station { along, color: knot.color, marks: [a, b, c, seam * Vec3::X] }
    };
    let stations: Vec<Station> = places.iter().map(station).collect();
    for index in needed(&stations, tolerance) {
        let slice = bark.slice(places[index]);
        let room = ragged_room(&stations, index).min(RAGGED * slice[0].radius);
        let point = |angle: f32| {
            if room <= tolerance {
                return on_bark(&bark, &slice, angle);
            }
            let along = places[index] + room * bark.raggedness(slice[0].radii, angle);
            on_bark(&bark, &bark.slice(along), angle)
        };
        rings.push((slice[0], angles(sides).map(point).collect()));
    }
    let is_hidden = limb.parent.is_some() || limb.foot.is_some();
    Some(closed(limb, knots, is_hidden.then(|| limb.axis.at(start.min(0.0)).center), &rings))
}

/// Returns how far a ring at which the colour changes can move, short of any other. Other rings stay.
fn ragged_room(stations: &[Station], index: usize) -> f32 {
    match stations.get(index.wrapping_sub(1)..index + 2) {
        Some([before, here, after]) if before.color != here.color => {
            0.49 * (here.along - before.along).min(after.along - here.along)
        }
        _ => 0.0,
    }
}

fn on_bark(bark: &Bark, slice: &[Knot; 2], angle: f32) -> RingPoint {
    let Knot { along, repeats, .. } = slice[0];
    let position = bark.point(&slice[0], angle);
    RingPoint { position, normal: bark.normal(slice, angle), along, repeats }
}

/// Returns the places from `start` to the last knot at which a ring might be needed, in order.
fn places(bark: &Bark, knots: &[Knot], start: f32, tolerance: f32) -> Vec<f32> {
    let mut places = vec![start];
    for (index, pair) in knots.windows(2).enumerate() {
        let Knot { along, radius, .. } = pair[0];
        if radius > tolerance {
            let length = pair[1].along - along;
            let count = (length / (RING_SPACING * radius)).min(MOST_BETWEEN_KNOTS).ceil();
            places.extend((1..count as u32).map(|at| along + length * at as f32 / count));
            // Those are too far apart for the tight corner of a slender limb.
            if index > 0
                && let (_, reach) = bark.limb.axis.corner(index)
                && reach < 3.0 * length.max(along - knots[index - 1].along) / count
            {
                places.extend(AT_CORNER.map(|share| along + share * reach));
            }
        }
        places.push(pair[1].along);
    }
    if bark.limb.foot.is_some() {
        places.extend(AT_FOOT.map(|height| height * bark.flare_height()));
    }
    places.retain(|along| (start..=knots[knots.len() - 1].along).contains(along));
    places.sort_by(f32::total_cmp);
    places.dedup();
    places
}

/// Returns the rings of a collar, and where the rings that are square to the axis can start. A limb has
/// none if it is too thin, or ends inside its hosts.
fn collar(collar: &Collar, fineness: Fineness, end: f32) -> Option<(Vec<(Knot, Ring)>, f32)> {
    let Fineness { sides, tolerance, .. } = fineness;
    let Collar { bark, hosts } = collar;
    let radius = bark.limb.axis.knots[0].radius;
    if hosts.is_empty() || radius < LEAST_COLLAR * tolerance {
        return None;
    }
    let pieces = (0.7 * (radius / tolerance).sqrt()).min(8.0) as u32;
    let fillets = angles(sides).map(|angle| collar.fillet(angle, pieces, end));
    let fillets: Vec<Fillet> = fillets.collect::<Option<_>>()?;
    let ends = || fillets.iter().map(|fillet| fillet.end);
    let [nearest, farthest] = [ends().fold(end, f32::min), ends().fold(0.0, f32::max)];
    let start = (farthest + 0.3 * radius).min(farthest.midpoint(end));

    let knot = bark.limb.axis.at(start);
    let of_fillets = (0..=pieces as usize)
        .map(|piece| fillets.iter().map(|fillet| fillet.points[piece]).collect());
    // The fillets end in a slanting ring, which the next few rings straighten.
    let steps = ((start - nearest) / (1.5 * radius)).min(pieces as f32).ceil();
    let slanting = (1..steps as u32).map(|step| {
        let point = |(angle, end): (f32, f32)| {
            on_bark(bark, &bark.slice(end.lerp(start, step as f32 / steps)), angle)
        };
        angles(sides).zip(ends()).map(point).collect()
    });
    Some((of_fillets.chain(slanting).map(|ring| (knot, ring)).collect(), start))
}
