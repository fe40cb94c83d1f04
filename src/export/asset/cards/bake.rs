//! Draws the image of one card, and finds the outline that holds it.

use std::f32::consts::TAU;

use glam::{Affine2, DAffine3, FloatExt, Mat2, Quat, UVec2, Vec2, Vec3, Vec3Swizzles};

use super::foliage::Foliage;
use crate::expr::RandomKey;
use crate::geometry::tessellate::Element;
use crate::geometry::{Color, IndexedMesh};

/// The number of directions that the edges of an outline may face.
const DIRECTIONS: usize = 24;

/// The samples along each side of a texel.
const SAMPLES: u32 = 2;

/// The clear texels around an image, which keep it apart from its neighbours in the atlas.
pub const BORDER: u32 = 2;

/// The shade of a leaf that stood edge on to its card, and of one that faced it. It tells leaves apart.
const FACING_SHADES: [f32; 2] = [0.7, 1.05];

/// The shape of a card.
#[derive(Clone, Copy, PartialEq)]
pub enum Outline {
    /// The smallest triangle around a spray, whose leaves are turned to lie flat in it.
    Triangle,
    /// The rectangle around all that is seen along one axis.
    Rectangle,
}

impl Outline {
    /// Its corners in the unit square, anticlockwise.
    pub fn corners(self) -> &'static [Vec2] {
        match self {
            Self::Triangle => &[Vec2::ZERO, Vec2::X, Vec2::Y],
            Self::Rectangle => &[Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y],
        }
    }

    /// Returns the map from the unit square to the outline, given how far a picture `reaches` in each
    /// of the directions.
    fn around(self, reaches: [f32; DIRECTIONS]) -> Affine2 {
        const HALF: usize = DIRECTIONS / 2;
        let corner = |a: usize, b: usize| {
            let edges = Mat2::from_cols(direction(a), direction(b)).transpose();
            edges.inverse() * Vec2::new(reaches[a], reaches[b])
        };
        let through =
            |[origin, x, y]: [Vec2; 3]| Affine2::from_cols(x - origin, y - origin, origin);
        if self == Self::Rectangle {
            let [right, top, left, bottom] = [0, 1, 2, 3].map(|side| side * DIRECTIONS / 4);
            return through([corner(left, bottom), corner(bottom, right), corner(top, left)]);
        }
        // Three edges close a triangle if each faces less than half a turn on from the one before.
        let pairs = (0..HALF).flat_map(|a| (a + 1..a + HALF).map(move |b| (a, b)));
        let triangles = pairs.flat_map(|(a, b)| {
            let closing = a + HALF + 1..DIRECTIONS.min(b + HALF);
            closing.map(move |c| through([corner(a, b), corner(b, c), corner(c, a)]))
        });
        let area = |map: &Affine2| map.matrix2.determinant();
        triangles.min_by(|a, b| area(a).total_cmp(&area(b))).expect("there are such edges")
    }
}

fn direction(index: usize) -> Vec2 {
    Vec2::from_angle(TAU * index as f32 / DIRECTIONS as f32)
}

/// The image of a card.
pub struct Baked {
    /// Maps the unit square to the card's plane.
    pub placement: Affine2,
    /// A square of sRGB texels, with its border.
    pub texels: Vec<[u8; 4]>,
    /// The share of the outline that is not cut away.
    pub coverage: f32,
}

/// Draws elements on a square of this `side`. `to_card` puts the card in the x-y plane.
pub fn bake(
    foliage: &Foliage,
    elements: &[Element],
    to_card: DAffine3,
    outline: Outline,
    side: u32,
) -> Baked {
    let meshes =
        || elements.iter().map(|&element| (element, in_card(foliage, element, to_card, outline)));
    let directions: [Vec2; DIRECTIONS] = std::array::from_fn(direction);
    let mut reaches = [f32::MIN; DIRECTIONS];
    for vertex in meshes().flat_map(|(_, mesh)| mesh.vertices) {
        for (reach, direction) in reaches.iter_mut().zip(directions) {
            *reach = reach.max(vertex.position.xy().dot(direction));
        }
    }
    let placement = outline.around(reaches);

    let inner = (SAMPLES * (side - 2 * BORDER)) as f32;
    let to_samples = Affine2::from_translation(Vec2::splat((SAMPLES * BORDER) as f32))
        * Affine2::from_scale(Vec2::splat(inner))
        * placement.inverse();
    // The depth and the colour of the nearest surface at each sample.
    let mut samples: Vec<Option<(f32, Vec3)>> = vec![None; (SAMPLES * side).pow(2) as usize];
    for (element, mesh) in meshes() {
        for &triangle in &mesh.triangles {
            let corners = triangle.map(|corner| mesh.vertices[corner as usize].position);
            let depths = Vec3::from(corners.map(|corner| corner.z));
            let corners = corners.map(|corner| to_samples.transform_point2(corner.xy()));
            rasterize(corners, SAMPLES * side, |index, weights| {
                let depth = depths.dot(weights);
                if samples[index].is_none_or(|(nearest, _)| depth > nearest)
                    && let Some(color) = foliage.color(element, &mesh, triangle, weights)
                {
                    samples[index] = Some((depth, color));
                }
            });
        }
    }
    let area = inner * inner * if outline == Outline::Triangle { 0.5 } else { 1.0 };
    let coverage = samples.iter().flatten().count() as f32 / area;
    Baked { placement, texels: resolve(&samples, side), coverage }
}

/// Returns an element's mesh in the frame of a card.
fn in_card(
    foliage: &Foliage,
    element: Element,
    to_card: DAffine3,
    outline: Outline,
) -> IndexedMesh {
    let is_spray = outline == Outline::Triangle;
    let mut mesh = if is_spray { &foliage.fine } else { &foliage.coarse }.mesh(element);
    // A leaf that was only projected would lose some of its area, and lose more as the card is seen aslant.
    if let Some(leaf) = is_spray.then(|| foliage.moments(element)).flatten()
        && leaf.sheets > 0
    {
        let facing = to_card.matrix3.row(2).normalize().as_vec3();
        let normal = leaf.axes(RandomKey::default()).directions.z_axis.as_vec3();
        let turn = Quat::from_rotation_arc(normal * normal.dot(facing).signum(), facing);
        let center = leaf.center.as_vec3();
        let shade = FACING_SHADES[0].lerp(FACING_SHADES[1], normal.dot(facing).powi(2));
        for vertex in &mut mesh.vertices {
            vertex.position = center + turn * (vertex.position - center);
            vertex.shade *= shade;
        }
    }
    for vertex in &mut mesh.vertices {
        vertex.position = to_card.transform_point3(vertex.position.as_dvec3()).as_vec3();
    }
    mesh
}

/// Calls `cover` with the index and the barycentric weights of each sample of a square that is in a triangle.
fn rasterize([a, b, c]: [Vec2; 3], side: u32, mut cover: impl FnMut(usize, Vec3)) {
    let area = (b - a).perp_dot(c - a);
    let first = (a.min(b).min(c) - 0.5).ceil().as_uvec2();
    let end = (a.max(b).max(c) + 0.5).floor().as_uvec2().min(UVec2::splat(side));
    for y in first.y..end.y {
        for x in first.x..end.x {
            let at = Vec2::new(x as f32, y as f32) + 0.5;
            let [a, b, c] = [a - at, b - at, c - at];
            let weights = Vec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)) / area;
            if weights.cmpge(Vec3::ZERO).all() && area != 0.0 {
                cover((y * side + x) as usize, weights);
            }
        }
    }
}

/// Averages samples into texels. Clear texels take the mean colour, so that filtering leaves no fringe.
fn resolve(samples: &[Option<(f32, Vec3)>], side: u32) -> Vec<[u8; 4]> {
    let mean = |colors: &mut dyn Iterator<Item = &(f32, Vec3)>| {
        let sum: glam::Vec4 = colors.map(|(_, color)| color.extend(1.0)).sum();
        (sum.w > 0.0).then(|| (Color::from_linear(sum.truncate() / sum.w).rgba(), sum.w))
    };
    let (clear, _) = mean(&mut samples.iter().flatten()).unwrap_or_default();
    let texel = |index: u32| {
        let first = SAMPLES * (index / side * SAMPLES * side + index % side);
        let rows = (0..SAMPLES).map(|row| (first + row * SAMPLES * side) as usize);
        let own = &mut rows.flat_map(|start| &samples[start..][..SAMPLES as usize]).flatten();
        let ([red, green, blue, _], count) = mean(own).unwrap_or((clear, 0.0));
        // The root of the coverage keeps a twig that is thinner than a texel from being cut away.
        [red, green, blue, (255.0 * count.sqrt() / SAMPLES as f32).round() as u8]
    };
    (0..side * side).map(texel).collect()
}
