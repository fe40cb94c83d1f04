//! The view file: the turtle's settings, the camera, and the names of the files of shapes.

use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use super::curves::{SplineFunction, contour};
use super::lines::{self, Line, numbers};
use super::surface::{Reading, read_surface};
use super::textures::{Texture, Textures};
use super::{background, commands};
use crate::files::Sources;
use crate::geometry::{Contour, Projection, Prop};
use crate::syntax::{Diagnostic, Diagnostics, Parsed};
use crate::turtle::{Dialect, MAX_TROPISMS, ShapeLibrary, Tropism};

/// Commands for cpfg's own window and lighting, which are ignored without a warning.
const NOT_NEEDED: &str = "\
    ambient light, antialiasing, back distance, background, background color, box, \
    concave polygons, contour sides, cue range, diffuse reflection, font, front distance, \
    generate on view change, interpretation step, light, light direction, max zoom, min zoom, \
    polygonization level, rayshade objects, rayshade scale, render mode, scale factor, \
    shade mode, shadow map, surface ambient, surface diffuse, viewing angle, winfont, z buffer";

const UNKNOWN: &str = "this is not a command of cpfg's view file, or it lacks a value";

#[derive(Debug, Default)]
pub struct ViewFile {
    pub angle: f64,
    pub width: f64,
    pub width_step: f64,
    pub dialect: Dialect,
    pub library: ShapeLibrary,
    pub camera: Option<[f64; 2]>,
    pub projection: Projection,
    pub cuts_drawing: bool,
    /// The shapes of the background scenes.
    pub props: Vec<Prop>,
    has_map: bool,
    pub(super) functions: Vec<Arc<SplineFunction>>,
    pub(super) curves: Vec<Arc<Contour>>,
}

impl ViewFile {
    /// Returns `None` if there are errors.
    pub(super) fn read(
        path: Option<&Path>,
        has_map: bool,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Self> {
        let mut view = Self {
            angle: 45.0,
            width: 1.0,

            dialect: commands::dialect(),

            projection: Projection::Parallel,
            has_map,
            ..Self::default()
        };
        let Some(path) = path else {
            let message = "the model has no view file, so it has cpfg's default angle and width";
            let hint = "name a view file, or set `angle` and `width`";
            let flags = "name one with --view, or change them with --set angle=… and --set width=…";
            diagnostics.push(Diagnostic::warning(None, message).hint(hint).command_hint(flags));
            return Some(view);
        };
        let mut eye = DVec3::Z;
        let mut target = DVec3::ZERO;
        let commands = diagnostics.keep(lines::read(path, sources))?;
        // A surface may name a texture that is listed below it.
        let mut textures = Textures::default();
        for command in commands.iter().filter(|command| command.name == "texture") {
            textures.add(command, path, sources, diagnostics);
        }
        view.library.textures = textures.numbered.iter().map(|own| own.material.clone()).collect();
        for command in commands {
            let point = numbers(&command.value).first_chunk().copied().map(DVec3::from);
            match (command.name.as_str(), point) {
                ("viewpoint", Some(point)) => eye = point,
                ("view reference point", Some(point)) => target = point,
                ("projection", _) if command.value.to_lowercase().starts_with("pers") => {
                    view.projection = Projection::Perspective
                }
                ("projection", _) => view.projection = Projection::Parallel,
                ("background scene", _) => {
                    view.add_background(&command, path, sources, diagnostics)
                }
                (name, _) if NOT_NEEDED.split(", ").any(|known| known == name) => {}
                _ => {
                    sources.add_to_fingerprint((&command.name, &command.value));
                    let applied = match command.name.as_str() {
                        "surface" | "tsurface" => {
                            view.add_surface(&command, path, &mut textures, sources, diagnostics)
                        }
                        _ => view.apply(&command, path, sources),
                    };
                    diagnostics.keep(applied);
                }
            }
        }
        let toward_eye = (eye - target).normalize_or(DVec3::Z);
        let angles = [toward_eye.x.atan2(toward_eye.z), toward_eye.y.asin()];
        view.camera = Some(angles.map(|angle| (angle.to_degrees() * 100.0).round() / 100.0));
        (!diagnostics.has_errors()).then_some(view)
    }

    /// Returns the number, from 1, of the function with this name in capitals or, in a set, as
    /// written.
    pub(super) fn function_number(&self, name: &str) -> Option<usize> {
        let is_called = |function: &Arc<SplineFunction>| {
            function.name.to_uppercase() == name || (function.is_in_set && function.name == name)
        };
        self.functions.iter().position(is_called).map(|index| index + 1)
    }

    /// Reads the background scenes that a line lists. One that cannot be read is only a warning.
    fn add_background(
        &mut self,
        command: &Line,
        path: &Path,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) {
        for name in command.value.split([',', ' ', '\t']).filter(|name| !name.is_empty()) {
            match background::read(&path.with_file_name("").join(name), sources, diagnostics) {
                Ok(props) => self.props.extend(props),
                Err(error) => diagnostics.push(command.warning(error)),
            }
        }
    }

    /// Reads a line such as `surface: l leaf.s 1 8 4 2`: a letter, a file, a scale, the numbers of rows and
    /// columns, and a texture, by its number or its file.
    fn add_surface(
        &mut self,
        command: &Line,
        path: &Path,
        textures: &mut Textures,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Parsed<()> {
        let words: Vec<&str> = command.value.split_whitespace().collect();
        let [letter, name, ref rest @ ..] = words[..] else {
            return Err(command.left_out(UNKNOWN));
        };
        let own = match rest.get(3).map(|word| word.parse::<usize>().or(Err(word))) {
            Some(Ok(number)) => textures.numbered.get(number.wrapping_sub(1)).cloned(),
            Some(Err(file)) if file.contains('.') => {
                let material = textures.of_file(file, command, path, sources, diagnostics);
                Some(Texture { material, spans_surface: false })
            }
            _ => None,
        };
        let possible = own.as_ref().map_or(&textures.numbered[..], std::slice::from_ref);
        let reading = Reading {
            scale: rest.first().and_then(|scale| scale.parse().ok()).unwrap_or(1.0),
            has_colors: self.has_map,
            maps_patches: !possible.is_empty() && !possible.iter().any(|own| own.spans_surface),
        };
        let file = path.with_file_name("").join(name);
        let mut mesh = sources.data(&file, command.span, |text| read_surface(text, reading))?;
        mesh.material = own.map(|own| own.material);
        self.library.organs.push((letter.to_owned(), Arc::new(mesh)));
        Ok(())
    }

    /// Applies one line of the file. An `Err` may be only a warning.
    fn apply(&mut self, command: &Line, path: &Path, sources: &mut Sources) -> Parsed<()> {
        let Line { name, value, span } = command;
        let (given, words) = (numbers(value), value.split_whitespace().collect::<Vec<_>>());
        let unsupported = |message: &str| Err(command.left_out(message));
        let dialect = &mut self.dialect;
        let after_move = &mut dialect.tropism_after_move;
        let is_on = value.to_lowercase().starts_with("on");
        let file = |name: &str| path.with_file_name("").join(name);
        match (name.as_str(), &given[..], &words[..]) {
            ("angle increment", &[angle, ..], _) => self.angle = angle,
            ("angle factor", &[parts, ..], _) if parts != 0.0 => self.angle = 360.0 / parts,
            ("initial color", &[color, ..], _) => {
                dialect.color = color as i16;
                dialect.back_color = given.get(1).map(|&back| back as i16);
            }
            ("color increment", &[step, ..], _) => {
                dialect.color_step = step;
                dialect.back_color_step = given.get(1).copied().unwrap_or(0.0);
            }
            ("initial line width", &[width, ..], _) => {
                self.width = width.max(0.0);
                dialect.has_widths_in_pixels =
                    words.get(1).is_some_and(|style| style.starts_with(['p', 'P']));
            }
            ("line width increment", &[step, ..], _) => self.width_step = step,
            ("line style", ..) => {
                dialect.has_widths_in_pixels =
                    !["cyl", "poly"].iter().any(|style| value.to_lowercase().starts_with(style))
            }
            ("initial scale", &[scale, ..], _) => dialect.scale = scale,
            ("scale multiplier", &[step, ..], _) => dialect.scale_step = step,
            ("interpretation past %", ..) => self.cuts_drawing = !is_on,
            ("tapered lines", ..) => dialect.tapers_segments = is_on,
            ("twist of cylinders", ..) => dialect.twists_tubes = is_on,
            ("tropism direction", &[x, y, z, ..], _) => {
                after_move.direction = DVec3::new(x, y, z).normalize_or_zero()
            }
            ("initial elasticity", &[elasticity, ..], _) => after_move.elasticity = elasticity,
            ("elasticity increment", &[step, ..], _) => after_move.step = step,
            ("tropism" | "torque", ..) if dialect.tropisms.len() == MAX_TROPISMS => {
                return unsupported(&format!("a model has at most {MAX_TROPISMS} tropisms"));
            }
            ("tropism" | "torque", [_, _, _, ..], _) => {
                dialect.tropisms.push(tropism(value, name == "torque"))
            }
            ("contour", &[number, ..], &[_, name, ..]) => {
                let contour = sources.data(&file(name), *span, contour)?;
                self.library.contours.push((number as i32, Arc::new(contour)));
            }
            ("curve", _, &[.., name]) => {
                self.curves.push(Arc::new(sources.data(&file(name), *span, contour)?))
            }
            ("function" | "function set", _, &[name, ref rest @ ..]) => {
                let samples = rest.first().and_then(|count| count.parse().ok());
                let read =
                    sources.data(&file(name), *span, |text| SplineFunction::read(text, samples))?;
                self.functions.extend(read.into_iter().map(Arc::new));
            }
            ("twist", [0.0, ..], _) => {}
            ("twist", ..) => return unsupported("the camera does not roll"),
            ("texture", ..) => {}
            ("line", ..) => return unsupported("lines are drawn as round stems, not as a surface"),
            _ => return unsupported(UNKNOWN),
        }
        Ok(())
    }
}

/// Reads a line such as `T: 0 -1 0 A: 90 E: 0.1 S: 0.01`: direction, angle, elasticity and its
/// step.
fn tropism(text: &str, is_torque: bool) -> Tropism {
    let part = |label: &str| text.split_once(label).map_or(Vec::new(), |(_, rest)| numbers(rest));
    let one = |label: &str| part(label).first().copied().unwrap_or(0.0);
    let direction = part("T:").first_chunk().copied().map_or(DVec3::ZERO, DVec3::from);
    Tropism {
        direction: direction.normalize_or_zero(),
        angle: one("A:").to_radians(),
        elasticity: one("E:"),
        step: one("S:"),
        is_torque,
    }
}
