//! A tween, and its drawing at a given time.

use glam::{DVec3, FloatExt, Vec3};

use super::skeleton::{Bone, Part, Pose};
use crate::geometry::{Geometry, Organ, Segment, Shape, Sphere};
use crate::job::{Fault, Job};
use crate::turtle::event::{EventKind, SurfaceEvent};
use crate::turtle::interpreter::Turtle;
use crate::turtle::surfaces::SurfaceBuilder;
use crate::turtle::walk::Deferred;
use crate::word::Word;

/// The number of events and organs that are collected before they are merged into the surfaces.
const MERGED_AT_ONCE: usize = 1024;

/// The bytes that one module takes in a skeleton and a tween, unless it has many events.
const MODULE_BYTES: u64 = 256;

/// A bone in both steps. Here and in [`Tween`], an array of two is the earlier step, then the later.
#[derive(Clone, Copy)]
pub struct BonePair {
    pub part: Part,
    pub ancestor: u32,
    /// The module's index in the later word or, if only the earlier word has it, in that.
    pub module: u32,
    /// Whether each step has the bone.
    pub is_in: [bool; 2],
    /// How many of the tween's events belong to it.
    pub event_count: u8,
    pub poses: [Pose; 2],
}

#[derive(Default)]
pub struct Tween {
    pub(super) pairs: Vec<BonePair>,
    pub(super) events: Vec<[SurfaceEvent; 2]>,
    /// The parameters of the events.
    pub(super) values: Vec<[f64; 2]>,
}

impl Tween {
    /// The most memory that a word's skeleton and its part of a tween take. An event is held once in
    /// the skeleton and twice in the tween.
    pub fn bytes_for(turtle: &Turtle, word: &Word) -> u64 {
        let modules = word.len() as u64;
        let bones = modules * (size_of::<Bone>() + size_of::<BonePair>()) as u64;
        (bones + 3 * turtle.deferred_bytes(word)).max(modules * MODULE_BYTES)
    }

    pub fn bytes(&self) -> u64 {
        (size_of_val(&*self.pairs) + size_of_val(&*self.events) + size_of_val(&*self.values)) as u64
    }

    /// Returns the word that drew a shape, as 0 for the earlier or 1 for the later, and the index
    /// of the module in that word. Triangles are not traced.
    pub fn source(&self, shape: Shape) -> Option<(usize, usize)> {
        let (part, index) = match shape {
            Shape::Segment(index) => (Part::Stem, index),
            Shape::Sphere(index) => (Part::Sphere, index),
            Shape::Organ(batch, index) => (Part::Organ(batch as u16), index),
            Shape::Triangle(_) => return None,
        };
        let pair = self.pairs.iter().filter(|pair| pair.part == part).nth(index)?;
        Some((pair.is_in[1].into(), pair.module as usize))
    }

    /// Draws the plant at a `time` from 0 to 1. Colours switch half way, unless `blends_colors`.
    pub fn draw(
        &self,
        turtle: &Turtle,
        time: f32,
        blends_colors: bool,
        job: Job,
    ) -> Result<Geometry, Fault> {
        let color_time = if blends_colors { time } else { time.round() };
        let color = |old: i16, new: i16| f32::from(old).lerp(new.into(), color_time).round() as i16;
        let [mut stems, mut balls, mut organs] = [0; 3];
        for pair in &self.pairs {
            stems += usize::from(pair.part == Part::Stem);
            balls += usize::from(pair.part == Part::Sphere);
            organs += usize::from(matches!(pair.part, Part::Organ(_)));
        }
        let shapes = stems * size_of::<Segment>()
            + balls * size_of::<Sphere>()
            + organs * size_of::<Organ>();
        let job = job.reserve((shapes + self.values.len() * size_of::<f64>()) as u64)?;
        let values: Vec<f64> =
            self.values.iter().map(|[old, new]| old + (new - old) * f64::from(time)).collect();
        let mut segments = Vec::with_capacity(stems);
        let mut spheres = Vec::with_capacity(balls);
        let mut surfaces = SurfaceBuilder::new(turtle);
        let mut deferred = Deferred::default();
        let mut position = DVec3::ZERO;
        let mut frame = turtle.start.frame();
        let mut stack = Vec::new();
        let mut events = self.events.iter();
        for &BonePair { part, is_in, event_count, poses: [old, new], .. } in &self.pairs {
            if deferred.events.len() + deferred.organs.len() >= MERGED_AT_ONCE {
                surfaces.add(std::mem::take(&mut deferred), &values, job)?;
            }
            let start = position.as_vec3();
            let rotation = frame.as_quat();
            // Text cannot grow from nothing, so a label comes or goes half way.
            let is_present = is_in[usize::from(time >= 0.5)];
            let own = events.by_ref().take(event_count.into());
            let shown = own.filter(|[event, _]| is_present || event.kind != EventKind::Label);
            deferred.events.extend(shown.map(|[old, new]| {
                let offset = old.position.lerp(new.position, time);
                SurfaceEvent {
                    position: (position + frame * offset.as_dvec3()).as_vec3(),
                    heading: rotation
                        * old.heading.lerp(new.heading, time).normalize_or(new.heading),
                    left: rotation * old.left.lerp(new.left, time).normalize_or(new.left),
                    radius: old.radius.lerp(new.radius, time),
                    scale: old.scale.lerp(new.scale, time),
                    color: color(old.color, new.color),
                    ..*new
                }
            }));
            if part == Part::Pop {
                (position, frame) = stack.pop().unwrap_or((position, frame));
                continue;
            }
            let size = old.size.lerp(new.size, time);
            let color = color(old.color, new.color);
            position += frame * old.shift.lerp(new.shift, time).as_dvec3();
            let turn = if old.turn == new.turn { new.turn } else { old.turn.slerp(new.turn, time) };
            frame = (frame * turn.as_dquat()).normalize();
            match part {
                Part::Push => stack.push((position, frame)),
                Part::Stem => {
                    let mut stem = Segment::new(start, position.as_vec3(), size.x, color);
                    stem.taper_to(size.y);
                    segments.push(stem);
                }
                Part::Sphere => spheres.push(Sphere::new(start, size.x, color)),
                Part::Organ(batch) => {
                    let axes = [Vec3::NEG_Y * size.x, Vec3::X * size.y, Vec3::Z * size.z];
                    let organ = Organ::new(start, axes.map(|axis| rotation * axis), color);
                    deferred.organs.push((batch, organ));
                }
                Part::Pop | Part::Event(_) | Part::Motion(_) => {}
            }
        }
        surfaces.add(deferred, &values, job)?;
        Ok(Geometry::new(segments.into(), spheres.into(), surfaces.finish(job)?))
    }
}
