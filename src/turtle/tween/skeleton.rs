//! A drawing as rigid motions, each relative to the turtle that makes it.

use std::ops::Range;

use glam::{Quat, Vec3};

use crate::geometry::Geometry;
use crate::turtle::Turtle;
use crate::turtle::action::{Action, ExtendedAction};
use crate::turtle::event::{EventKind, SurfaceEvent};
use crate::turtle::walk::Walk;
use crate::word::{Symbol, Word};

/// What a module leaves behind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Push,
    Pop,
    Stem,
    Sphere,
    Organ(u16),
    /// Only a event, whose parameters are those of this letter.
    Event(Symbol),
    /// No shape of its own.
    Motion(Action),
}

/// What a module does, with H, L and U as x, y and z.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub shift: Vec3,
    pub turn: Quat,
    /// A stem's widths at its two ends, a sphere's radius, or an organ's scales.
    pub size: Vec3,
    pub color: i16,
}

#[derive(Clone, Debug)]
pub struct Bone {
    pub part: Part,
    /// The part of the earlier specimen that it draws, or that it comes from.
    pub ancestor: u32,
    /// Its place in the word.
    pub module: u32,
    pub pose: Pose,
    pub events: Range<u32>,
    /// The next bone after it, or after the branch that it opens.
    pub next: u32,
}

/// The modules of a word that move the turtle or draw.
pub struct Skeleton {
    pub(super) bones: Vec<Bone>,
    pub(super) events: Vec<SurfaceEvent>,
    /// The parameters of the events.
    pub(super) values: Vec<f64>,
}

impl Bone {
    pub fn is_like(&self, other: &Self) -> bool {
        (self.ancestor, self.part, self.events.len())
            == (other.ancestor, other.part, other.events.len())
    }
}

impl Skeleton {
    /// The most that a module takes, with its share of a tween.
    pub const BYTES_PER_MODULE: u64 = 256;

    /// `geometry` is the word's own, and `ancestors` has one for each module.
    pub fn new(
        turtle: &Turtle,
        word: &Word,
        tints: &[i16],
        geometry: &Geometry,
        ancestors: &[u32],
    ) -> Self {
        let (mut bones, mut events, mut values, mut open) =
            (Vec::<Bone>::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut segments, mut spheres) = (geometry.segments().iter(), geometry.spheres().iter());
        let mut organs: Vec<_> =
            geometry.surfaces.batches.iter().map(|batch| batch.organs.iter()).collect();
        Walk::new(turtle, word, tints).watch(|module, symbol, [before, after], rest| {
            let command = &turtle.commands[symbol as usize];
            let has_turned = (before.heading, before.left) != (after.heading, after.left);
            let (part, size, color) = if let Some(stem) =
                command.draws_segment().then(|| segments.next()).flatten()
            {
                (Part::Stem, Vec3::new(stem.width(), stem.tip_width(), 0.0), stem.color() as i16)
            } else if let Some(sphere) = command.draws_sphere().then(|| spheres.next()).flatten() {
                (Part::Sphere, Vec3::splat(sphere.radius()), sphere.color() as i16)
            } else if let Some(organ) =
                command.draws_organ().then(|| organs[usize::from(command.batch)].next()).flatten()
            {
                let axes = [-before.left, before.heading, before.up];
                (
                    Part::Organ(command.batch),
                    std::array::from_fn(|axis| organ.axes[axis].dot(axes[axis].as_vec3())).into(),
                    organ.color,
                )
            } else {
                let part = match (command.action, command.extended) {
                    (Action::Push, _) => Part::Push,
                    (Action::Pop, _) => Part::Pop,
                    (_, Some(ExtendedAction::Event(sign))) if sign != EventKind::Edge => {
                        Part::Event(symbol)
                    }
                    (action, _)
                        if has_turned
                            || before.position != after.position
                            || !rest.events.is_empty() =>
                    {
                        Part::Motion(if action == Action::TurnAround {
                            Action::Turn
                        } else {
                            action
                        })
                    }
                    _ => return,
                };
                (part, Vec3::ZERO, 0)
            };
            let (inward, first) = (before.frame().conjugate(), events.len() as u32);
            let local = |vector: Vec3| (inward * vector.as_dvec3()).as_vec3();
            let shift = (inward * (after.position - before.position)).as_vec3();
            for event in &rest.events {
                let position = if matches!(event.kind, EventKind::StemStart | EventKind::Pop) {
                    Vec3::ZERO
                } else {
                    shift
                };
                events.push(SurfaceEvent {
                    position,
                    heading: local(event.heading),
                    left: local(event.left),
                    value: values.len() as u32,
                    ..*event
                });
                values.extend(&word.values()[event.value as usize..][..command.stored.into()]);
            }
            let next = bones.len() as u32 + 1;
            match part {
                Part::Push => open.push(bones.len()),
                Part::Pop => open.pop().into_iter().for_each(|push| bones[push].next = next),
                _ => {}
            }
            let turn = if has_turned { (inward * after.frame()).as_quat() } else { Quat::IDENTITY };
            bones.push(Bone {
                part,
                ancestor: ancestors[module],
                module: module as u32,
                pose: Pose { shift, turn, size, color },
                events: first..events.len() as u32,
                next,
            });
        });
        let end = bones.len() as u32;
        open.into_iter().for_each(|push| bones[push].next = end);
        Self { bones, events, values }
    }
}
