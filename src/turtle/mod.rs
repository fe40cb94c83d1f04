//! Turns words into geometry, in parallel.
//!
//! A chunk of a word can be drawn once the turtle's state at its start is known. Most modules
//! cannot affect that state, since they lie in branches that close within their own chunk. So each
//! chunk first finds its spine, the modules that do; a scout walks the spines alone; and chunks are
//! drawn as fast as the scout reaches them. Composing one transform for each chunk was turned down:
//! `$` and tropism are not rigid motions, and the last bits of a position would depend on the chunks.

mod action;
mod command;
mod contour;
mod event;
mod extended;
mod flat;
mod polygon;
#[cfg(test)]
mod reference;
mod settings;
mod state;
mod surfacer;
mod survey;
mod table;
#[cfg(test)]
mod tests;
mod tube;
mod tween;
mod walk;

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use ExtendedAction::Event;
pub use action::{Action, ExtendedAction};
use command::Command;
pub use contour::Contour;
pub use event::EventKind;
use event::SurfaceEvent;
pub use flat::{FlatWalk, Pace, Stride, Unflat};
pub use settings::{Dialect, MAX_TROPISMS, Settings, ShapeLibrary, Tropism};
use state::State;
use survey::{Survey, Tally};
pub use table::{Entry, STANDARD_COMMANDS};
pub use tween::{Skeleton, Tween};
use walk::{Pen, Rest, Walk};

use crate::buffer::Buffer;
use crate::geometry::{
    Bounds, Geometry, InstanceBatch, Mesh, Organ, Segment, Shape, Sphere, Surfaces,
};
use crate::job::{Fault, Job, map_in_order};
use crate::syntax::Diagnostic;
use crate::word::{Alphabet, CLOSE, Imbalance, Symbol, Word};

/// Coordinates stay below this, so that the square of a distance fits in 32 bits.
const FARTHEST: f32 = 1e18;

/// A width in pixels is taken to be for a picture in which the plant is this many across.
const PIXELS: f32 = 480.0;

/// A turtle that knows one alphabet.
#[derive(Debug)]
pub struct Turtle {
    /// By symbol.
    commands: Vec<Command>,
    tallies: Vec<Tally>,
    fixed: Vec<Option<Vec<f64>>>,
    /// By batch.
    meshes: Vec<Arc<Mesh>>,
    start: State,
    tropism: Option<DVec3>,
    /// Of a bare turn and a bare move.
    angle: f64,
    length: f64,
    library: ShapeLibrary,
    dialect: Dialect,
    is_extended: bool,
}

impl Turtle {
    pub fn new(alphabet: &Alphabet, settings: &Settings) -> Self {
        // SHIM: goes with `Settings::cpfg`.
        let dialect = settings.cpfg.as_ref().unwrap_or(&settings.dialect).clone();
        let settings = &Settings { dialect, ..settings.clone() };

        let mut commands = Vec::new();
        let mut meshes = Vec::new();
        let mut batches = HashMap::new();
        let mut has_outlines = false;
        let mut has_tubes = settings.library.has_smooth_stems;
        for letter in alphabet.letters() {
            let entry = settings.entry(&letter.name, letter.arity);
            let mut command = Command::new(&entry, letter, settings);
            if let Some(organ) = entry.organ_name(&letter.name) {
                match settings.library.organ(organ) {
                    Some(mesh) => {
                        command.batch = *batches.entry(organ).or_insert_with(|| {
                            meshes.push(mesh);
                            meshes.len() as u16 - 1
                        });
                    }
                    None => command.extended = None,
                }
            }
            match command.extended {
                Some(Event(EventKind::Open)) => {
                    has_outlines = true;
                    has_tubes |= letter.arity > 0;
                }
                Some(Event(EventKind::TubeStart | EventKind::TubePoint)) => has_tubes = true,
                _ => {}
            }
            commands.push(command);
        }
        // Moves and brackets record events only if some surface can use them.
        for command in &mut commands {
            command.extended = match (command.action, command.extended) {
                (Action::Push, _) if has_tubes => Some(Event(EventKind::Push)),
                (Action::Pop, _) if has_tubes => Some(Event(EventKind::Pop)),
                (_, Some(Event(EventKind::Edge))) if !has_outlines => None,
                (_, extended) => extended,
            };
        }
        let dialect = settings.dialect.clone();
        Self {
            tallies: commands.iter().map(Tally::of).collect(),
            fixed: alphabet.letters().iter().map(|letter| letter.fixed.clone()).collect(),
            is_extended: commands.iter().any(|command| command.extended.is_some())
                || dialect.scale != 1.0
                || dialect.tropism_after_move.elasticity != 0.0
                || !dialect.tropisms.is_empty(),
            commands,
            meshes,
            start: State::new(settings),
            tropism: settings.tropism,
            angle: settings.angle,
            length: settings.length,
            library: settings.library.clone(),
            dialect,
        }
    }

    /// Those of a module whose values, if the word has any, start at `at`.
    fn parameters<'a>(&'a self, symbol: Symbol, values: &'a [f64], at: usize) -> &'a [f64] {
        let stored = || &values[at..][..self.commands[symbol as usize].stored.into()];
        self.fixed[symbol as usize].as_deref().unwrap_or_else(stored)
    }

    /// By symbol, the least memory that drawing a module takes.
    pub fn shape_bytes(&self) -> Vec<u64> {
        let of_command = |command: &Command| {
            shape_bytes(command.draws_segment().into(), command.draws_sphere().into())
                + extra_bytes(command)
        };
        self.commands.iter().map(of_command).collect()
    }

    /// The position, heading, left and up of the turtle at each query of a word.
    pub fn queries(
        &self,
        word: &Word,
        unbalanced: impl Fn(Imbalance) -> Diagnostic,
    ) -> Result<Vec<[[f32; 3]; 4]>, Fault> {
        if let Some(imbalance @ Imbalance::ClosesNothing) = Imbalance::of(word.symbols()) {
            return Err(unbalanced(imbalance).into());
        }
        Ok(Walk::new(self, word, &[])
            .queries()
            .iter()
            .map(|event| [event.position, event.heading, event.left, event.up()].map(Into::into))
            .collect())
    }

    /// The shapes that these modules make, each with the place of its module.
    pub fn shapes(
        &self,
        symbols: impl Iterator<Item = Symbol>,
    ) -> impl Iterator<Item = (usize, Shape)> {
        let (mut segments, mut spheres, mut organs) = (0.., 0.., vec![0..; self.meshes.len()]);
        symbols.enumerate().filter_map(move |(module, symbol)| {
            match &self.commands[symbol as usize] {
                command if command.draws_segment() => {
                    Some((module, Shape::Segment(segments.next()?)))
                }
                command if command.draws_sphere() => Some((module, Shape::Sphere(spheres.next()?))),
                command if command.draws_organ() => Some((
                    module,
                    Shape::Organ(command.batch.into(), organs[usize::from(command.batch)].next()?),
                )),
                _ => None,
            }
        })
    }

    /// Of the modules that make polygons and tubes, the one that is nearest to a point.
    pub fn module_near(&self, word: &Word, point: Vec3) -> Option<usize> {
        let mut nearest = (f32::INFINITY, None);
        Walk::new(self, word, &[]).watch(|module, symbol, [before, after], rest| {
            let [start, end] = [before, after].map(|state| state.position.as_vec3());
            let share = ((point - start).dot(end - start)
                / start.distance_squared(end).max(f32::MIN_POSITIVE))
            .clamp(0.0, 1.0);
            let distance = point.distance(start.lerp(end, share));
            if !rest.events.is_empty() && symbol > CLOSE && distance < nearest.0 {
                nearest = (distance, Some(module));
            }
        });
        nearest.1
    }

    /// Draws a word, in the colours of `tints` if that has one for each module.
    /// `unbalanced` explains brackets that do not pair up.
    pub fn draw(
        &self,
        word: &Word,
        tints: &[i16],
        job: Job,
        unbalanced: impl Fn(Imbalance) -> Diagnostic,
    ) -> Result<Geometry, Fault> {
        let surveys = map_in_order(word.chunks(), |chunk| {
            job.check_cancelled().map(|()| Survey::new(&self.tallies, word, chunk))
        })?;
        let depth = Survey::deepest(&surveys, !self.dialect.allows_unclosed_branches)
            .map_err(unbalanced)?;
        let (segment_count, sphere_count) =
            surveys.iter().fold((0, 0), |(segments, spheres), survey| {
                (segments + survey.segments, spheres + survey.spheres)
            });
        // The stack is charged only where it is deep, so that a forecast from counts alone is exact.
        let stack = depth.saturating_sub(1 << 16) * 2 * size_of::<State>();
        let of_symbol = |&symbol: &Symbol| extra_bytes(&self.commands[symbol as usize]);
        let extras: u64 = if self.is_extended {
            word.symbols().par_iter().with_min_len(word.grain()).map(of_symbol).sum()
        } else {
            0
        };
        let job = job.reserve(shape_bytes(segment_count, sphere_count) + extras + stack as u64)?;

        let (mut segments, mut spheres) =
            (Buffer::blank(segment_count)?, Buffer::blank(sphere_count)?);
        let parts = segments
            .parts(surveys.iter().map(|survey| survey.segments))
            .zip(spheres.parts(surveys.iter().map(|survey| survey.spheres)));
        let parts: Vec<(&mut [Segment], &mut [Sphere])> = parts.collect();
        let mut scout = Walk::new(self, word, tints);
        let mut first_segment = 0;
        let tasks = surveys
            .iter()
            .zip(parts)
            .enumerate()
            .take_while(|_| job.check_cancelled().is_ok())
            .map(|(index, (survey, (segments, spheres)))| {
                let walk = scout.split_off(survey.pops);
                if index + 1 < surveys.len() {
                    scout.follow_spine(survey, first_segment);
                }
                let pen = Pen::new(first_segment, segments, spheres);
                first_segment += survey.segments as u32;
                (index, walk, pen, survey.chunk.clone())
            });
        let draw =
            |(index, walk, pen, chunk): (usize, Walk, Pen, _)| (index, walk.draw(chunk, pen));
        let mut rests: Vec<(usize, Rest)> = if surveys.len() > 1 {
            tasks.par_bridge().map(draw).collect()
        } else {
            tasks.map(draw).collect()
        };
        job.check_cancelled()?;
        rests.sort_unstable_by_key(|&(index, _)| index);
        for &(parent, width) in rests.iter().flat_map(|(_, rest)| &rest.offshoots) {
            segments[parent as usize].bear(width);
        }
        let surfaces =
            self.surfaces(rests.into_iter().map(|(_, rest)| rest), word.values(), job)?;
        if !self.dialect.tapers_segments || self.dialect.has_widths_in_pixels {
            let size = Bounds::of_segments(&segments)[0]
                .union(Bounds::of_spheres(&spheres))
                .union(surfaces.bounds())
                .size();
            let widening =
                if self.dialect.has_widths_in_pixels { size.max_element() / PIXELS } else { 1.0 };
            segments.iter_mut().for_each(|segment| *segment = segment.straight(widening));
        }

        let geometry = Geometry::new(segments, spheres, surfaces);
        let extent = geometry.extent();
        if !geometry.is_empty()
            && !extent.min.abs().max(extent.max.abs()).cmplt(Vec3::splat(FARTHEST)).all()
        {
            let error =
                Diagnostic::error(None, format!("the drawing reaches past {FARTHEST:e} units"));
            return Err(error.hint("make the lengths and widths smaller").into());
        }
        Ok(geometry)
    }

    fn surfaces(
        &self,
        rests: impl Iterator<Item = Rest>,
        values: &[f64],
        job: Job,
    ) -> Result<Surfaces, Fault> {
        let mut batches: Vec<InstanceBatch> = self
            .meshes
            .iter()
            .map(|mesh| InstanceBatch { mesh: mesh.clone(), organs: Vec::new() })
            .collect();
        let events = rests.flat_map(|rest| {
            rest.organs
                .into_iter()
                .for_each(|(batch, organ)| batches[usize::from(batch)].organs.push(organ));
            rest.events
        });
        Ok(Surfaces { triangles: self.triangles(events, values, job)?, batches })
    }
}

fn extra_bytes(command: &Command) -> u64 {
    (match command.extended {
        Some(ExtendedAction::Organ | ExtendedAction::StemOrgan) => size_of::<Organ>(),
        Some(ExtendedAction::Event(_)) => size_of::<SurfaceEvent>(),
        Some(ExtendedAction::SmoothStem { .. }) => 2 * size_of::<SurfaceEvent>(),
        _ => 0,
    }) as u64
}

fn shape_bytes(segments: usize, spheres: usize) -> u64 {
    (segments * size_of::<Segment>() + spheres * size_of::<Sphere>()) as u64
}
