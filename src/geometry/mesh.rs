//! The shape of one kind of organ, at three levels of detail.
//!
//! In a mesh's own frame the turtle heads along +y, with its up along +z.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use super::{Bounds, Triangle};

/// From the finest.
pub const LEVELS: usize = 3;

/// In place of a vertex's palette index: whatever the organ's is.
pub const ORGAN_COLOR: i32 = i32::MIN;

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Vertex {
    pub position: Vec3,
    /// What the colour is multiplied by, as for a pale midrib.
    pub shade: f32,
    pub normal: Vec3,
    pub color: i32,
}

#[derive(Clone, Debug, Default)]
pub struct Level {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

#[derive(Clone, Debug)]
pub struct Mesh {
    pub levels: [Level; LEVELS],
    /// Of a ball around it.
    pub center: Vec3,
    pub radius: f32,
    /// Its outermost vertices, starting with those along each axis in turn.
    pub outline: Vec<Vec3>,
    /// Where the turtle goes on from.
    pub tip: Vec3,
}

impl Level {
    /// Adds a smooth surface, whose `point` and shade are known over the unit square, as a grid of `cells`.
    pub fn add_patch(&mut self, cells: [u32; 2], color: i32, point: impl Fn(Vec2) -> (Vec3, f32)) {
        const STEP: f32 = 2e-3;
        let (first, [rows, columns]) = (self.vertices.len() as u32, cells);
        for index in 0..(rows + 1) * (columns + 1) {
            let at = Vec2::new(
                (index / (columns + 1)) as f32 / rows as f32,
                (index % (columns + 1)) as f32 / columns as f32,
            );
            // An edge may shrink to a point, where only a little way in has a normal.
            let inside = at.clamp(Vec2::splat(5.0 * STEP), Vec2::splat(1.0 - 5.0 * STEP));
            let slope = |axis: Vec2| {
                (point(inside + STEP * axis).0 - point(inside - STEP * axis).0).normalize_or_zero()
            };
            let (position, shade) = point(at);
            self.vertices.push(Vertex {
                position,
                shade,
                normal: slope(Vec2::Y).cross(slope(Vec2::X)).normalize_or(Vec3::Z),
                color,
            });
        }
        for cell in 0..rows * columns {
            let corner = first + cell / columns * (columns + 1) + cell % columns;
            let [a, b, c, d] = [corner, corner + 1, corner + columns + 2, corner + columns + 1];
            // Mirrored halves keep a leaf symmetric.
            for triangle in if 2 * (cell % columns) < columns {
                [[a, b, d], [b, c, d]]
            } else {
                [[a, b, c], [a, c, d]]
            } {
                if self.area_of(triangle) > 0.0 {
                    self.triangles.push(triangle);
                }
            }
        }
    }

    fn area_of(&self, triangle: [u32; 3]) -> f32 {
        let [a, b, c] = triangle.map(|index| self.vertices[index as usize].position);
        0.5 * (b - a).cross(c - a).length()
    }

    pub fn area(&self) -> f32 {
        self.triangles.iter().map(|&triangle| self.area_of(triangle)).sum()
    }
}

impl Mesh {
    /// A coarse level cuts corners, so it is enlarged to cover as much as the finest.
    pub fn new(mut levels: [Level; LEVELS]) -> Self {
        let bounds = levels[0].vertices.iter().fold(Bounds::default(), |all, vertex| {
            all.union(Bounds::of_ball(vertex.position, 0.0))
        });
        let (center, area) = (bounds.center(), levels[0].area());
        for level in &mut levels[1..] {
            let growth = (area / level.area().max(f32::MIN_POSITIVE)).sqrt().clamp(1.0, 1.4);
            level
                .vertices
                .iter_mut()
                .for_each(|vertex| vertex.position = center.lerp(vertex.position, growth));
        }
        let points = || levels[0].vertices.iter().map(|vertex| vertex.position);
        let farthest = |toward: Vec3| {
            points().max_by(|a, b| a.dot(toward).total_cmp(&b.dot(toward))).unwrap_or_default()
        };
        let mut outline: Vec<Vec3> =
            Vec3::AXES.iter().flat_map(|&axis| [farthest(axis), farthest(-axis)]).collect();
        for index in 0..125 {
            let point = farthest(
                Vec3::new((index % 5) as f32, (index / 5 % 5) as f32, (index / 25) as f32) - 2.0,
            );
            if !outline.contains(&point) {
                outline.push(point);
            }
        }
        let radius = points().map(|point| point.distance(center)).fold(0.0, f32::max);
        Self { levels, center, radius, outline, tip: Vec3::ZERO }
    }

    /// The same at every level. A facet whose palette index is zero takes the organ's.
    pub fn of_triangles(triangles: &[Triangle]) -> Self {
        let vertices = triangles.iter().flat_map(Triangle::vertices).map(|vertex| Vertex {
            color: if vertex.color == 0 { ORGAN_COLOR } else { vertex.color },
            ..vertex
        });
        let triangles =
            (0..triangles.len() as u32).map(|index| [0, 1, 2].map(|corner| 3 * index + corner));
        let level = Level { vertices: vertices.collect(), triangles: triangles.collect() };
        Self::new([level.clone(), level.clone(), level])
    }
}

/// The weights of a cubic's four control points, from its start at 0 to its end at 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Basis {
    #[default]
    Bezier,
    BSpline,
    Cardinal,
}

impl Basis {
    pub fn weights(self, t: f32) -> [f32; 4] {
        let s = 1.0 - t;
        match self {
            Self::Bezier => [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t],
            Self::BSpline => {
                [s * s * s, 4.0 + t * t * (3.0 * t - 6.0), 4.0 + s * s * (3.0 * s - 6.0), t * t * t]
                    .map(|weight| weight / 6.0)
            }
            Self::Cardinal => [
                -s * s * t,
                2.0 + t * t * (3.0 * t - 5.0),
                2.0 + s * s * (3.0 * s - 5.0),
                -s * t * t,
            ]
            .map(|weight| weight / 2.0),
        }
    }

    pub fn curve(self, points: [Vec3; 4], t: f32) -> Vec3 {
        points.into_iter().zip(self.weights(t)).map(|(point, weight)| point * weight).sum()
    }

    /// `at.x` runs from row to row.
    pub fn surface(self, rows: &[[Vec3; 4]; 4], at: Vec2) -> Vec3 {
        self.curve(rows.map(|row| self.curve(row, at.y)), at.x)
    }
}
