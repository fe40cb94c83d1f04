//! The ground of a landscape: a grid over its hills, and an image of its colours.

use glam::{DVec2, Vec2, Vec3, Vec3Swizzles};

use super::materials::{Coat, Finish};
use crate::error::Result;
use crate::geometry::{Geometry, IndexedMesh, Terrain, Vertex};
use crate::picture::Image;

/// How far the ground reaches beyond the plants, and the side of a cell, in tree heights.
const MARGIN: f64 = 0.5;
const CELL: f64 = 0.25;

const MOST_CELLS: u32 = 250;

/// The texels along a side of the image: for each cell, and at most.
const CELL_TEXELS: u32 = 8;
const MOST_TEXELS: u32 = 1024;

pub struct Ground {
    terrain: Terrain,
    /// Its least x and z, and its side.
    corner: DVec2,
    side: f64,
}

impl Ground {
    /// Returns `None` if the geometry is no landscape.
    pub fn under(geometry: &Geometry) -> Option<Self> {
        let terrain = geometry.rough_terrain().filter(|_| !geometry.is_empty())?;
        let extent = geometry.extent();
        let margin = MARGIN * terrain.hills.tree_height;
        let side = f64::from(extent.size().xz().max_element()) + 2.0 * margin;
        let corner = extent.center().xz().as_dvec2() - 0.5 * side;
        Some(Self { terrain, corner, side })
    }

    fn cells(&self) -> u32 {
        ((self.side / (CELL * self.terrain.hills.tree_height)) as u32).clamp(1, MOST_CELLS)
    }

    /// Returns a mesh of at most this many triangles, but at least two.
    pub fn mesh(&self, triangles: u64) -> IndexedMesh {
        let cells = (triangles / 2).isqrt().clamp(1, self.cells().into()) as u32;
        let mut mesh = IndexedMesh::default();
        for (row, column) in (0..=cells).flat_map(|row| (0..=cells).map(move |at| (row, at))) {
            let uv = Vec2::new(column as f32, row as f32) / cells as f32;
            let at = self.corner + self.side * uv.as_dvec2();
            let (height, normal) = self.terrain.hills.surface(at);
            let position = Vec3::new(at.x as f32, height as f32, at.y as f32);
            let far = mesh.vertices.len() as u32;
            let near = far + cells + 1;
            mesh.vertices.push(Vertex { uv, ..Vertex::new(position, normal.as_vec3(), 0) });
            if row < cells && column < cells {
                mesh.triangles.extend([[far, near, far + 1], [far + 1, near, near + 1]]);
            }
        }
        mesh
    }

    /// Its material. The ground is darker under trees, but their shadows are left to whatever draws it.
    pub fn finish(&self) -> Result<Finish> {
        let colors = Terrain::colors();
        let side = (CELL_TEXELS * self.cells()).next_power_of_two().min(MOST_TEXELS);
        let texel = self.side / f64::from(side);
        let mut image = Image::blank([side; 2])?;
        for (row, z) in image.rows_from([0, 0]).zip(0..) {
            for (pixel, x) in row.iter_mut().zip(0..) {
                let at = self.corner + texel * (DVec2::new(x.into(), z.into()) + 0.5);
                let [shade, _] = self.terrain.look_at(at, texel);
                *pixel = colors[(shade * (colors.len() - 1) as f64).round() as usize].rgba();
            }
        }
        Ok(Finish {
            name: "ground".to_owned(),
            roughness: 1.0,
            translucency: 0.0,
            color: Vec3::from_slice(&colors[colors.len() / 2].linear()),
            coat: Coat::Baked { image, is_cut_out: false },
        })
    }
}
