//! Turns the shapes of a geometry into triangles.
//!
//! The shapes are split into runs, each of which becomes a small mesh of its own. So threads can
//! work side by side, and a file can be written without holding the whole plant as triangles.

use std::f32::consts::{FRAC_PI_2, TAU};

use glam::Vec3;

use super::mesh::{IndexedMesh, Vertex};
use super::plant::Geometry;
use super::shapes::{Segment, Shape};
use super::span::Span;
use super::surfaces::{InstanceBatch, Organ, Surfaces};

/// About how many vertices a run has.
const RUN_VERTICES: usize = 1 << 14;

/// The least width of a stem, as a share of its own tree's radius. It keeps twigs visible, as the
/// renderer does by widening the finest.
const MIN_WIDTH: f32 = 1.5e-3;

/// How finely stems, spheres, tubes and organs are cut into triangles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Detail {
    /// Stems and round tubes have 4 sides
    Low,
    /// Stems have 8 sides, and round tubes 12
    #[default]
    Medium,
    /// Stems and round tubes have 16 sides
    High,
}

impl Detail {
    /// The number of vertices in a ring around a stem.
    fn sides(self) -> u32 {
        [4, 8, 16][self as usize]
    }

    /// The number of rings in each round end of a stem.
    fn rings(self) -> u32 {
        self.sides() / 4
    }

    /// Returns a span with the sides and strips for this detail. A prism keeps its sides.
    fn resample(self, span: &Span) -> Span {
        let has_contour = span.ends.iter().any(|end| end.contour.is_some());
        let sixths = if has_contour { [3, 6, 9] } else { [2, 6, 8] }[self as usize];
        let is_prism = span.sides <= Span::MOST_FLAT_SIDES;
        Span {
            sides: if is_prism { span.sides } else { span.sides * sixths / 6 },
            strips: if self == Self::Low { span.strips.div_ceil(2) } else { span.strips },
            ..span.clone()
        }
    }

    /// The level of detail of the organs' meshes.
    pub(crate) fn organ_level(self) -> usize {
        [2, 1, 0][self as usize]
    }
}

/// Consecutive shapes of one kind, to be tessellated together.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    geometry: &'a Geometry,
    detail: Detail,
    part: Part<'a>,
}

#[derive(Clone, Copy)]
enum Part<'a> {
    /// The first shape, and the number of shapes.
    Shapes(Shape, usize),
    Spans(&'a [Span]),
}

/// Splits a geometry into runs: its segments, then its spheres, polygons, organs and tubes.
pub fn runs(geometry: &Geometry, detail: Detail) -> Vec<Run<'_>> {
    let stem_vertices = (2 * detail.sides() * detail.rings()) as usize;
    let split = |(first, count): (Shape, usize)| {
        let vertices = match first {
            Shape::Segment(_) => stem_vertices,
            Shape::Sphere(_) => 3 * stem_vertices,
            Shape::Triangle(_) => 3,
            Shape::Organ(batch, _) => {
                geometry.surfaces.batches[batch].mesh.levels[detail.organ_level()].vertices.len()
            }
        };
        let size = RUN_VERTICES.div_ceil(vertices.max(1));
        (0..count).step_by(size).map(move |at| Part::Shapes(first.plus(at), size.min(count - at)))
    };
    let arrays = geometry.capsule_arrays().into_iter().chain(geometry.surfaces.arrays());
    let mut triangles = 0;
    let tubes = geometry.surfaces.spans.split_inclusive(|span| {
        triangles = if triangles < RUN_VERTICES { triangles } else { 0 } + span.triangle_count();
        triangles >= RUN_VERTICES
    });
    let parts = arrays.flat_map(split).chain(tubes.map(Part::Spans));
    parts.map(|part| Run { geometry, detail, part }).collect()
}

/// A shape that is ready to be added to a mesh.
enum Primitive<'a> {
    Capsule(Capsule),
    /// A loose triangle, by its index.
    Triangle(&'a Surfaces, usize),
    Organ(&'a Organ, &'a IndexedMesh),
}

impl Primitive<'_> {
    fn add_to(&self, mesh: &mut IndexedMesh) {
        match self {
            Self::Capsule(capsule) => capsule.add_to(mesh),
            Self::Triangle(surfaces, index) => mesh.add(surfaces.vertices(*index), &[[0, 1, 2]]),
            // Mirroring an organ flips its normals with its winding, so the two still agree.
            Self::Organ(organ, shared) => {
                mesh.add(organ.vertices(&shared.vertices), &shared.triangles)
            }
        }
    }
}

impl<'a> Run<'a> {
    /// Some shapes, leaving out those of no size, and the triangles that only draw a span.
    fn primitives(self, first: Shape, count: usize) -> impl Iterator<Item = Primitive<'a>> {
        let Self { geometry, detail, .. } = self;
        let surfaces = &geometry.surfaces;
        let min_width = |shape| MIN_WIDTH * geometry.radius_around(shape);
        let capsule = |shape, min_width, sides, rings| {
            Capsule::new(&geometry.capsule(shape), min_width, sides, rings).map(Primitive::Capsule)
        };
        Shape::sequence((first, count)).filter_map(move |shape| match shape {
            Shape::Segment(_) => capsule(shape, min_width(shape), detail.sides(), detail.rings()),
            Shape::Sphere(_) => capsule(shape, 0.0, detail.sides() * 3 / 2, detail.rings() * 2),
            Shape::Triangle(index) if surfaces.is_in_tube(index) => None,
            Shape::Triangle(index) => Some(Primitive::Triangle(surfaces, index)),
            Shape::Organ(batch, index) => {
                let InstanceBatch { mesh, organs } = &surfaces.batches[batch];
                (organs[index].axes != [Vec3::ZERO; 3])
                    .then(|| Primitive::Organ(&organs[index], &mesh.levels[detail.organ_level()]))
            }
        })
    }

    /// The numbers of vertices and of triangles that [`mesh`](Self::mesh) makes.
    pub fn size(self) -> [usize; 2] {
        let Part::Shapes(first, count) = self.part else {
            let mesh = self.mesh();
            return [mesh.vertices.len(), mesh.triangles.len()];
        };
        self.primitives(first, count).fold([0, 0], |[vertices, triangles], primitive| {
            match primitive {
                Primitive::Capsule(capsule) => {
                    let in_rings = capsule.ring_vertices() as usize;
                    [vertices + in_rings + 2, triangles + 2 * in_rings]
                }
                Primitive::Triangle(..) => [vertices + 3, triangles + 1],
                Primitive::Organ(_, mesh) => {
                    [vertices + mesh.vertices.len(), triangles + mesh.triangles.len()]
                }
            }
        })
    }

    /// Tessellates the run. Each vertex's colour index lies within the palette.
    pub fn mesh(self) -> IndexedMesh {
        let mut mesh = IndexedMesh::default();
        match self.part {
            Part::Shapes(first, count) => {
                self.primitives(first, count).for_each(|primitive| primitive.add_to(&mut mesh))
            }
            Part::Spans(spans) => {
                spans.iter().for_each(|span| self.detail.resample(span).add_to(&mut mesh))
            }
        }
        for vertex in &mut mesh.vertices {
            vertex.color = self.geometry.look.wrap(vertex.color) as i32;
        }
        mesh
    }
}

/// The convex hull of two balls, cut like a globe: a pole, rings of latitude, and the other pole.
struct Capsule {
    ends: [Vec3; 2],
    radii: [f32; 2],
    length: f32,
    color: i32,
    sides: u32,
    /// The number of rings on each ball.
    rings: u32,
}

impl Capsule {
    /// Returns `None` if the segment has no width.
    fn new(segment: &Segment, min_width: f32, sides: u32, rings: u32) -> Option<Self> {
        let ends = [segment.start(), segment.end()].map(Vec3::from);
        let radii = [segment.width(), segment.end_width()].map(|width| 0.5 * width.max(min_width));
        let length = ends[0].distance(ends[1]);
        // A slender stem's ends are too small to be worth rounding.
        let rings = if length > 24.0 * radii[0] { 1 } else { rings };
        let color = segment.color();
        (radii != [0.0; 2]).then_some(Self { ends, radii, length, color, sides, rings })
    }

    /// The number of rings that the two balls share: the equator, if the capsule is a sphere.
    fn shared_rings(&self) -> u32 {
        (self.length == 0.0).into()
    }

    /// The number of vertices, not counting the poles.
    fn ring_vertices(&self) -> u32 {
        (2 * self.rings - self.shared_rings()) * self.sides
    }

    fn add_to(&self, mesh: &mut IndexedMesh) {
        let Self { ends, radii, length, color, sides, rings } = *self;
        let axis = (ends[1] - ends[0]).normalize_or(Vec3::Y);
        let (across, _) = axis.any_orthonormal_pair();
        // The latitude at which the cone between the balls touches them.
        let touch = ((radii[0] - radii[1]) / length.max(f32::MIN_POSITIVE)).clamp(-0.9, 0.9).asin();
        let start_rings = (1..=rings)
            .map(|ring| (0, -FRAC_PI_2 + (touch + FRAC_PI_2) * ring as f32 / rings as f32));
        let end_rings = (self.shared_rings()..rings)
            .map(|ring| (1, touch + (FRAC_PI_2 - touch) * ring as f32 / rings as f32));

        let start_pole = mesh.vertices.len() as u32;
        let mut add = |end: usize, normal: Vec3| {
            mesh.vertices.push(Vertex::new(ends[end] + normal * radii[end], normal, color));
        };
        add(0, -axis);
        for (end, latitude) in start_rings.chain(end_rings) {
            let (height, width) = latitude.sin_cos();
            for side in 0..sides {
                let (sin, cos) = (TAU * side as f32 / sides as f32).sin_cos();
                let outward = across * cos + axis.cross(across) * sin;
                add(end, (outward * width + axis * height).normalize());
            }
        }
        add(1, axis);

        let end_pole = start_pole + self.ring_vertices() + 1;
        let last_ring = self.ring_vertices() - sides;
        for side in 0..sides {
            let [here, next] = [side, (side + 1) % sides].map(|side| start_pole + 1 + side);
            mesh.triangles.push([start_pole, next, here]);
            mesh.triangles.push([here + last_ring, next + last_ring, end_pole]);
            for ring in (0..last_ring).step_by(sides as usize) {
                let [here, next] = [here + ring, next + ring];
                mesh.triangles
                    .extend([[here, next, next + sides], [here, next + sides, here + sides]]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Options, Scene};

    #[test]
    fn a_run_knows_its_size_before_it_is_made() {
        let scene = Scene::parse("a", "axiom: F(0)F(90)!(3)F@O(1)@O(0)~leaf~bud(0){.f.+f.}@GsG@Ge")
            .unwrap();
        let geometry = scene.grow(&Options::default()).unwrap().geometry().unwrap();
        for detail in [Detail::Low, Detail::Medium, Detail::High] {
            let runs = runs(&geometry, detail);
            assert_eq!(runs.len(), 6);
            for run in runs {
                let mesh = run.mesh();
                assert_eq!(run.size(), [mesh.vertices.len(), mesh.triangles.len()]);
            }
        }
    }
}
