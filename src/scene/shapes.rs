//! Reads the settings that define shapes: `organ`, `contour` and `stems`.

use std::sync::Arc;

use glam::Vec3;

use super::globals::Globals;
use super::number::literal;
use super::options::Options;
use crate::expr::RandomKey;
use crate::files::Sources;
use crate::geometry::{Contour, Geometry, OrganMesh, Triangle};
use crate::job::{Fault, Job, Progress};
use crate::kinds::{Interpret, Rules};
use crate::syntax::{Cursor, Diagnostic, Diagnostics, Formalism, Key, Outline, Parsed, Span};
use crate::turtle::ShapeLibrary;
use crate::{import, limits};

/// The memory that drawing one organ's word may take.
const ORGAN_MEMORY: u64 = 4 << 20;

/// Reads the shapes of a scene. Organs that are given as words turn by `angle`.
pub fn parse(
    outline: &Outline,
    angle: f64,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> ShapeLibrary {
    let mut library = ShapeLibrary::default();
    for setting in &outline.settings {
        let text = setting.value;
        let is_full = library.organs.len() + library.contours.len() == limits::SHAPES;
        diagnostics.keep(match setting.key {
            Key::Organ | Key::Contour if is_full => {
                let message = "the scene defines too many organs and contours";
                Err(Diagnostic::error(setting.span, message).hint("use one at several sizes"))
            }
            Key::Organ => organ(text, angle, sources).map(|(name, mesh)| {
                library.organs.push((name.clone(), Arc::new(OrganMesh { name, ..mesh })))
            }),
            Key::Contour => contour(text, sources)
                .map(|(number, contour)| library.contours.push((number, Arc::new(contour)))),
            Key::Stems => stems(text).map(|is_smooth| library.has_smooth_stems = is_smooth),
            _ => Ok(()),
        });
    }
    library
}

pub fn warn_of_unknown_organs(
    library: &ShapeLibrary,
    rules: &Rules,
    code: &str,
    diagnostics: &mut Diagnostics,
) {
    let organs = rules.names().into_iter().filter_map(|name| name.strip_prefix('~'));
    for name in organs.filter(|name| library.organ(name).is_none()).take(limits::REPORTS) {
        let is_whole = |&(at, found): &(usize, &str)| {
            !code[at + found.len()..].starts_with(|c: char| c.is_alphanumeric() || c == '_')
        };
        let found = code.match_indices(&format!("~{name}")).find(is_whole);
        let span = found.map(|(at, found)| Span::new(at, at + found.len()));
        let mut known: Vec<&str> = library.organs.iter().map(|(name, _)| name.as_str()).collect();
        known.extend(OrganMesh::built_in_names().map(|name| -> &str { name }));
        let message = format!("there is no organ called `{name}`, so it is not drawn");
        let hint =
            format!("the organs are {}; `organ: {name} = file.s` adds one", known.join(", "));
        diagnostics.push(Diagnostic::warning(span, message).suggest(name, known, hint));
    }
}

/// Returns whether the setting asks for smooth stems.
fn stems(text: Cursor) -> Parsed<bool> {
    match text.as_str().to_lowercase().as_str() {
        "smooth" => Ok(true),
        "straight" => Ok(false),
        _ => Err(text
            .error(format!("stems cannot be `{}`", text.excerpt()))
            .hint("write `straight` or `smooth`")),
    }
}

/// Reads an organ's name and mesh from `blade = leaf.s`, or `blade = {-f+f+f-|-f+f+f}`.
fn organ(text: Cursor, angle: f64, sources: &mut Sources) -> Parsed<(String, OrganMesh)> {
    const HINT: &str =
        "write `organ: name = file.s`, or give a word that draws polygons in place of the file";
    let parts = text.split_once('=');
    let (mut left, shape) = parts.ok_or_else(|| text.error("this organ has no `=`").hint(HINT))?;
    left.eat("~");
    let name = left.name().filter(|_| left.is_blank());
    let (name, _) = name.ok_or_else(|| left.expected("one name").hint(HINT))?;
    if !shape.as_str().contains(['{', '~', '@']) {
        let path = sources.beside(0, shape.as_str());
        let mesh = sources.data(&path, shape.span(), import::surface)?;
        return Ok((name, mesh));
    }
    if shape.as_str().contains([':', '=']) {
        return Err(shape.error("an organ's word has only modules and numbers").hint(HINT));
    }
    let text = format!("angle: {angle}\naxiom: {}", shape.as_str().replace('\n', " "));
    let drawn = draw_axiom(&text).map_err(|fault| {
        let why =
            if let Fault::Scene(error) = &fault { &error.message } else { "too much is drawn" };
        shape.error(format!("in this organ, {why}")).hint(HINT)
    });
    let surfaces = drawn?.surfaces;
    let organs = surfaces.batches.iter().flat_map(|batch| {
        batch.organs.iter().flat_map(|organ| {
            let level = &batch.mesh.levels[1];
            let vertices: Vec<_> = organ.vertices(&level.vertices).collect();
            level.triangles.iter().map(move |triangle| {
                let corners = triangle.map(|index| vertices[index as usize]);
                let positions = corners.map(|corner| corner.position);
                Triangle::new(positions, corners.map(|corner| corner.normal), organ.color)
            })
        })
    });
    let triangles = surfaces.triangles.iter().copied().chain(organs).filter(Triangle::has_area);
    let triangles: Vec<_> = triangles.take(ORGAN_MEMORY as usize / size_of::<Triangle>()).collect();
    if triangles.is_empty() {
        return Err(shape.error("this word draws no polygon, tube or organ").hint(HINT));
    }
    Ok((name, OrganMesh::of_triangles(&triangles)))
}

/// Draws the axiom of a small L-system scene.
fn draw_axiom(text: &str) -> Result<Geometry, Fault> {
    let mut diagnostics = Diagnostics::default();
    let outline = Outline::read(text, &mut diagnostics);
    let (globals, names, macros) = Globals::parse(&outline, &mut diagnostics);
    let rules = Rules::parse(Formalism::LSystem, &outline, &macros, &names, &[], &mut diagnostics);
    if diagnostics.has_errors() {
        return Err(diagnostics.into_sorted().swap_remove(0).into());
    }
    let job = Job { memory: ORGAN_MEMORY, progress: &Progress::new() };
    let grammar = globals.resolve(&Options::default())?.bind(&rules, &ShapeLibrary::default())?;
    let state = grammar.start(RandomKey::new(0), 0, job)?;
    state.interpret(Interpret::plain(0, job))?.geometry(&[], job)
}

/// Reads a contour's number and curve from `1 = rib.con`, or `open (1, 0) (0, 1) (-1, 0)`.
fn contour(text: Cursor, sources: &mut Sources) -> Parsed<(i32, Contour)> {
    const HINT: &str = "write `contour: 1 = file.con`, or three or more points such as `(1, 0) (0, 0.3) (-1, 0)` in place of the file";
    let (number, mut shape) = match text.split_once('=') {
        Some((number, shape)) => (literal(number)? as i32, shape),
        None => (0, text),
    };
    if !shape.as_str().ends_with(')') {
        let path = sources.beside(0, shape.as_str());
        return Ok((number, sources.data(&path, shape.span(), import::contour)?));
    }
    let is_open = shape.eat_word("open");
    let mut points = Vec::new();
    while shape.peek().is_some() && points.len() < limits::SHAPES {
        shape.expect("(", HINT)?;
        let point = shape.take_while(|c| c != ')').split_once(',');
        let (x, y) = point.ok_or_else(|| shape.expected("two numbers").hint(HINT))?;
        // Looking along the stem, x points to the turtle's right and y to its up.
        points.push(Vec3::new(-literal(y)? as f32, literal(x)? as f32, 0.0));
        shape.expect(")", HINT)?;
        shape.eat(",");
    }
    if is_open && let [first, .., last] = points[..] {
        points = [&[first; 2], &points[..], &[last; 2]].concat();
    }
    let contour = Contour::new(points, !is_open).filter(|_| shape.is_blank());
    Ok((number, contour.ok_or_else(|| text.error("this is not a contour").hint(HINT))?))
}
