//! Turns words into geometry, in parallel.
//!
//! A chunk of a word can be drawn once the turtle's state at its start is known. Most modules
//! cannot affect that state, since they lie in branches that close within their own chunk. So each
//! chunk first finds its spine, the modules that do; a scout walks the spines alone; and chunks are
//! drawn as fast as the scout reaches them. Composing one transform for each chunk was turned down:
//! `$` and tropism are not rigid motions, and the last bits of a position would depend on the chunks.

mod command;
#[cfg(test)]
mod reference;
mod state;
mod survey;
#[cfg(test)]
mod tests;
mod walk;

use std::collections::HashSet;

use glam::DVec3;
use rayon::prelude::*;

use command::Command;
use state::State;
use survey::{Survey, Tally};
use walk::{Pen, Walk};

use crate::buffer::Buffer;
use crate::geometry::{Geometry, Segment, Shape, Sphere};
use crate::job::{Fault, Job, map_in_order};
use crate::syntax::Diagnostic;
use crate::word::{Alphabet, Imbalance, Symbol, Word};

/// Coordinates stay below this, so that the square of a distance fits in 32 bits.
const FARTHEST: f32 = 1e18;

/// The scene's settings for the turtle.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub angle: f64,
    pub roll_angle: f64,
    pub length: f64,
    pub width: f64,
    pub width_step: f64,
    pub heading: f64,
    /// After each segment the heading bends toward this, by the length of their cross product.
    pub tropism: Option<DVec3>,
    /// Whether `F(x, y, z)` and `f(x, y, z)` move by an offset, as they do in graph scenes.
    pub has_offsets: bool,
    pub draw: HashSet<String>,
    pub reverse: HashSet<String>,
}

/// A turtle that knows one alphabet.
#[derive(Debug)]
pub struct Turtle {
    /// By symbol.
    commands: Vec<Command>,
    tallies: Vec<Tally>,
    start: State,
    tropism: Option<DVec3>,
}

impl Turtle {
    pub fn new(alphabet: &Alphabet, settings: &Settings) -> Self {
        let commands: Vec<Command> =
            alphabet.letters().iter().map(|letter| Command::new(letter, settings)).collect();
        Self {
            tallies: commands.iter().map(Tally::of).collect(),
            commands,
            start: State::new(settings),
            tropism: settings.tropism,
        }
    }

    /// By symbol, the memory that a module's geometry takes.
    pub fn shape_bytes(&self) -> Vec<u64> {
        self.commands
            .iter()
            .map(|command| shape_bytes(command.segments().into(), command.spheres().into()))
            .collect()
    }

    /// The shapes that these modules make, each with the place of its module.
    pub fn shapes(
        &self,
        symbols: impl Iterator<Item = Symbol>,
    ) -> impl Iterator<Item = (usize, Shape)> {
        let (mut segments, mut spheres) = (0.., 0..);
        symbols.enumerate().filter_map(move |(module, symbol)| {
            match &self.commands[symbol as usize] {
                command if command.segments() => Some((module, Shape::Segment(segments.next()?))),
                command if command.spheres() => Some((module, Shape::Sphere(spheres.next()?))),
                _ => None,
            }
        })
    }

    /// Draws a word. `unbalanced` explains brackets that do not pair up.
    pub fn draw(
        &self,
        word: &Word,
        job: Job,
        unbalanced: impl Fn(Imbalance) -> Diagnostic,
    ) -> Result<Geometry, Fault> {
        let surveys = map_in_order(word.chunks(), |chunk| {
            job.proceed().map(|()| Survey::new(&self.tallies, word, chunk))
        })?;
        let depth = Survey::deepest(&surveys).map_err(unbalanced)?;
        let (segment_count, sphere_count) =
            surveys.iter().fold((0, 0), |(segments, spheres), survey| {
                (segments + survey.segments, spheres + survey.spheres)
            });
        // The stack is charged only where it is deep, so that a forecast from counts alone is exact.
        let stack = depth.saturating_sub(1 << 16) * 2 * size_of::<State>();
        job.after(shape_bytes(segment_count, sphere_count) + stack as u64)?;

        let (mut segments, mut spheres) =
            (Buffer::blank(segment_count)?, Buffer::blank(sphere_count)?);
        let parts = segments
            .parts(surveys.iter().map(|survey| survey.segments))
            .zip(spheres.parts(surveys.iter().map(|survey| survey.spheres)));
        let parts: Vec<(&mut [Segment], &mut [Sphere])> = parts.collect();
        let mut scout = Walk::new(self, word);
        let mut first_segment = 0;
        let tasks =
            surveys.iter().zip(parts).enumerate().take_while(|_| job.proceed().is_ok()).map(
                |(index, (survey, (segments, spheres)))| {
                    let walk = scout.split_off(survey.pops);
                    if index + 1 < surveys.len() {
                        scout.follow_spine(survey, first_segment);
                    }
                    let pen = Pen::new(first_segment, segments, spheres);
                    first_segment += survey.segments as u32;
                    (walk, pen, survey.chunk.clone())
                },
            );
        let draw = |(walk, pen, chunk): (Walk, Pen, _)| walk.draw(chunk, pen);
        let offshoots: Vec<Vec<(u32, f32)>> = if surveys.len() > 1 {
            tasks.par_bridge().map(draw).collect()
        } else {
            tasks.map(draw).collect()
        };
        job.proceed()?;
        for (parent, width) in offshoots.into_iter().flatten() {
            segments[parent as usize].bear(width);
        }

        let geometry = Geometry::new(segments, spheres);
        let extent = geometry.extent();
        if !geometry.is_empty()
            && !extent.min.abs().max(extent.max.abs()).cmplt(glam::Vec3::splat(FARTHEST)).all()
        {
            let error =
                Diagnostic::error(None, format!("the drawing reaches past {FARTHEST:e} units"));
            return Err(error.hint("make the lengths and widths smaller").into());
        }
        Ok(geometry)
    }
}

fn shape_bytes(segments: usize, spheres: usize) -> u64 {
    (segments * size_of::<Segment>() + spheres * size_of::<Sphere>()) as u64
}
