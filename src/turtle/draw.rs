//! Draws the chunks of a word in parallel, with bit for bit the result of a single turtle.
//!
//! A chunk can be drawn once the turtle's state at its start is known. Most modules cannot affect
//! that state, because they lie in branches that close within their own chunk. So:
//!
//! 1. Each chunk is summarized, in parallel: how many shapes it draws, and which of its modules are
//!    *live*, that is, still affect the state at its end.
//! 2. The *state prepass* walks only the live modules, in order, without drawing.
//! 3. Each chunk is drawn into its own slice of the output as soon as the prepass reaches it.
//!
//! Composing one transform for each chunk would not do: `$` and tropism are not rigid motions, and
//! the last bits of a position would depend on where the chunks meet.

use glam::Vec3;
use rayon::prelude::*;

use super::action::ExtendedAction;
use super::command::Command;
use super::event::SurfaceEvent;
use super::extended::ExtendedState;
use super::interpreter::Turtle;
use super::state::State;
use super::summary::{ChunkSummary, LiveRun};
use super::surfaces::SurfaceBuilder;
use super::walk::{ChunkOutput, Deferred, Walk};
use crate::buffer::{Buffer, large_vec};
use crate::environment::Pose;
use crate::geometry::{Bounds, Geometry, Organ, Segment, SegmentBounds, Sphere};
use crate::job::{Fault, Job, map_in_order};
use crate::syntax::Diagnostic;
use crate::word::{Imbalance, Symbol, Word};

/// Coordinates stay below this, so that the square of a distance fits in an `f32`.
const MAX_COORDINATE: f32 = 1e18;

/// Widths in pixels are converted as if the plant were this many pixels across.
const PLANT_PIXELS: f32 = 480.0;

/// Summaries may take the job's memory divided by this, without being charged. So may the surface
/// events and organs of the chunks that wait to be merged.
const SCRATCH_SHARE: u64 = 64;

/// The chunks that wait to be merged hold about this many bytes for each thread, which the next ones reuse.
const WAVE_BYTES: usize = 4 << 20;

/// What drawing a word makes beside its segments and spheres.
#[derive(Default)]
struct DeferredSizes {
    /// Of its organs, surface events and poses.
    bytes: u64,
    /// The number in each batch.
    organs: Vec<usize>,
    probes: usize,
}

impl Turtle {
    /// Returns, for each symbol, the least memory that drawing one such module takes.
    pub fn shape_bytes(&self) -> Vec<u64> {
        let bytes = |command: &Command| {
            slice_bytes(command.draws_segment().into(), command.draws_sphere().into())
                + deferred_bytes(command)
        };
        self.commands.iter().map(bytes).collect()
    }

    /// Returns, for each symbol, whether it draws a shape or starts a surface.
    pub fn drawing_symbols(&self) -> Vec<bool> {
        self.commands.iter().map(Command::draws).collect()
    }

    /// The number of batches of organs in what it draws.
    pub fn batch_count(&self) -> usize {
        self.meshes.len()
    }

    /// The size of the organs and the surface events that drawing a word makes.
    pub(super) fn deferred_bytes(&self, word: &Word) -> u64 {
        self.deferred_sizes(word).bytes
    }

    fn deferred_sizes(&self, word: &Word) -> DeferredSizes {
        let mut sizes =
            DeferredSizes { organs: vec![0; self.meshes.len()], ..DeferredSizes::default() };
        if !self.is_extended {
            return sizes;
        }
        let tally = |symbols: &[Symbol]| {
            let mut counts = vec![0usize; self.commands.len()];
            symbols.iter().for_each(|&symbol| counts[symbol as usize] += 1);
            counts
        };
        let share = word.len().div_ceil(rayon::current_num_threads()).max(word.chunk_size());
        let tallies: Vec<Vec<usize>> = word.symbols().par_chunks(share).map(tally).collect();
        for (command, &count) in tallies.iter().flat_map(|counts| self.commands.iter().zip(counts))
        {
            sizes.bytes += deferred_bytes(command) * count as u64;
            if command.draws_organ() {
                sizes.organs[usize::from(command.batch)] += count;
            } else if command.extended == Some(ExtendedAction::Probe) {
                sizes.probes += count;
            }
        }
        sizes
    }

    /// Draws a word. `tints` is empty, or gives each module a palette index in place of the word's.
    /// `unbalanced` makes the error for brackets that do not pair up.
    pub fn draw(
        &self,
        word: &Word,
        tints: &[i16],
        job: Job,
        unbalanced: impl Fn(Imbalance) -> Diagnostic,
    ) -> Result<Geometry, Fault> {
        self.draw_and_probe(word, tints, None, job, unbalanced)
    }

    /// Like [`draw`](Self::draw), and sets `poses` to the turtle's pose at each probe.
    pub fn draw_and_probe(
        &self,
        word: &Word,
        tints: &[i16],
        mut poses: Option<&mut Vec<Pose>>,
        job: Job,
        unbalanced: impl Fn(Imbalance) -> Diagnostic,
    ) -> Result<Geometry, Fault> {
        let chunks = word.chunks();
        let scratch = usize::try_from(job.memory / SCRATCH_SHARE).unwrap_or(usize::MAX);
        let most_runs = scratch / size_of::<LiveRun>() / chunks.len().max(1);
        let summaries = map_in_order(chunks, |chunk| {
            job.check_cancelled().map(|()| ChunkSummary::new(&self.counts, word, chunk, most_runs))
        })?;
        let dialect = &self.settings.dialect;
        let depth = ChunkSummary::max_depth(&summaries, dialect.allows_unclosed_branches)
            .map_err(unbalanced)?;
        let segment_count = summaries.iter().map(|summary| summary.segments).sum();
        let sphere_count = summaries.iter().map(|summary| summary.spheres).sum();
        // Only a very deep stack is counted, so that a forecast from counts of symbols is exact.
        let extended = if self.is_extended { size_of::<ExtendedState>() } else { 0 };
        let stack = depth.saturating_sub(1 << 16) * 2 * (size_of::<State>() + extended);
        let DeferredSizes { bytes: deferred, organs, probes } = self.deferred_sizes(word);
        let job =
            job.reserve(slice_bytes(segment_count, sphere_count) + stack as u64 + deferred)?;
        // Organs are copied as they are merged, so only so many chunks are drawn at a time.
        let waves = deferred
            .div_ceil(scratch.clamp(1, WAVE_BYTES * rayon::current_num_threads()) as u64)
            .max(1) as usize;
        let wave = summaries.len().div_ceil(waves).max(rayon::current_num_threads());

        let mut segments = Buffer::blank(segment_count)?;
        let mut spheres = Buffer::blank(sphere_count)?;
        let prepass = Walk::new(self, word, tints);
        let mut surfaces = SurfaceBuilder::new(self).with_room_for(&organs);
        poses.iter_mut().for_each(|poses| **poses = large_vec(probes));
        let mut child_widths = Vec::new();
        let output = (&mut segments[..], &mut spheres[..], poses.is_some());
        draw_chunks(prepass, &summaries, wave, output, job, |mut chunk| {
            child_widths.append(&mut chunk.child_widths);
            poses.iter_mut().zip(&mut chunk.poses).for_each(|(all, own)| all.append(own));
            surfaces.add(chunk, word.values(), job)
        })?;
        for (parent, width) in child_widths {
            segments[parent as usize].taper_to(width);
        }
        let surfaces = surfaces.finish(job)?;
        if !dialect.tapers_segments || dialect.has_widths_in_pixels {
            let others = Bounds::of_spheres(&spheres).union(surfaces.bounds());
            let bounds = SegmentBounds::of(&segments).center_lines.union(others);
            let pixel = bounds.size().max_element() / PLANT_PIXELS;
            let widening = if dialect.has_widths_in_pixels { pixel } else { 1.0 };
            segments.iter_mut().for_each(|segment| *segment = segment.untapered(widening));
        }

        let geometry = Geometry::new(segments, spheres, surfaces);
        let extent = geometry.extent();
        let reach = extent.min.abs().max(extent.max.abs());
        if !geometry.is_empty() && !reach.cmplt(Vec3::splat(MAX_COORDINATE)).all() {
            let message = format!("the drawing reaches past {MAX_COORDINATE:e} units");
            let error = Diagnostic::error(None, message);
            return Err(error.hint("make the lengths and widths smaller").into());
        }
        Ok(geometry)
    }
}

/// Runs the state prepass, and draws each chunk into its part of the shapes. After each `wave` of
/// chunks, `merge` gets their other output, in order. That includes poses if it `probes`.
fn draw_chunks(
    mut prepass: Walk,
    summaries: &[ChunkSummary],
    wave: usize,
    (mut segments, mut spheres, probes): (&mut [Segment], &mut [Sphere], bool),
    job: Job,
    mut merge: impl FnMut(Deferred) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut first_segment = 0;
    // The prepass advances as the workers take tasks from this iterator.
    let mut tasks = summaries.iter().enumerate().map_while(|(index, summary)| {
        job.check_cancelled().ok()?;
        let walk = prepass.split_off(summary.pops);
        if index + 1 < summaries.len() {
            prepass.skip_chunk(summary, first_segment);
        }
        let segments = segments.split_off_mut(..summary.segments)?;
        let spheres = spheres.split_off_mut(..summary.spheres)?;
        let mut output = ChunkOutput::new(first_segment, segments, spheres);
        output.deferred.poses = probes.then(Vec::new);
        first_segment += summary.segments as u32;
        Some(move || (index, walk.draw(summary.chunk.clone(), output)))
    });
    for chunks in summaries.chunks(wave) {
        let tasks = tasks.by_ref().take(chunks.len());
        let mut results: Vec<(usize, Deferred)> = if chunks.len() > 1 {
            tasks.par_bridge().map(|task| task()).collect()
        } else {
            tasks.map(|task| task()).collect()
        };
        job.check_cancelled()?;
        results.sort_unstable_by_key(|&(index, _)| index);
        results.into_iter().try_for_each(|(_, deferred)| merge(deferred))?;
    }
    Ok(())
}

fn slice_bytes(segments: usize, spheres: usize) -> u64 {
    (segments * size_of::<Segment>() + spheres * size_of::<Sphere>()) as u64
}

fn deferred_bytes(command: &Command) -> u64 {
    (match command.extended {
        _ if command.draws_organ() => size_of::<Organ>(),
        Some(ExtendedAction::Event(_)) => size_of::<SurfaceEvent>(),
        Some(ExtendedAction::Probe) => size_of::<Pose>(),
        Some(ExtendedAction::SmoothStem) => 2 * size_of::<SurfaceEvent>(),
        _ => 0,
    }) as u64
}
