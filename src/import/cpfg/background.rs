//! Reads a background scene: solids and polygons that stand around the plant.
//!
//! The file is a list of commands, each followed by its numbers, which work like OpenGL's.

use std::path::Path;

use glam::{Affine3A, Mat3A, Mat4, Quat, Vec3};

use super::colors::in_full_light;
use super::preprocess;
use crate::environment::Solid;
use crate::files::Sources;
use crate::geometry::{Bounds, Color, Prop, Triangle};
use crate::limits;
use crate::syntax::{Cursor, Diagnostic, Diagnostics, Parsed};
use crate::turtle::Triangulator;

/// Commands for the camera and the lights, which are ignored without a warning.
const NOT_NEEDED: [&str; 5] = ["clear", "light", "ortho", "perspective", "lookat"];

/// The colour before any `material`.
const GREY: Color = Color::rgb(200, 200, 200);

#[derive(Default)]
struct Reader {
    props: Vec<Prop>,
    triangles: usize,
    /// The colour of the present material, or `None` if it is wholly transparent.
    color: Option<Color>,
    matrix: Affine3A,
    stack: Vec<Affine3A>,
    /// Whether transformations apply to the projection, and so to no shape.
    is_projecting: bool,
}

/// Returns the shapes of the file. It warns of any command that it leaves out.
pub fn read(
    path: &Path,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Parsed<Vec<Prop>> {
    let code = preprocess::read(path, sources)?;
    sources.add_to_fingerprint(&code.text);
    let mut reader = Reader { color: Some(GREY), ..Reader::default() };
    let mut text = Cursor::new(&code.text);
    while let Some(name) = next_word(&mut text) {
        let mut numbers = Vec::new();
        let mut ahead = text;
        while let Some(Ok(number)) = next_word(&mut ahead).map(|word| word.as_str().parse()) {
            numbers.push(number);
            text = ahead;
        }
        if let Err(why) = reader.apply(&name.as_str().to_lowercase(), &numbers) {
            let warning = Diagnostic::warning(code.source_map.span(name.span()), why);
            diagnostics.push(warning.hint("the background scene is drawn without it"));
        }
    }
    Ok(reader.props)
}

fn next_word<'t>(text: &mut Cursor<'t>) -> Option<Cursor<'t>> {
    let is_gap = |c: char| c.is_whitespace() || c == ',';
    text.take_while(is_gap);
    Some(text.take_while(|c| !is_gap(c))).filter(|word| !word.as_str().is_empty())
}

impl Reader {
    fn apply(&mut self, name: &str, numbers: &[f32]) -> Result<(), String> {
        let points = || numbers.as_chunks().0.iter().copied().map(Vec3::from_array);
        let matrix = || Affine3A::from_mat4(Mat4::from_cols_slice(numbers));
        match (name, numbers) {
            _ if NOT_NEEDED.contains(&name) => {}
            ("matrixmode", &[mode, ..]) => self.is_projecting = mode != 0.0,
            ("material", _) if numbers.len() >= 16 => {
                let [ambient, diffuse, emitted] =
                    [0, 4, 12].map(|first| Vec3::from_slice(&numbers[first..]) * 255.0);
                self.color = (numbers[7] > 0.0).then(|| in_full_light(ambient, diffuse, emitted));
            }
            _ if self.is_projecting => {}
            ("loadidentity", _) => self.matrix = Affine3A::IDENTITY,
            ("loadmatrix", _) if numbers.len() >= 16 => self.matrix = matrix(),
            ("multmatrix" | "mulmatrix", _) if numbers.len() >= 16 => self.matrix *= matrix(),
            ("pushmatrix", _) => self.stack.push(self.matrix),
            ("popmatrix", _) => self.matrix = self.stack.pop().ok_or("no matrix was pushed")?,
            ("translate", &[x, y, z, ..]) => {
                self.matrix *= Affine3A::from_translation(Vec3::new(x, y, z))
            }
            ("scale", &[x, y, z, ..]) => self.matrix *= Affine3A::from_scale(Vec3::new(x, y, z)),
            ("rotate", &[degrees, x, y, z, ..]) => {
                let axis = Vec3::new(x, y, z).normalize_or_zero() * degrees.to_radians();
                self.matrix *= Affine3A::from_quat(Quat::from_scaled_axis(axis))
            }
            _ if self.triangles > limits::MESH_TRIANGLES => {
                let most = limits::MESH_TRIANGLES;
                return Err(format!("a background scene has at most {most} triangles"));
            }
            _ if numbers.iter().any(|number| !is_near(Vec3::splat(*number))) => {
                return Err(too_far());
            }
            ("sphere", &[radius, ..]) => {
                self.add(Solid::ellipsoid(Vec3::ZERO, Vec3::splat(radius)).triangles())?
            }
            ("cylinder", &[radius, height, ..]) => self.add(cone(radius, radius, height))?,
            ("cone", &[base, top, height, ..]) => self.add(cone(base, top, height))?,
            ("box" | "prism", &[x, y, z, ..]) => self.add(cuboid(Vec3::new(x, y, z)))?,
            ("rectangle", &[x, y, ..]) => {
                let corners = [[0.0, 0.0], [x, 0.0], [x, y], [0.0, y]];
                self.add(polygon(corners.map(|[x, y]| Vec3::new(x, y, 0.0))))?
            }
            _ if numbers.len() > 3 * limits::POLYGON_CORNERS => {
                return Err(format!("this has more than {} corners", limits::POLYGON_CORNERS));
            }
            ("polygon", _) if numbers.len() >= 9 => self.add(polygon(points()))?,
            ("polygonuv", _) if numbers.len() >= 18 => {
                self.add(smooth_polygon(points().collect()))?
            }
            ("mesh", _) if numbers.len() >= 12 => {
                let points: Vec<Vec3> = points().collect();
                let quads = points.array_windows().step_by(2);
                self.add(quads.flat_map(|&[a, b, c, d]| polygon([a, b, d, c])).collect())?
            }
            _ => {
                return Err(
                    "this is not a command of a background scene, or it lacks a value".into()
                );
            }
        }
        Ok(())
    }

    /// Adds a shape, with the present matrix and material.
    fn add(&mut self, shape: Vec<Triangle>) -> Result<(), String> {
        let Some(color) = self.color else { return Ok(()) };
        // The cofactor matrix transforms normals even if the shape is flattened.
        let Mat3A { x_axis: x, y_axis: y, z_axis: z } = self.matrix.matrix3;
        let turn = Mat3A::from_cols(y.cross(z), z.cross(x), x.cross(y));
        let place = |triangle: Triangle| {
            let corners = triangle.corners.map(|corner| self.matrix.transform_point3(corner));
            Triangle::new(corners, triangle.vertices().map(|vertex| turn * vertex.normal), 0)
        };
        let triangles: Vec<_> = shape.into_iter().map(place).filter(Triangle::has_area).collect();
        if !triangles.iter().flat_map(|triangle| triangle.corners).all(is_near) {
            return Err(too_far());
        }
        self.triangles += triangles.len();
        match self.props.last_mut().filter(|last| last.color == color) {
            Some(last) => last.triangles.extend(triangles),
            None => self.props.push(Prop { color, triangles }),
        }
        Ok(())
    }
}

fn is_near(point: Vec3) -> bool {
    point.abs().cmple(Vec3::splat(limits::SURROUNDINGS as f32)).all()
}

fn too_far() -> String {
    format!("this reaches past {:e} units", limits::SURROUNDINGS)
}

fn cuboid(corner: Vec3) -> Vec<Triangle> {
    Solid::Box(Bounds::of_balls([(Vec3::ZERO, 0.0), (corner, 0.0)])).triangles()
}

/// A cone along +y, with these radii.
fn cone(base: f32, top: f32, height: f32) -> Vec<Triangle> {
    let end = Vec3::Y * height;
    match [base.abs(), top.abs()] {
        [0.0, 0.0] => Vec::new(),
        [base, top] if base < top => Solid::frustum(end, Vec3::ZERO, top, base / top).triangles(),
        [base, top] => Solid::frustum(Vec3::ZERO, end, base, top / base).triangles(),
    }
}

fn polygon(corners: impl IntoIterator<Item = Vec3>) -> Vec<Triangle> {
    let mut triangles = Vec::new();
    Triangulator::default().fill(&Vec::from_iter(corners), 0, &mut triangles);
    triangles
}

/// A convex polygon, from each of its corners followed by the normal there.
fn smooth_polygon(vectors: Vec<Vec3>) -> Vec<Triangle> {
    let vertices = vectors.as_chunks::<2>().0;
    let fan = vertices[1..].array_windows().map(|&[second, third]| [vertices[0], second, third]);
    fan.map(|own| Triangle::new(own.map(|[at, _]| at), own.map(|[_, normal]| normal), 0)).collect()
}
