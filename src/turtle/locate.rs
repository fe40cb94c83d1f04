//! Relates a word's modules to its drawing: where a module is, and which module drew a shape.

use std::ops::Range;

use glam::Vec3;

use super::event::EventKind;
use super::interpreter::Turtle;
use super::walk::Walk;
use crate::environment::Pose;
use crate::geometry::{Geometry, Shape};
use crate::job::Fault;
use crate::syntax::Diagnostic;
use crate::word::{CLOSE, Imbalance, Symbol, Word};

impl Turtle {
    /// Returns the turtle's pose at each probe of a word, without drawing it.
    pub fn queries(
        &self,
        word: &Word,
        unbalanced: impl Fn(Imbalance) -> Diagnostic,
    ) -> Result<Vec<Pose>, Fault> {
        if let Some(imbalance @ Imbalance::ClosesNothing) = Imbalance::of(word.symbols()) {
            return Err(unbalanced(imbalance).into());
        }
        Ok(Walk::new(self, word, &[]).poses())
    }

    /// Returns the segments, spheres and organs that a word draws, each with its module's index.
    pub fn shapes(
        &self,
        symbols: impl Iterator<Item = Symbol>,
    ) -> impl Iterator<Item = (usize, Shape)> {
        let mut segments = 0..;
        let mut spheres = 0..;
        let mut organs = vec![0..; self.meshes.len()];
        symbols.enumerate().filter_map(move |(module, symbol)| {
            let command = &self.commands[symbol as usize];
            let batch = usize::from(command.batch);
            let shape = match command {
                _ if command.draws_segment() => Shape::Segment(segments.next()?),
                _ if command.draws_sphere() => Shape::Sphere(spheres.next()?),
                _ if command.draws_organ() => Shape::Organ(batch, organs[batch].next()?),
                _ => return None,
            };
            Some((module, shape))
        })
    }

    /// Returns where each module of a word is, given its drawing: in the middle of its shape, or else where
    /// it leaves the turtle. The place of a stem or a tube is `offset` radii from its axis, on its upper side.
    pub fn places(&self, word: &Word, geometry: &Geometry, offset: f32) -> Vec<Vec3> {
        let mut places = Vec::with_capacity(word.len());
        let mut segments = geometry.segments().iter();
        Walk::new(self, word, &[]).visit(|_, symbol, [before, after], events| {
            let command = &self.commands[symbol as usize];
            let start = if command.draws() { before } else { after };
            let stem = command.draws_segment().then(|| segments.next()).flatten();
            let radius = stem.map(|stem| 0.25 * (stem.width() + stem.end_width()));
            let radius = radius.or(events.last().map(|event| event.radius)).unwrap_or(0.0);
            let axis = (after.position - start.position).normalize_or(after.heading).as_vec3();
            let side = Vec3::Y.reject_from_normalized(axis).normalize_or(Vec3::Z);
            places.push(start.position.midpoint(after.position).as_vec3() + offset * radius * side);
        });
        let middles: Vec<Vec3> = self.meshes.iter().map(|mesh| mesh.middle()).collect();
        for (module, shape) in self.shapes(word.symbols().iter().copied()) {
            if let Shape::Organ(batch, index) = shape {
                places[module] =
                    geometry.surfaces.batches[batch].organs[index].place(middles[batch]);
            }
        }
        places
    }

    /// Returns the ends of each smooth stem that these modules draw.
    pub fn smooth_stems(&self, word: &Word, modules: &Range<usize>) -> Vec<[Vec3; 2]> {
        let mut stems = Vec::new();
        Walk::new(self, word, &[]).visit(|module, _, _, events| {
            if let [.., start, end] = events
                && matches!(end.kind, EventKind::StemEnd)
                && modules.contains(&module)
            {
                stems.push([start.position, end.position]);
            }
        });
        stems
    }

    /// Returns the index of the module nearest to a point, of those that make polygons and tubes.
    pub fn module_near(&self, word: &Word, point: Vec3) -> Option<usize> {
        let mut nearest = None;
        let mut least = f32::INFINITY;
        Walk::new(self, word, &[]).visit(|module, symbol, [before, after], events| {
            let [start, end] = [before, after].map(|state| state.position.as_vec3());
            let along = (point - start).dot(end - start)
                / start.distance_squared(end).max(f32::MIN_POSITIVE);
            let distance = point.distance(start.lerp(end, along.clamp(0.0, 1.0)));
            if !events.is_empty() && symbol > CLOSE && distance < least {
                least = distance;
                nearest = Some(module);
            }
        });
        nearest
    }
}
