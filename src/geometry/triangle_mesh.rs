//! A tessellated plant in plain arrays, for callers of the library.

use rayon::prelude::*;

use super::mesh::IndexedMesh;
use super::plant::Geometry;
use super::tessellate::{Detail, Run, mesh_size, runs};
use crate::error::{Error, ErrorKind, Result};
use crate::limits;

/// An indexed triangle mesh, with a position, a normal and a colour at each vertex.
///
/// It has the triangles that a plain glTF or OBJ file of the plant has, apart from a landscape's ground.
/// Each limb, which is a chain of segments, is one closed tube. Polygons and leaves are sheets, to be
/// drawn from both sides. So that twigs stay visible, stems are widened to at least 0.15% of their own
/// tree's radius.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TriangleMesh {
    positions: Vec<[f32; 3]>,
    normals: Vec<[f32; 3]>,
    colors: Vec<[f32; 3]>,
    triangles: Vec<[u32; 3]>,
}

impl TriangleMesh {
    /// The position of each vertex.
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.positions
    }

    /// The normal of each vertex, of length 1.
    pub fn normals(&self) -> &[[f32; 3]] {
        &self.normals
    }

    /// The colour of each vertex, as linear red, green and blue from 0 to 1. It is the palette's
    /// colour with an organ's own shading, such as the pale midrib of a leaf. Where there is an image,
    /// it is that image's mean colour.
    pub fn colors(&self) -> &[[f32; 3]] {
        &self.colors
    }

    /// The vertex indices of each triangle, anticlockwise as seen from the side its normals face.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    fn append(&mut self, part: &IndexedMesh, palette: &[[f32; 4]]) {
        let first = self.positions.len() as u32;
        self.positions.extend(part.vertices.iter().map(|vertex| vertex.position.to_array()));
        self.normals.extend(part.vertices.iter().map(|vertex| vertex.normal.to_array()));
        self.colors.extend(part.vertices.iter().map(|vertex| vertex.linear_color(palette)));
        self.triangles.extend(part.triangles.iter().map(|corners| corners.map(|at| first + at)));
    }
}

impl Geometry {
    /// Tessellates every stem, sphere, polygon, tube and organ into one mesh.
    ///
    /// # Errors
    /// A mesh of more than 4 GiB is refused with [`ErrorKind::Memory`] before any of it is made.
    /// There is no such limit on [`mesh_parts`](Self::mesh_parts).
    pub fn mesh(&self, detail: Detail) -> Result<TriangleMesh> {
        let [vertices, triangles] = mesh_size(self, detail);
        // Each entry of each array is 12 bytes. The limit also keeps vertex indices within 32 bits.
        if 12 * (3 * vertices + triangles) > limits::DEFAULT_MEMORY {
            let message = format!("a mesh of {triangles} triangles would take more than 4 GiB");
            let hint = "ask for less detail or an earlier step, or take the mesh in parts";
            return Err(Error::new(message, hint).with_kind(ErrorKind::Memory));
        }
        let mut mesh = TriangleMesh {
            positions: Vec::with_capacity(vertices as usize),
            normals: Vec::with_capacity(vertices as usize),
            colors: Vec::with_capacity(vertices as usize),
            triangles: Vec::with_capacity(triangles as usize),
        };
        let palette = self.look.linear_palette();
        let mut runs = runs(self, detail);
        while runs.len() > 0 {
            let wave: Vec<Run> = runs.by_ref().take(2 * rayon::current_num_threads()).collect();
            let parts: Vec<IndexedMesh> = wave.par_iter().map(|run| run.mesh()).collect();
            parts.iter().for_each(|part| mesh.append(part, &palette));
        }
        Ok(mesh)
    }

    /// The triangles of [`mesh`](Self::mesh), in the same order, as a series of small meshes. Each
    /// is made when it is asked for, so a plant of any size takes little memory.
    pub fn mesh_parts(&self, detail: Detail) -> impl Iterator<Item = TriangleMesh> {
        let palette = self.look.linear_palette();
        let parts = runs(self, detail).map(|run| run.mesh());
        parts.filter(|part| !part.triangles.is_empty()).map(move |part| {
            let mut mesh = TriangleMesh::default();
            mesh.append(&part, &palette);
            mesh
        })
    }
}
