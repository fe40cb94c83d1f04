//! Organs as instances: one mesh for each kind and colour, and a transform for each organ.

use std::collections::BTreeMap;

use glam::{Mat3, Quat, Vec3};

use super::materials::Materials;
use super::model::Model;
use super::primitive::Primitives;
use super::wind::fluttering;
use crate::geometry::tessellate::{Detail, Element};
use crate::geometry::{IndexedMesh, InstanceBatch, Organ, Shape};

/// The organs of one kind and colour.
#[derive(Default)]
pub struct Organs {
    pub name: String,
    pub mesh: Primitives,
    pub translations: Vec<Vec3>,
    pub rotations: Vec<[f32; 4]>,
    pub scales: Vec<Vec3>,
    /// The first three wind weights of each, or nothing. Its mesh has the fourth.
    pub wind: Vec<Vec3>,
}

impl Organs {
    /// Returns all those of a model, whose lengths are multiplied by `scale`.
    pub fn of(model: &Model, detail: Detail, materials: &Materials, scale: f32) -> Vec<Self> {
        let Model { geometry, skeleton, .. } = model;
        let mut all: BTreeMap<(usize, usize), Self> = BTreeMap::new();
        for (batch, InstanceBatch { mesh, organs }) in geometry.surfaces.batches.iter().enumerate()
        {
            let shared = |color: usize| {
                let IndexedMesh { vertices, triangles } = &mesh.levels[detail.organ_level()];
                let mut own = IndexedMesh::default();
                own.add(
                    Organ::new(Vec3::ZERO, Vec3::AXES, color as i16).vertices(vertices),
                    triangles,
                );
                own.vertices
                    .iter_mut()
                    .for_each(|own| own.color = geometry.look.wrap(own.color) as i32);
                let wind = skeleton.as_ref().map(|_| fluttering(vertices, Vec3::ZERO, Vec3::ZERO));
                let indices =
                    materials.of_element(Element::Shape(Shape::Organ(batch, 0)), geometry);
                let mut organs =
                    Self { name: format!("{}-color{color}", mesh.name), ..Self::default() };
                organs.mesh.add(&own, &wind.unwrap_or_default(), indices);
                organs
            };
            for organ in organs.iter().filter(|organ| organ.axes != [Vec3::ZERO; 3]) {
                let color = geometry.look.wrap(organ.color.into());
                let own = all.entry((batch, color)).or_insert_with(|| shared(color));
                let rotation = rotation(organ.axes);
                let along = |axis: usize| organ.axes[axis].dot(rotation.col(axis));
                own.translations.push(scale * organ.origin);
                own.rotations.push(Quat::from_mat3(&rotation).normalize().into());
                own.scales.push(scale * Vec3::from([0, 1, 2].map(along)));
                own.wind.extend(skeleton.as_ref().map(|skeleton| skeleton.near(organ.origin)));
            }
        }
        all.into_values().filter(|organs| !organs.mesh.0.is_empty()).collect()
    }
}

/// Returns a rotation whose axes lie along these perpendicular ones, of which some may have no length.
fn rotation(axes: [Vec3; 3]) -> Mat3 {
    let [x, y, z] = axes.map(Vec3::normalize_or_zero);
    let y = (y.try_normalize().or(z.cross(x).try_normalize()))
        .unwrap_or_else(|| (x + z).normalize_or(Vec3::X).any_orthonormal_vector());
    let z = (z.try_normalize().or(x.cross(y).try_normalize()))
        .unwrap_or_else(|| y.any_orthonormal_vector());
    Mat3::from_cols(y.cross(z), y, z)
}
