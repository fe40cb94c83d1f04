//! The drawings between two steps.
//!
//! Each step is recorded as the motions that its modules make, and the two are merged by lineage. A joint
//! that both have moves from one pose to the other, and one that only one has grows from nothing, or
//! shrinks to it. Since the motions are relative, every branch stays attached. Blending the modules'
//! parameters instead was turned down: a stem of no length still bends to a tropism, so the ends would jump.

mod merge;
mod skeleton;

use glam::{DVec3, FloatExt, Vec3};

pub use skeleton::Skeleton;
use skeleton::{Part, Pose};

use super::Turtle;
use super::event::SurfaceEvent;
use super::walk::Rest;
use crate::geometry::{Geometry, Organ, Segment, Shape, Sphere};
use crate::job::{Fault, Job};

#[derive(Clone, Copy)]
struct Joint {
    part: Part,
    ancestor: u32,
    /// In the later word, if that has it.
    module: u32,
    /// Whether the earlier step has it, and whether the later does.
    is_in: [bool; 2],
    /// How many of the events are its.
    events: u8,
    poses: [Pose; 2],
}

#[derive(Default)]
pub struct Tween {
    joints: Vec<Joint>,
    events: Vec<[SurfaceEvent; 2]>,
    values: Vec<[f64; 2]>,
}

impl Tween {
    pub fn bytes(&self) -> u64 {
        (size_of_val(&self.joints[..])
            + size_of_val(&self.events[..])
            + size_of_val(&self.values[..])) as u64
    }

    /// The word that a shape other than a facet is from, as 0 or 1, and its module there.
    pub fn source(&self, shape: Shape) -> Option<(usize, usize)> {
        let (part, index) = match shape {
            Shape::Segment(index) => (Part::Stem, index),
            Shape::Sphere(index) => (Part::Sphere, index),
            Shape::Organ(batch, index) => (Part::Organ(batch as u16), index),
            Shape::Triangle(_) => return None,
        };
        let joint = self.joints.iter().filter(|joint| joint.part == part).nth(index)?;
        Some((joint.is_in[1].into(), joint.module as usize))
    }

    /// The drawing at a `time` from 0 to 1. Palette indices change half way, unless it `blends` them.
    pub fn draw(
        &self,
        turtle: &Turtle,
        time: f32,
        blends: bool,
        job: Job,
    ) -> Result<Geometry, Fault> {
        let color = |old: i16, new: i16| {
            f32::from(old).lerp(new.into(), if blends { time } else { time.round() }).round() as i16
        };
        let (mut segments, mut spheres, mut rest) = (Vec::new(), Vec::new(), Rest::default());
        let (mut position, mut frame, mut stack) = (DVec3::ZERO, turtle.start.frame(), Vec::new());
        let mut events = self.events.iter();
        for &Joint { part, events: count, poses: [old, new], .. } in &self.joints {
            let (start, axes) = (position.as_vec3(), frame.as_quat());
            rest.events.extend(events.by_ref().take(count.into()).map(|[old, new]| {
                let heading = old.heading.lerp(new.heading, time).normalize_or(new.heading);
                SurfaceEvent {
                    position: (position + frame * old.position.lerp(new.position, time).as_dvec3())
                        .as_vec3(),
                    heading: axes * heading,
                    left: axes * old.left.lerp(new.left, time).normalize_or(new.left),
                    radius: old.radius.lerp(new.radius, time),
                    scale: old.scale.lerp(new.scale, time),
                    color: color(old.color, new.color),
                    ..*new
                }
            }));
            let (size, color) = (old.size.lerp(new.size, time), color(old.color, new.color));
            if part == Part::Pop {
                (position, frame) = stack.pop().unwrap_or((position, frame));
                continue;
            }
            position += frame * old.shift.lerp(new.shift, time).as_dvec3();
            let turn = if old.turn == new.turn { new.turn } else { old.turn.slerp(new.turn, time) };
            frame = (frame * turn.as_dquat()).normalize();
            match part {
                Part::Push => stack.push((position, frame)),
                Part::Stem => {
                    let mut stem = Segment::new(start, position.as_vec3(), size.x, color);
                    stem.bear(size.y);
                    segments.push(stem);
                }
                Part::Sphere => spheres.push(Sphere::new(start, size.x, color)),
                Part::Organ(batch) => {
                    let axes = [Vec3::NEG_Y * size.x, Vec3::X * size.y, Vec3::Z * size.z]
                        .map(|axis| axes * axis);
                    rest.organs.push((batch, Organ::new(start, axes, color)));
                }
                Part::Pop | Part::Event(_) | Part::Motion(_) => {}
            }
        }
        let values: Vec<f64> =
            self.values.iter().map(|[old, new]| old + (new - old) * f64::from(time)).collect();
        Ok(Geometry::new(
            segments.into(),
            spheres.into(),
            turtle.surfaces([rest].into_iter(), &values, job)?,
        ))
    }
}
