//! The ground of a landscape: a grid over its hills. It is darker under trees, but has no shadows.

use glam::{DVec2, Vec2, Vec3, Vec3Swizzles};

use super::materials::Materials;
use super::primitive::{Primitive, Primitives};
use crate::geometry::{Geometry, IndexedMesh, Material, Terrain, Vertex};

/// How far the ground reaches beyond the plants, and the side of a cell, in tree heights.
const MARGIN: f64 = 0.5;
const CELL: f64 = 0.125;

/// The most cells along a side, at which indices still fit in 16 bits.
const MOST_CELLS: u64 = 254;

pub struct Ground {
    terrain: Terrain,
    /// Its least x and z, and its side.
    corner: DVec2,
    side: f64,
    material: usize,
    /// The palette index of the first of its colours.
    first_color: usize,
}

impl Ground {
    /// Adds its material and its colours to the others. Returns `None` if the geometry is no landscape.
    pub fn under(geometry: &Geometry, materials: &mut Materials) -> Option<Self> {
        let terrain = geometry.rough_terrain().filter(|_| !geometry.is_empty())?;
        let extent = geometry.extent();
        let margin = MARGIN * terrain.hills.tree_height;
        let side = f64::from(extent.size().xz().max_element()) + 2.0 * margin;
        let corner = extent.center().xz().as_dvec2() - 0.5 * side;
        let colors = Terrain::colors().map(|color| Vec3::from_slice(&color.linear()));
        let first_color = materials.palette.len();
        materials.palette.extend(colors);
        let shares = colors.map(|color| (color, 1.0));
        let material = materials.add_scene_material("ground", &Material::ground(), true, &shares);
        Some(Self { terrain, corner, side, material, first_color })
    }

    /// Returns a mesh of at most this many triangles, but at least two.
    pub fn mesh(&self, triangles: u64) -> Primitives {
        let hills = &self.terrain.hills;
        let finest = (self.side / (CELL * hills.tree_height)) as u64;
        let cells = (triangles / 2).isqrt().min(finest).clamp(1, MOST_CELLS) as u32;
        let cell = self.side / f64::from(cells);
        let mut mesh = IndexedMesh::default();
        for (row, column) in (0..=cells).flat_map(|row| (0..=cells).map(move |at| (row, at))) {
            let offset = cell * DVec2::new(column.into(), row.into());
            let at = self.corner + offset;
            let (height, normal) = hills.surface(at);
            let position = Vec3::new(at.x as f32, height as f32, at.y as f32);
            let [shade, _] = self.terrain.look_at(at, cell);
            let last = (self.terrain.palette.len() - 1) as f64;
            let color = self.first_color as i32 + (shade * last).round() as i32;
            let uv: Vec2 = (offset / (Material::GROUND_SIZE * hills.tree_height)).as_vec2();
            let far = mesh.vertices.len() as u32;
            let near = far + cells + 1;
            mesh.vertices.push(Vertex { uv, ..Vertex::new(position, normal.as_vec3(), color) });
            if row < cells && column < cells {
                mesh.triangles.extend([[far, near, far + 1], [far + 1, near, near + 1]]);
            }
        }
        Primitives(vec![Primitive { material: self.material, mesh, wind: Vec::new() }])
    }
}
