//! Reads the shape of an obstacle or an envelope.

use std::path::PathBuf;
use std::sync::Arc;

use glam::Vec3;

use super::number;
use crate::environment::{Mesh, Solid};
use crate::expr::{Expr, Names};
use crate::files::Sources;
use crate::geometry::Bounds;
use crate::syntax::{Cursor, Diagnostic, Parsed, Span};
use crate::{import, limits};

#[derive(Clone, Debug)]
enum Kind {
    Box,
    Sphere,
    Ellipsoid,
    Cylinder,
    Cone,
    Mesh(Arc<Mesh>),
}

/// Each built-in kind, and how it is written after its name.
const KINDS: [(Kind, &str, &str); 5] = [
    (Kind::Box, "box", "(x0, y0, z0) (x1, y1, z1)"),
    (Kind::Sphere, "sphere", "(x, y, z) radius"),
    (Kind::Ellipsoid, "ellipsoid", "(x, y, z) (rx, ry, rz)"),
    (Kind::Cylinder, "cylinder", "(x0, y0, z0) (x1, y1, z1) radius"),
    (Kind::Cone, "cone", "(x0, y0, z0) (x1, y1, z1) radius"),
];

/// A solid as it is written, with numbers that may depend on the scene's parameters.
#[derive(Debug)]
pub struct WrittenSolid {
    kind: Kind,
    numbers: Vec<Expr>,
    span: Span,
}

/// The OBJ files that have been read, so that one which is placed many times is stored once.
#[derive(Default)]
pub struct MeshFiles {
    meshes: Vec<(PathBuf, Arc<Mesh>)>,
    triangles: usize,
}

impl MeshFiles {
    fn read(&mut self, name: Cursor, sources: &mut Sources) -> Parsed<Arc<Mesh>> {
        let path = sources.beside(0, name.as_str());
        if let Some((_, mesh)) = self.meshes.iter().find(|(known, _)| *known == path) {
            return Ok(mesh.clone());
        }
        let room = limits::MESH_TRIANGLES - self.triangles;
        let surface = sources.data(&path, name.span(), |text| import::obj(text, room))?;
        self.triangles += surface.triangles.len();
        let mesh = Mesh::new(surface);
        self.meshes.push((path, mesh.clone()));
        Ok(mesh)
    }
}

impl WrittenSolid {
    /// Reads `sphere (0, 5, 0) 2` and its like, or `rock.obj at (0, 5, 0) scale 2`.
    pub fn parse(
        whole: Cursor,
        names: &Names,
        files: &mut MeshFiles,
        sources: &mut Sources,
    ) -> Parsed<Self> {
        let span = whole.span();
        let mut text = whole;
        if let Some(at) = whole.as_str().to_ascii_lowercase().rfind(".obj") {
            let (file, rest) = whole.split_at(at + ".obj".len());
            let numbers = placement(rest, names)?;
            return Ok(Self { kind: Kind::Mesh(files.read(file, sources)?), numbers, span });
        }
        let Some((kind, name, form)) = KINDS.iter().find(|(_, name, _)| text.eat_word(name)) else {
            let name = text.name().unwrap_or_default().0;
            let hint = "write `box`, `sphere`, `ellipsoid`, `cylinder`, `cone`, or a file such as `rock.obj`";
            let error = whole.error(format!("`{}` is not a shape", whole.excerpt()));
            return Err(error.suggest(&name, KINDS.map(|(_, name, _)| name), hint));
        };
        let hint = format!("write `{name} {form}`");
        let mut numbers = Vec::new();
        for _ in form.matches('(') {
            numbers.extend(point(&mut text, names, &hint)?);
            text.eat(",");
        }
        if form.ends_with(')') {
            text.expect_end(&hint)?;
        } else if text.is_blank() {
            return Err(text.expected("a radius").hint(hint));
        } else {
            numbers.push(number::parse(text, names, false)?);
        }
        Ok(Self { kind: kind.clone(), numbers, span })
    }

    /// Returns the solid for these values of the scene's numbers, or `None` if it has a radius of 0.
    pub fn bind(&self, values: &[f64]) -> Parsed<Option<Solid>> {
        let numbers = self.numbers.iter().map(|expr| value_of(expr, values).map(|own| own as f32));
        let numbers: Vec<f32> = numbers.collect::<Parsed<_>>()?;
        let first = Vec3::from_slice(&numbers);
        let second = || Vec3::from_slice(&numbers[3..]);
        let size = match self.kind {
            Kind::Box => 1.0,
            Kind::Ellipsoid => second().min_element(),
            _ => numbers[numbers.len() - 1],
        };
        let error = |message: &str, hint: &str| Diagnostic::error(self.span, message).hint(hint);
        if size < 0.0 {
            return Err(error(
                "this shape's size is negative",
                "a radius or scale is zero or more",
            ));
        }
        let solid = match &self.kind {
            Kind::Box => Solid::Box(Bounds::of_balls([(first, 0.0), (second(), 0.0)])),
            Kind::Sphere => Solid::sphere(first, size),
            Kind::Ellipsoid => Solid::ellipsoid(first, second()),
            Kind::Cylinder => Solid::frustum(first, second(), size, 1.0),
            Kind::Cone => Solid::frustum(first, second(), size, 0.0),
            Kind::Mesh(mesh) => Solid::Mesh(mesh.placed(first, Vec3::AXES.map(|axis| size * axis))),
        };
        let Bounds { min, max } = solid.bounds();
        if f64::from(min.abs().max(max.abs()).max_element()) > limits::SURROUNDINGS {
            return Err(error("this shape reaches too far", "make it smaller, or bring it nearer"));
        }
        Ok((size > 0.0).then_some(solid))
    }
}

/// Reads what may follow the name of a file. Returns where it stands, and then its scale.
fn placement(mut text: Cursor, names: &Names) -> Parsed<Vec<Expr>> {
    const HINT: &str = "a file is placed as in `rock.obj at (4, 0, 0) scale 2`";
    let origin = if text.eat_word("at") {
        point(&mut text, names, HINT)?
    } else {
        [0.0; 3].map(Expr::number)
    };
    text.eat(",");
    let scale = if text.eat_word("scale") {
        number::parse(text, names, false)?
    } else {
        text.expect_end(HINT).map(|()| Expr::number(1.0))?
    };
    Ok(origin.into_iter().chain([scale]).collect())
}

/// Reads three numbers in parentheses.
pub fn point(text: &mut Cursor, names: &Names, hint: &str) -> Parsed<[Expr; 3]> {
    let error = text.expected("three numbers in parentheses").hint(hint);
    let length = (text.peek() == Some('(')).then(|| text.group_length()).flatten().ok_or(error)?;
    let group;
    (group, *text) = text.split_at(length);
    let parts: Vec<Cursor> = group.split_at(length - 1).0.split_at(1).1.split(',').collect();
    let [x, y, z] = parts[..] else {
        return Err(group.error("this is not three numbers").hint(hint));
    };
    let read = |part| number::parse(part, names, false);
    Ok([read(x)?, read(y)?, read(z)?])
}

/// Returns the value of a coordinate or a length.
pub fn value_of(expr: &Expr, values: &[f64]) -> Parsed<f64> {
    let value = expr.constant(values).unwrap_or(f64::NAN);
    let error = || {
        Diagnostic::error(expr.span, format!("this cannot be {value}"))
            .hint(format!("it must be a number within {:e} of zero", limits::SURROUNDINGS))
    };
    if value.abs() <= limits::SURROUNDINGS { Ok(value) } else { Err(error()) }
}
