//! How much stem and leaf a plant has.

use std::f64::consts::FRAC_PI_4;

use glam::{DVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::mesh::OrganMesh;
use super::parts::{Form, Meshes, Part};
use super::plant::{CLUSTER, Geometry};
use super::shapes::Segment;
use super::span::Span;
use super::surfaces::Organ;

/// An organ is scaled evenly if the lengths of its axes differ by less than this share.
const EVEN: f64 = 1e-6;

#[derive(Clone, Copy, Debug, Default)]
pub struct Amounts {
    pub stem_length: f64,
    /// With each segment as a cylinder of the width that it starts with.
    pub stem_volume: f64,
    /// One side of the polygons, of the organs, and of the tubes whose contour is open.
    pub leaf_area: f64,
}

impl Amounts {
    pub fn of(geometry: &Geometry) -> Self {
        if let Some(instances) = &geometry.instances {
            return Self::of_part(&instances.root, &instances.meshes, &mut FxHashMap::default());
        }
        let surfaces = &geometry.surfaces;
        let of_triangle = |index: usize| {
            let is_polygon = !surfaces.is_in_tube(index);
            Self::of_leaf(if is_polygon { area(surfaces.triangles[index].corners) } else { 0.0 })
        };
        let organs = surfaces.batches.iter().map(|batch| {
            sum(batch.organs.len(), |index| Self::of_organ(&batch.organs[index], &batch.mesh))
        });
        let others = [
            sum(geometry.segments().len(), |index| Self::of_stem(&geometry.segments()[index])),
            sum(surfaces.spans.len(), |index| Self::of_span(&surfaces.spans[index])),
            sum(surfaces.triangles.len(), of_triangle),
        ];
        organs.chain(others).fold(Self::default(), Self::plus)
    }

    /// Returns the amounts of the same shapes, magnified.
    pub fn scaled(self, scale: f64) -> Self {
        Self {
            stem_length: self.stem_length * scale,
            stem_volume: self.stem_volume * scale.powi(3),
            leaf_area: self.leaf_area * scale.powi(2),
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            stem_length: self.stem_length + other.stem_length,
            stem_volume: self.stem_volume + other.stem_volume,
            leaf_area: self.leaf_area + other.leaf_area,
        }
    }

    fn of_part(part: &Part, meshes: &Meshes, known: &mut FxHashMap<*const Part, Self>) -> Self {
        if let Some(&amounts) = known.get(&std::ptr::from_ref(part)) {
            return amounts;
        }
        let own = part.shapes().map(|(form, _)| match form {
            Form::Segment(stem) => Self::of_stem(stem),
            Form::Sphere(_) => Self::default(),
            Form::Triangle(triangle) | Form::Mapped(_, triangle) => {
                Self::of_leaf(area(triangle.corners))
            }
            Form::Organ(batch, organ) => Self::of_organ(organ, &meshes[usize::from(*batch)]),
        });
        let children = part.posed().children();
        let placed =
            children.map(|(_, child)| Self::of_part(child.part, meshes, known).scaled(child.scale));
        let amounts = own.chain(placed).fold(Self::default(), Self::plus);
        known.insert(part, amounts);
        amounts
    }

    fn of_stem(stem: &Segment) -> Self {
        let stem_length =
            Vec3::from(stem.start()).as_dvec3().distance(Vec3::from(stem.end()).as_dvec3());
        let stem_volume = FRAC_PI_4 * f64::from(stem.width()).powi(2) * stem_length;
        Self { stem_length, stem_volume, leaf_area: 0.0 }
    }

    fn of_leaf(leaf_area: f64) -> Self {
        Self { leaf_area, ..Self::default() }
    }

    fn of_span(span: &Span) -> Self {
        if span.is_stem {
            return Self::of_stem(&span.chord());
        }
        let mut leaf_area = 0.0;
        if span.ends.iter().flat_map(|end| &end.contour).any(|contour| !contour.is_closed) {
            span.faces(|vertices, corners, _| {
                leaf_area += area(corners.map(|at| vertices[at].position))
            });
        }
        Self::of_leaf(leaf_area)
    }

    fn of_organ(organ: &Organ, mesh: &OrganMesh) -> Self {
        let scale = DVec3::from(organ.axes.map(|axis| axis.as_dvec3().length()));
        if scale.min_element() >= (1.0 - EVEN) * scale.max_element() {
            return Self::of_leaf(f64::from(mesh.area) * scale.x * scale.y);
        }
        let finest = &mesh.levels[0];
        let corner = |vertex: u32| finest.vertices[vertex as usize].position * scale.as_vec3();
        Self::of_leaf(finest.triangles.iter().map(|triangle| area(triangle.map(corner))).sum())
    }
}

fn area(corners: [Vec3; 3]) -> f64 {
    let [a, b, c] = corners.map(Vec3::as_dvec3);
    0.5 * (b - a).cross(c - a).length()
}

/// Sums the amounts of this many shapes, in an order that does not depend on threads.
fn sum(count: usize, of_shape: impl Fn(usize) -> Amounts + Sync) -> Amounts {
    let of_run = |first: usize| {
        (first..count.min(first + CLUSTER)).map(&of_shape).fold(Amounts::default(), Amounts::plus)
    };
    let runs: Vec<Amounts> = (0..count).into_par_iter().step_by(CLUSTER).map(of_run).collect();
    runs.into_iter().fold(Amounts::default(), Amounts::plus)
}
