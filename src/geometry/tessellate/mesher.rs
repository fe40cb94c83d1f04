//! Meshes one limb, span, sphere, triangle or organ.

use std::f32::consts::{PI, TAU};
use std::ops::Range;
use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::detail::Detail;
use crate::geometry::limbs::{Fineness, Limb, Limbs};
use crate::geometry::mesh::{IndexedMesh, Vertex};
use crate::geometry::plant::Geometry;
use crate::geometry::shapes::{Segment, Shape, Sphere};
use crate::geometry::span::Span;
use crate::geometry::surfaces::InstanceBatch;

/// The least width of a stem, as a share of its own tree's radius. It keeps twigs visible, as the
/// renderer does by widening the finest.
const MIN_WIDTH: f32 = 1.5e-3;

/// A limb with bark has at most this many times the sides of one with none.
const BARK_SIDES: u32 = 3;

/// An organ drops a level of detail for each of these that its radius is under, in tolerances.
const ORGAN_RADII: [f32; 2] = [40.0, 10.0];

/// What is meshed as one.
#[derive(Clone, Copy, Debug)]
pub enum Element {
    /// One of a mesher's limbs.
    Limb(usize),
    Span(usize),
    /// A segment is an element only where its limb is not meshed, and is then a rough sleeve.
    Shape(Shape),
}

impl Element {
    /// The element that is `offset` places later in the same array.
    pub fn plus(self, offset: usize) -> Self {
        match self {
            Self::Limb(index) => Self::Limb(index + offset),
            Self::Span(index) => Self::Span(index + offset),
            Self::Shape(shape) => Self::Shape(shape.plus(offset)),
        }
    }

    pub fn is_obstacle(self, geometry: &Geometry) -> bool {
        matches!(self, Self::Shape(shape) if geometry.is_obstacle(shape))
    }
}

#[derive(Clone)]
pub struct Mesher<'a> {
    pub geometry: &'a Geometry,
    pub limbs: Arc<Limbs>,
    pub detail: Detail,
    /// How far a mesh may stray from its element, to save on the triangles that the detail asks for.
    pub tolerance: f32,
}

/// The number of sides that something round needs. Facets show in its shading before they do in its
/// outline, so it has twice as many as would keep to the tolerance.
fn sides_for(radius: f32, tolerance: f32) -> u32 {
    ((PI * (2.0 * radius / tolerance).sqrt()) as u32).max(3)
}

impl<'a> Mesher<'a> {
    /// Finds the limbs among some of a geometry's segments.
    pub fn new(geometry: &'a Geometry, segments: Range<usize>, detail: Detail) -> Self {
        let limbs = Limbs::among(geometry, segments, MIN_WIDTH).into();
        Self { geometry, limbs, detail, tolerance: 0.0 }
    }

    /// Adds an element's triangles to a mesh. The colour index of each new vertex lies within the palette.
    pub fn add(&self, element: Element, mesh: &mut IndexedMesh) {
        let Geometry { surfaces, look, .. } = self.geometry;
        let first = mesh.vertices.len();
        match element {
            Element::Limb(index) => {
                let tube = self.limbs.tube(index, self.fineness(&self.limbs[index]));
                mesh.add(tube.vertices, &tube.triangles);
            }
            Element::Span(index) => self.resample(&surfaces.spans[index]).add_to(mesh),
            Element::Shape(shape @ Shape::Segment(index)) => {
                let least_width = MIN_WIDTH * self.geometry.radius_around(shape);
                add_sleeve(&self.geometry.segments()[index], least_width, mesh)
            }
            Element::Shape(Shape::Sphere(index)) => {
                let sphere = &self.geometry.spheres()[index];
                let sides = sides_for(sphere.radius(), self.tolerance).max(4);
                add_globe(sphere, sides.min(self.detail.sides() * 3 / 2), mesh)
            }
            // Such a triangle only draws a span.
            Element::Shape(Shape::Triangle(index)) if surfaces.is_in_tube(index) => {}
            Element::Shape(Shape::Triangle(index)) => {
                mesh.add(surfaces.vertices(index), &[[0, 1, 2]])
            }
            // Mirroring an organ flips its normals with its winding, so the two still agree.
            Element::Shape(Shape::Organ(batch, index)) => {
                if let Some(IndexedMesh { vertices, triangles }) = self.organ_mesh(batch, index) {
                    mesh.add(surfaces.batches[batch].organs[index].vertices(vertices), triangles)
                }
            }
        }
        for vertex in &mut mesh.vertices[first..] {
            vertex.color = look.wrap(vertex.color) as i32;
        }
    }

    pub fn mesh(&self, element: Element) -> IndexedMesh {
        let mut mesh = IndexedMesh::default();
        self.add(element, &mut mesh);
        mesh
    }

    /// The numbers of vertices and of triangles in an element's mesh.
    pub fn size(&self, element: Element) -> [u64; 2] {
        let size = |mesh: &IndexedMesh| [mesh.vertices.len() as u64, mesh.triangles.len() as u64];
        match element {
            Element::Shape(Shape::Organ(batch, index)) => {
                self.organ_mesh(batch, index).map_or([0; 2], size)
            }
            _ => size(&self.mesh(element)),
        }
    }

    fn fineness(&self, limb: &Limb) -> Fineness {
        let radius = limb.radius();
        let tree_radius = self.geometry.radius_around(Shape::Segment(limb.segments[0] as usize));
        let tolerance = self.tolerance.max(self.detail.tolerance() * tree_radius);
        let sides = if limb.is_bark {
            sides_for(radius, tolerance).min(BARK_SIDES * self.detail.sides())
        } else {
            sides_for(radius, self.tolerance).min(self.detail.sides())
        };
        // However coarse the rest is, a curve keeps its corners.
        let corner = radius.max(0.25 * limb.length() / limb.segments.len() as f32);
        Fineness { sides, tolerance: tolerance.min(corner), least_width: 0.0 }
    }

    fn resample(&self, span: &Span) -> Span {
        let span = self.detail.resample(span);
        if self.tolerance == 0.0 {
            return span;
        }
        let [start, end] = &span.ends;
        let chord = end.position - start.position;
        let bend = |heading: Vec3| heading.cross(chord).length() / 8.0;
        let strips = ((bend(start.heading) + bend(end.heading)) / self.tolerance).sqrt().ceil();
        let sides = sides_for(start.radius.abs().max(end.radius.abs()), self.tolerance);
        let sides = sides.min(span.sides.into()) as u16;
        Span { sides, strips: (strips as u16).max(1).min(span.strips), ..span }
    }

    /// Returns the level of an organ's mesh to use, or `None` if it has no size.
    fn organ_mesh(&self, batch: usize, index: usize) -> Option<&'a IndexedMesh> {
        let InstanceBatch { mesh, organs } = &self.geometry.surfaces.batches[batch];
        let (_, radius) = organs[index].ball(mesh);
        let level = ORGAN_RADII.iter().filter(|&radii| radius < radii * self.tolerance).count();
        let level = &mesh.levels[level.max(self.detail.organ_level())];
        (organs[index].axes != [Vec3::ZERO; 3]).then_some(level)
    }
}

/// Adds a sphere that is cut like a globe, and is mapped like one.
fn add_globe(sphere: &Sphere, sides: u32, mesh: &mut IndexedMesh) {
    if sphere.radius() == 0.0 {
        return;
    }
    let strips = sides / 3 * 2;
    let first = mesh.vertices.len() as u32;
    for (strip, side) in (0..=strips).flat_map(|strip| (0..=sides).map(move |side| (strip, side))) {
        let uv = Vec2::new(side as f32 / sides as f32, strip as f32 / strips as f32);
        let (sin, cos) = (TAU * uv.x.fract()).sin_cos();
        let width = (PI * uv.y.fract()).sin();
        let normal = Vec3::new(width * sin, (PI * uv.y).cos(), width * cos);
        let position = Vec3::from(sphere.center()) + normal * sphere.radius();
        mesh.vertices.push(Vertex { uv, ..Vertex::new(position, normal, sphere.color()) });
        if strip < strips && side < sides {
            let above = first + strip * (sides + 1) + side;
            let below = above + sides + 1;
            mesh.triangles.extend((strip > 0).then_some([above, below + 1, above + 1]));
            mesh.triangles.extend((strip + 1 < strips).then_some([above, below, below + 1]));
        }
    }
}

/// Adds an open prism of four sides, which is on average as wide as the segment.
fn add_sleeve(segment: &Segment, least_width: f32, mesh: &mut IndexedMesh) {
    const SWELL: f32 = PI / (2.0 * std::f32::consts::SQRT_2);
    let [start, end] = [segment.start(), segment.end()].map(Vec3::from);
    let (across, up) = (end - start).normalize_or(Vec3::Y).any_orthonormal_pair();
    let ring = |(center, width): (Vec3, f32)| {
        let radius = 0.5 * SWELL * width.max(least_width);
        [across, up, -across, -up]
            .map(|normal| Vertex::new(center + normal * radius, normal, segment.color()))
    };
    let rings = [(start, segment.width()), (end, segment.end_width())].map(ring);
    let sides = [[0, 1], [1, 2], [2, 3], [3, 0]].map(|[a, b]| [[a, b, b + 4], [a, b + 4, a + 4]]);
    mesh.add(rings.into_iter().flatten(), sides.as_flattened());
}
