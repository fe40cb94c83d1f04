//! One shape of any kind, as a part stores it.

use std::f64::consts::FRAC_PI_4;
use std::sync::Arc;

use glam::{Affine3A, DVec3, Vec3};

use crate::geometry::mesh::OrganMesh;
use crate::geometry::shapes::{Segment, Shape, Sphere};
use crate::geometry::surfaces::{Organ, Surfaces, Triangle};

/// The mesh of each batch of organs.
pub type Meshes = [Arc<OrganMesh>];

/// An index into [`Instances::uvs`](crate::geometry::Instances::uvs). Three bytes make a [`Form`] no larger.
#[derive(Clone, Copy, Debug)]
pub struct UvIndex([u8; 3]);

impl UvIndex {
    pub fn get(self) -> usize {
        let [low, middle, high] = self.0;
        u32::from_le_bytes([low, middle, high, 0]) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Form {
    Segment(Segment),
    /// A sphere, as a segment of no length.
    Sphere(Segment),
    Triangle(Triangle),
    /// A triangle that has texture coordinates.
    Mapped(UvIndex, Triangle),
    /// The index of a mesh, and one instance of it.
    Organ(u16, Organ),
}

/// A point of a shape that may be its farthest in some direction.
#[derive(Clone, Copy, Debug, Default)]
pub struct Corner {
    pub at: DVec3,
    /// The radius of a sphere, which counts in every measure of a plant's bounds.
    pub radius: f64,
    /// The radius of a segment, which the bounds of the centre lines leave out.
    pub stem_radius: f64,
}

/// Sums over some shapes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub count: f64,
    /// The measure by which shapes are sampled. It is about their area.
    pub size: f64,
    /// Their projected area, averaged over all directions, and the segments' share of it.
    pub area: f64,
    pub stem_area: f64,
    /// The length of the segments.
    pub length: f64,
}

impl Totals {
    /// Adds the sums of other shapes, which are magnified by `scale`.
    pub fn add(&mut self, other: Self, scale: f64) {
        self.count += other.count;
        self.size += other.size * scale * scale;
        self.area += other.area * scale * scale;
        self.stem_area += other.stem_area * scale * scale;
        self.length += other.length * scale;
    }
}

pub fn ends_of(stem: &Segment) -> [DVec3; 2] {
    [stem.start(), stem.end()].map(|end| Vec3::from(end).as_dvec3())
}

impl Form {
    /// Lists all these shapes, each with its index in its own array. Organs with no triangles are left out.
    pub fn all(
        segments: &[Segment],
        spheres: &[Sphere],
        surfaces: &Surfaces,
    ) -> impl Iterator<Item = (Self, u32)> {
        let batches = surfaces.batches.iter().zip(0..).filter(|(batch, _)| batch.mesh.is_drawn());
        let organs = batches.flat_map(|(batch, index)| {
            batch.organs.iter().map(move |&organ| Self::Organ(index, organ)).zip(0..)
        });
        (segments.iter().copied().map(Self::Segment).zip(0..))
            .chain(spheres.iter().map(|sphere| Self::Sphere(sphere.as_segment())).zip(0..))
            .chain(surfaces.triangles.iter().copied().map(Self::Triangle).zip(0..))
            .chain(organs)
    }

    /// Gives a triangle the texture coordinates at this index, unless that is too great to hold.
    pub fn mapped(self, index: usize) -> Self {
        match (self, (index as u64).to_le_bytes()) {
            (Self::Triangle(own), [low, middle, high, 0, 0, 0, 0, 0]) => {
                Self::Mapped(UvIndex([low, middle, high]), own)
            }
            _ => self,
        }
    }

    /// Returns the handle that it has if it is at this index of a geometry's array.
    pub fn shape(&self, index: usize) -> Shape {
        match *self {
            Self::Segment(_) => Shape::Segment(index),
            Self::Sphere(_) => Shape::Sphere(index),
            Self::Triangle(_) | Self::Mapped(..) => Shape::Triangle(index),
            Self::Organ(batch, _) => Shape::Organ(batch.into(), index),
        }
    }

    /// Returns it under a rigid motion that also magnifies by `scale`.
    #[inline]
    pub fn transformed(&self, by: &Affine3A, scale: f32) -> Self {
        match self {
            Self::Segment(stem) => Self::Segment(stem.transformed(by, scale)),
            Self::Sphere(ball) => Self::Sphere(ball.transformed(by, scale)),
            Self::Triangle(triangle) => Self::Triangle(triangle.transformed(by, scale)),
            Self::Mapped(uv, triangle) => Self::Mapped(*uv, triangle.transformed(by, scale)),
            Self::Organ(batch, organ) => Self::Organ(*batch, organ.transformed(by)),
        }
    }

    pub fn recolored(self, color: impl FnOnce(i16) -> i16) -> Self {
        match self {
            Self::Segment(stem) => Self::Segment(stem.recolored(color)),
            Self::Sphere(ball) => Self::Sphere(ball.recolored(color)),
            Self::Triangle(triangle) => Self::Triangle(triangle.recolored(color)),
            Self::Mapped(uv, triangle) => Self::Mapped(uv, triangle.recolored(color)),
            Self::Organ(batch, organ) => Self::Organ(batch, organ.recolored(color)),
        }
    }

    /// A segment or a sphere as it is, and a surface as its bounding ball.
    pub fn capsule(&self, meshes: &Meshes) -> Segment {
        let (center, radius) = match self {
            Self::Segment(stem) | Self::Sphere(stem) => return *stem,
            Self::Triangle(triangle) | Self::Mapped(_, triangle) => triangle.ball(),
            Self::Organ(batch, organ) => organ.ball(&meshes[usize::from(*batch)]),
        };
        Segment::new(center, center, 2.0 * radius, 0)
    }

    pub fn center(&self, meshes: &Meshes) -> Vec3 {
        let capsule = self.capsule(meshes);
        Vec3::from(capsule.start()).midpoint(capsule.end().into())
    }

    /// The corners of the triangles of a surface. A segment or a sphere has none.
    pub fn triangles(&self, meshes: &Meshes) -> Vec<[Vec3; 3]> {
        match self {
            Self::Segment(_) | Self::Sphere(_) => Vec::new(),
            Self::Triangle(triangle) | Self::Mapped(_, triangle) => vec![triangle.corners],
            Self::Organ(batch, organ) => organ.triangles(&meshes[usize::from(*batch)].levels[0]),
        }
    }

    /// Visits points whose convex hull is the shape's.
    pub fn corners(&self, meshes: &Meshes, mut visit: impl FnMut(Corner)) {
        let point = |at: Vec3| Corner { at: at.as_dvec3(), ..Corner::default() };
        match self {
            Self::Segment(stem) => {
                let stem_radius = 0.5 * f64::from(stem.width().max(stem.end_width()));
                for at in ends_of(stem) {
                    visit(Corner { at, radius: 0.0, stem_radius });
                }
            }
            Self::Sphere(ball) => visit(Corner {
                radius: 0.5 * f64::from(ball.width()),
                ..point(ball.start().into())
            }),
            Self::Triangle(triangle) | Self::Mapped(_, triangle) => {
                triangle.corners.map(point).into_iter().for_each(visit)
            }
            Self::Organ(batch, organ) => {
                let outline = &meshes[usize::from(*batch)].outline;
                outline.iter().map(|&at| point(organ.place(at))).for_each(visit)
            }
        }
    }

    pub fn totals(&self, meshes: &Meshes) -> Totals {
        let mut totals = Totals { count: 1.0, ..Totals::default() };
        totals.area = match self {
            Self::Segment(stem) => {
                let [start, end] = ends_of(stem);
                let width = f64::from(stem.width());
                totals.length = start.distance(end);
                totals.stem_area = FRAC_PI_4 * width * (totals.length + width);
                totals.stem_area
            }
            Self::Sphere(ball) => FRAC_PI_4 * f64::from(ball.width()).powi(2),
            Self::Triangle(triangle) | Self::Mapped(_, triangle) => {
                let [a, b, c] = triangle.corners.map(Vec3::as_dvec3);
                0.25 * (b - a).cross(c - a).length()
            }
            Self::Organ(batch, organ) => {
                let [across, along, _] = organ.axes.map(|axis| axis.as_dvec3().length());
                0.5 * f64::from(meshes[usize::from(*batch)].area) * across * along
            }
        };
        // Even a segment of no width is drawn, and so must have a chance of being sampled.
        totals.size = totals.area.max(1e-3 * totals.length * totals.length).max(1e-60);
        totals
    }
}

/// A shape, which may stand for others too.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub form: Form,
    /// About the radius of the region whose shapes it stands for, or 0 if it stands only for itself.
    pub reach: f32,
    /// For a segment that stands for others, their length together.
    pub length: f32,
}

impl Sample {
    pub fn exact(form: Form) -> Self {
        Self { form, reach: 0.0, length: 0.0 }
    }
}

#[derive(Debug, Default)]
pub struct Samples {
    /// The share of the part's size that each shape stands for.
    pub shares: Vec<f32>,
    pub shapes: Vec<Sample>,
}

#[test]
fn texture_coordinates_make_a_form_no_larger() {
    assert_eq!(size_of::<Form>(), size_of::<Triangle>() + 4);
    let triangle = Form::Triangle(Triangle::default());
    assert!(matches!(triangle.mapped(0xab_cdef), Form::Mapped(uv, _) if uv.get() == 0xab_cdef));
    assert!(matches!(triangle.mapped(1 << 24), Form::Triangle(_)));
}
