//! A span: the part of a tube between two knots.
//!
//! Its axis is a cubic Hermite curve. It is cut across into *strips*, and each strip into a
//! quadrilateral for each side.

use std::sync::Arc;

use glam::{Affine3A, FloatExt, Quat, Vec2, Vec3};

use super::contour::{Contour, sample};
use super::mesh::{IndexedMesh, Vertex};
use super::shapes::Segment;

/// How far the cap on an end bulges, in radii.
const BULGE: f32 = 0.4;

/// The tube at one of a span's knots.
#[derive(Clone, Debug)]
pub struct SpanEnd {
    pub position: Vec3,
    pub heading: Vec3,
    pub left: Vec3,
    pub radius: f32,
    pub color: i16,
    /// The length of the axis's tangent, as a multiple of the span's chord.
    pub tangent: f32,
    /// The tangent of the profile, which plots radius against the fraction of the span.
    pub slope: Vec2,
    /// The cross-section, if it is not a circle.
    pub contour: Option<Arc<Contour>>,
    pub has_cap: bool,
    /// The length of the chords from the start of the tube to here.
    pub distance: f32,
}

#[derive(Clone, Debug)]
pub struct Span {
    pub ends: [SpanEnd; 2],
    pub sides: u16,
    pub strips: u16,
    /// Whether it is a smooth stem, which stands in for a segment.
    pub is_stem: bool,
    /// The greatest circumference of the whole tube, and its greatest distance from its start.
    pub girth: f32,
    pub length: f32,
    /// How many copies of a texture go around the tube, and along each unit of its length.
    pub repeats: Vec2,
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

/// Parallel transport: rotates `left` by the shortest rotation from one heading to another.
pub fn transport(left: Vec3, from: Vec3, to: Vec3) -> Vec3 {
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

impl Span {
    /// With no more sides than this, a tube is meant to be a prism and not round.
    pub const MOST_FLAT_SIDES: u16 = 6;

    /// The straight segment between its ends, with the width and the colour of its start.
    pub fn chord(&self) -> Segment {
        let [start, end] = &self.ends;
        Segment::new(start.position, end.position, 2.0 * start.radius, start.color)
    }

    /// Returns it under a rigid motion that also magnifies by `scale`.
    pub(super) fn transformed(&self, by: &Affine3A, scale: f32) -> Self {
        let mut span = self.clone();
        for end in &mut span.ends {
            end.position = by.transform_point3(end.position);
            end.heading = by.transform_vector3(end.heading) / scale;
            end.left = by.transform_vector3(end.left) / scale;
            end.radius *= scale;
            end.slope.y *= scale;
            end.distance *= scale;
        }
        span.girth *= scale;
        span.length *= scale;
        span.repeats.y /= scale;
        span
    }

    /// Returns the number of its [`faces`](Self::faces), of which some may have no area.
    pub fn triangle_count(&self) -> usize {
        let caps = self.ends.iter().filter(|end| end.has_cap).count();
        usize::from(self.sides) * (2 * usize::from(self.strips) + caps)
    }

    fn sections(&self) -> Vec<Section> {
        let [from, to] = &self.ends;
        let chord = from.position.distance(to.position);
        let tangents = [from, to].map(|end| end.heading * chord * end.tangent);
        let profile = [Vec3::new(0.0, from.radius, 0.0), Vec3::new(1.0, to.radius, 0.0)];
        let slopes = [from, to].map(|end| end.slope.extend(0.0));
        let SpanEnd { mut heading, mut left, .. } = *from;
        let section = |strip: u16| {
            let fraction = f32::from(strip) / f32::from(self.strips);
            let [at, rate] = hermite(profile, slopes, fraction);
            let [center, velocity] = hermite([from.position, to.position], tangents, at.x);
            let before = std::mem::replace(&mut heading, velocity.normalize_or(to.heading));
            left = transport(left, before, heading);
            let flare = rate.y / (rate.x * velocity.length()).max(1e-4 * chord);
            Section { center, heading, left, radius: at.y, flare, fraction }
        };
        let mut sections: Vec<Section> = (0..=self.strips).map(section).collect();
        // The remaining twist is spread along the span, so that it meets the next span exactly.
        let twist = left.cross(to.left).dot(heading).atan2(left.dot(to.left));
        for Section { heading, left, fraction, .. } in &mut sections {
            *left = Quat::from_axis_angle(*heading, twist * *fraction) * *left;
        }
        sections
    }

    /// Calls `add` for each triangle, with the vertices so far, its indices into them, and its colour.
    pub fn faces(&self, mut add: impl FnMut(&[Vertex], [usize; 3], i16)) {
        let sides = usize::from(self.sides);
        let strips = usize::from(self.strips);
        let [first, last] = self.ends.each_ref().map(|end| -> Vec<_> {
            let contour = end.contour.as_deref();
            (0..=sides).map(|side| sample(contour, side as f32 / sides as f32)).collect()
        });
        let sections = self.sections();
        let ring = sides + 1;
        let mut vertices = Vec::with_capacity((strips + 3) * ring + 2);
        // The cross-section changes gradually from the start's contour to the end's.
        for &Section { center, heading, left, radius, flare, fraction } in &sections {
            let place = |point: Vec2| left.cross(heading) * point.x - left * point.y;
            let distance = self.ends[0].distance.lerp(self.ends[1].distance, fraction);
            vertices.extend(first.iter().zip(&last).zip(0u16..).map(|((a, b), side)| {
                let [offset, tangent] = [0, 1].map(|part| place(a[part].lerp(b[part], fraction)));
                let normal = (heading + offset * flare).cross(tangent).normalize_or_zero();
                let uv = Vec2::Y
                    + self.repeats * Vec2::new(1.0 - f32::from(side) / sides as f32, -distance);
                Vertex { uv, ..Vertex::new(center + offset * radius, normal, 0) }
            }));
        }
        for strip in 0..strips {
            let color = self.ends[usize::from(2 * strip + 1 >= strips)].color;
            for near in strip * ring..strip * ring + sides {
                let far = near + ring;
                add(&vertices, [near, near + 1, far + 1], color);
                add(&vertices, [near, far + 1, far], color);
            }
        }
        let ends = self.ends.iter().zip([(0, -1.0), (strips, 1.0)]);
        for (end, (at, sign)) in ends.filter(|(end, _)| end.has_cap) {
            let Section { center, heading, radius, .. } = sections[at];
            let outward = heading * sign;
            let offsets = vertices[at * ring..][..sides].iter().map(|at| at.position - center);
            let middle = offsets.sum::<Vec3>() / sides as f32 + center;
            let rim = vertices.len();
            for side in 0..ring {
                let vertex = vertices[at * ring + side];
                let normal = (vertex.position - middle).normalize_or_zero() + 0.5 * outward;
                vertices.push(Vertex { normal, ..vertex });
            }
            let position = middle + outward * BULGE * radius.abs();
            let uv = vertices[rim].uv + self.repeats * Vec2::new(-0.5, -sign * radius);
            vertices.push(Vertex { uv, ..Vertex::new(position, outward, 0) });
            (rim..rim + sides)
                .for_each(|side| add(&vertices, [side, side + 1, rim + ring], end.color));
        }
    }

    /// Adds the triangles that have an area to a mesh. Those of one colour share their vertices.
    pub(super) fn add_to(&self, mesh: &mut IndexedMesh) {
        // For each of the span's vertices, the index of its latest copy in the mesh.
        let mut copies: Vec<Option<usize>> = Vec::new();
        self.faces(|vertices, mut corners, color| {
            let [a, b, c] = corners.map(|corner| vertices[corner].position.as_dvec3());
            let Some(face) = (b - a).cross(c - a).try_normalize() else { return };
            let face = face.as_vec3();
            if face.dot(corners.iter().map(|&corner| vertices[corner].normal).sum()) < 0.0 {
                corners.swap(1, 2);
            }
            copies.resize(vertices.len(), None);
            let color = i32::from(color);
            let triangle = corners.map(|corner| {
                copies[corner].take_if(|copy| mesh.vertices[*copy].color != color);
                *copies[corner].get_or_insert_with(|| {
                    let normal = vertices[corner].normal.normalize_or(face);
                    mesh.vertices.push(Vertex { normal, color, ..vertices[corner] });
                    mesh.vertices.len() - 1
                }) as u32
            });
            mesh.triangles.push(triangle);
        });
    }
}
