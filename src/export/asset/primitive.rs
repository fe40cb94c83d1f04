//! Triangles of one material, ready to be written.

use glam::{Affine3A, Vec3, Vec4};

use super::materials::Materials;
use super::wind::Skeleton;
use crate::geometry::tessellate::{Element, Mesher};
use crate::geometry::{IndexedMesh, Vertex};

#[derive(Clone, Default)]
pub struct Primitive {
    pub material: usize,
    pub mesh: IndexedMesh,
    /// The wind weights of each vertex, or nothing.
    pub wind: Vec<Vec4>,
}

/// A primitive for each material that some triangles have.
#[derive(Clone, Default)]
pub struct Primitives(pub Vec<Primitive>);

impl Primitives {
    /// About the memory that each triangle takes.
    pub const TRIANGLE_BYTES: u64 = 200;

    /// Meshes some elements. They have wind weights if there is a `skeleton`.
    pub fn of(
        elements: impl IntoIterator<Item = Element>,
        mesher: &Mesher,
        materials: &Materials,
        skeleton: Option<&Skeleton>,
    ) -> Self {
        let mut primitives = Self::default();
        let mut mesh = IndexedMesh::default();
        for element in elements {
            mesh.vertices.clear();
            mesh.triangles.clear();
            mesher.add(element, &mut mesh);
            let wind = skeleton.map(|skeleton| skeleton.weights(element, mesher, &mesh));
            let indices = materials.of_element(element, mesher.geometry);
            primitives.add(&mesh, &wind.unwrap_or_default(), indices);
        }
        primitives
    }

    /// Adds a mesh, given the material of each palette entry. A triangle has that of its first corner.
    pub fn add(&mut self, mesh: &IndexedMesh, wind: &[Vec4], materials: &[usize]) {
        let material = |vertex: &Vertex| materials[vertex.color as usize];
        let Some(first) = mesh.vertices.first().filter(|_| !mesh.triangles.is_empty()) else {
            return;
        };
        if mesh.vertices.iter().all(|vertex| material(vertex) == material(first)) {
            return self.with(material(first)).add(mesh, wind);
        }
        // For each vertex, the material and the index of its latest copy.
        let mut copies = vec![None; mesh.vertices.len()];
        for triangle in &mesh.triangles {
            let primitive = self.with(material(&mesh.vertices[triangle[0] as usize]));
            let corners = triangle.map(|corner| {
                let corner = corner as usize;
                copies[corner].take_if(|(material, _)| *material != primitive.material);
                let (_, copy) = *copies[corner].get_or_insert_with(|| {
                    primitive.mesh.vertices.push(mesh.vertices[corner]);
                    primitive.wind.extend(wind.get(corner));
                    (primitive.material, primitive.mesh.vertices.len() as u32 - 1)
                });
                copy
            });
            primitive.mesh.triangles.push(corners);
        }
    }

    fn with(&mut self, material: usize) -> &mut Primitive {
        let index = self.0.iter().position(|own| own.material == material).unwrap_or_else(|| {
            self.0.push(Primitive { material, ..Primitive::default() });
            self.0.len() - 1
        });
        &mut self.0[index]
    }

    pub fn append(&mut self, other: &Self) {
        other.0.iter().for_each(|own| self.with(own.material).add(&own.mesh, &own.wind));
    }

    /// Moves them by a rigid motion that may also magnify.
    pub fn transform(&mut self, by: &Affine3A) {
        for vertex in self.0.iter_mut().flat_map(|own| &mut own.mesh.vertices) {
            vertex.position = by.transform_point3(vertex.position);
            vertex.normal = by.transform_vector3(vertex.normal).normalize_or(vertex.normal);
        }
    }

    pub fn triangle_count(&self) -> u64 {
        self.0.iter().map(|own| own.mesh.triangles.len() as u64).sum()
    }
}

impl Primitive {
    fn add(&mut self, mesh: &IndexedMesh, wind: &[Vec4]) {
        self.mesh.add(mesh.vertices.iter().copied(), &mesh.triangles);
        self.wind.extend(wind);
    }

    /// Returns glTF's tangent at each vertex: the direction of its image's right, and the sign by which
    /// the normal's cross product with that gives the image's top.
    pub fn tangents(&self) -> Vec<[f32; 4]> {
        let IndexedMesh { vertices, triangles } = &self.mesh;
        let mut sums = vec![[Vec3::ZERO; 2]; vertices.len()];
        for triangle in triangles {
            let [a, b, c] = triangle.map(|corner| &vertices[corner as usize]);
            let [first, second] = [b, c].map(|corner| corner.position - a.position);
            let [first_uv, second_uv] = [b, c].map(|corner| corner.uv - a.uv);
            let sign = first_uv.perp_dot(second_uv).signum();
            let right = (first * second_uv.y - second * first_uv.y) * sign;
            let top = (first * second_uv.x - second * first_uv.x) * sign;
            for &corner in triangle {
                sums[corner as usize][0] += right;
                sums[corner as usize][1] += top;
            }
        }
        let tangent = |(&Vertex { normal, .. }, [right, top]): (&Vertex, [Vec3; 2])| {
            let right = right.normalize_or_zero().reject_from_normalized(normal);
            let right = right.try_normalize().unwrap_or_else(|| normal.any_orthonormal_vector());
            right.extend(if normal.cross(right).dot(top) < 0.0 { -1.0 } else { 1.0 }).to_array()
        };
        vertices.iter().zip(sums).map(tangent).collect()
    }
}
