//! Indexed triangle meshes, and the mesh that the organs of one kind share.

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, UVec3, Vec2, Vec3};

use super::bounds::Bounds;
use super::material::Material;

/// The number of levels of detail of an organ. Level 0 is the finest.
pub const LEVELS: usize = 3;

/// The palette index of a vertex that takes its colour from the organ that places it.
pub const ORGAN_COLOR: i32 = i32::MIN;

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Vertex {
    pub position: Vec3,
    /// A factor on the colour, as for a leaf's pale midrib.
    pub shade: f32,
    pub normal: Vec3,
    /// A palette index.
    pub color: i32,
    /// Texture coordinates.
    pub uv: Vec2,
}

impl Vertex {
    pub fn new(position: Vec3, normal: Vec3, color: i32) -> Self {
        Self { position, shade: 1.0, normal, color, uv: Vec2::ZERO }
    }

    /// The shaded colour in linear RGB. The vertex's index must lie within the linear `palette`.
    pub fn linear_color(&self, palette: &[[f32; 4]]) -> [f32; 3] {
        let [red, green, blue, _] = palette[self.color as usize];
        [red, green, blue].map(|channel| (channel * self.shade).min(1.0))
    }
}

/// Returns the texture coordinates of a point, for an upright image between these least and greatest corners.
pub fn flat_uv(point: Vec2, [min, max]: [Vec2; 2]) -> Vec2 {
    let from_top_left = Vec2::new(point.x - min.x, max.y - point.y);
    (from_top_left / (max - min).max(Vec2::splat(f32::MIN_POSITIVE))).clamp(Vec2::ZERO, Vec2::ONE)
}

#[derive(Clone, Debug, Default)]
pub struct IndexedMesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

impl IndexedMesh {
    /// Adds vertices, and triangles whose indices count from the first of those vertices.
    pub fn add(&mut self, vertices: impl IntoIterator<Item = Vertex>, triangles: &[[u32; 3]]) {
        let first = self.vertices.len() as u32;
        self.vertices.extend(vertices);
        self.triangles.extend(triangles.iter().map(|corners| corners.map(|at| first + at)));
    }

    /// Adds a smooth surface as a grid of rows by columns of `cells`. `point` gives the position
    /// and the shade at each point of the unit square. A texture covers it once, with its first row at the bottom.
    pub fn add_patch(&mut self, cells: [u32; 2], color: i32, point: impl Fn(Vec2) -> (Vec3, f32)) {
        /// The step of the finite differences that give the normals.
        const STEP: f32 = 2e-3;
        let first = self.vertices.len() as u32;
        let [rows, columns] = cells;
        for index in 0..(rows + 1) * (columns + 1) {
            let node = UVec2::new(index / (columns + 1), index % (columns + 1));
            let at = node.as_vec2() / UVec2::from(cells).as_vec2();
            // An edge may shrink to a point with no normal, so normals are taken just inside.
            let inside = at.clamp(Vec2::splat(5.0 * STEP), Vec2::splat(1.0 - 5.0 * STEP));
            let slope = |axis: Vec2| {
                (point(inside + STEP * axis).0 - point(inside - STEP * axis).0).normalize_or_zero()
            };
            let (position, shade) = point(at);
            let normal = slope(Vec2::Y).cross(slope(Vec2::X)).normalize_or(Vec3::Z);
            let uv = Vec2::new(at.y, 1.0 - at.x);
            self.vertices.push(Vertex { position, shade, normal, color, uv });
        }
        for cell in 0..rows * columns {
            let corner = first + cell / columns * (columns + 1) + cell % columns;
            let [a, b, c, d] = [corner, corner + 1, corner + columns + 2, corner + columns + 1];
            // The two halves split their cells on opposite diagonals, to keep a leaf symmetric.
            let is_left = 2 * (cell % columns) < columns;
            for triangle in if is_left { [[a, b, d], [b, c, d]] } else { [[a, b, c], [a, c, d]] } {
                if self.area_of(triangle) > 0.0 {
                    self.triangles.push(triangle);
                }
            }
        }
    }

    pub fn area_of(&self, triangle: [u32; 3]) -> f32 {
        let [a, b, c] = triangle.map(|index| self.vertices[index as usize].position);
        0.5 * (b - a).cross(c - a).length()
    }

    pub fn area(&self) -> f32 {
        self.triangles.iter().map(|&triangle| self.area_of(triangle)).sum()
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of_balls(self.vertices.iter().map(|vertex| (vertex.position, 0.0)))
    }
}

/// The shape of one kind of organ. In its own frame the turtle heads along +y, with its up along +z.
#[derive(Clone, Debug)]
pub struct OrganMesh {
    /// The name by which a scene gives it a material.
    pub name: String,
    pub material: Option<Material>,
    /// Whether it is a built-in blade, which takes the outline of a cut-out.
    pub is_blade: bool,
    /// For a blade that has done so, its former shape, to draw where there are no textures.
    pub bare: Option<Box<Self>>,
    pub levels: [IndexedMesh; LEVELS],
    /// The centre and radius of a bounding ball.
    pub center: Vec3,
    pub radius: f32,
    /// The area of the finest level. Dressing takes away what its material cuts out.
    pub area: f32,
    /// The outermost vertices. The first six are the farthest along +x, -x, +y, -y, +z and -z.
    pub outline: Vec<Vec3>,
    /// The point that the turtle goes on from after drawing the organ.
    pub tip: Vec3,
}

impl OrganMesh {
    /// Coarse levels cut corners, so each is enlarged to about the area of the finest.
    pub fn new(mut levels: [IndexedMesh; LEVELS]) -> Self {
        let center = levels[0].bounds().center();
        let area = levels[0].area();
        for level in &mut levels[1..] {
            let growth = (area / level.area().max(f32::MIN_POSITIVE)).sqrt().clamp(1.0, 1.4);
            for vertex in &mut level.vertices {
                vertex.position = center.lerp(vertex.position, growth);
            }
        }
        let points = || levels[0].vertices.iter().map(|vertex| vertex.position);
        let farthest = |toward: Vec3| {
            points().max_by(|a, b| a.dot(toward).total_cmp(&b.dot(toward))).unwrap_or_default()
        };
        let mut outline: Vec<Vec3> =
            Vec3::AXES.iter().flat_map(|&axis| [farthest(axis), farthest(-axis)]).collect();
        // Look toward each point of a 5 by 5 by 5 grid around the origin.
        for index in 0..125 {
            let point = farthest(UVec3::new(index % 5, index / 5 % 5, index / 25).as_vec3() - 2.0);
            if !outline.contains(&point) {
                outline.push(point);
            }
        }
        let radius = points().map(|point| point.distance(center)).fold(0.0, f32::max);
        Self {
            name: String::new(),
            material: None,
            is_blade: false,
            bare: None,
            levels,
            center,
            radius,
            area,
            outline,
            tip: Vec3::ZERO,
        }
    }

    /// Returns it with texture coordinates that lay an image over it, as it is seen from the turtle's up.
    pub fn mapped_flat(mut self) -> Self {
        let Bounds { min, max } = self.levels[0].bounds();
        for vertex in self.levels.iter_mut().flat_map(|level| &mut level.vertices) {
            vertex.uv = flat_uv(vertex.position.truncate(), [min.truncate(), max.truncate()]);
        }
        self
    }

    /// A point on its surface, near its centre.
    pub fn middle(&self) -> Vec3 {
        let IndexedMesh { vertices, triangles } = &self.levels[0];
        let centroid = |corners: &[u32; 3]| {
            corners.iter().map(|&at| vertices[at as usize].position).sum::<Vec3>() / 3.0
        };
        let distance = |point: &Vec3| point.distance_squared(self.center);
        let centroids = triangles.iter().map(centroid);
        centroids.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(self.center)
    }

    /// Whether every level has triangles.
    pub fn is_drawn(&self) -> bool {
        self.levels.iter().all(|level| !level.triangles.is_empty())
    }

    /// Returns it with other palette indices for the vertices that have their own.
    pub fn recolored(&self, color: impl Fn(i32) -> i16) -> Self {
        let mut mesh = self.clone();
        for vertex in mesh.levels.iter_mut().flat_map(|level| &mut level.vertices) {
            if vertex.color != ORGAN_COLOR {
                vertex.color = color(vertex.color).into();
            }
        }
        mesh
    }
}
