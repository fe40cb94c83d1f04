//! A drawing recorded as rigid motions, each relative to the turtle that makes it.

use std::ops::Range;

use glam::{Quat, Vec3};

use crate::geometry::Geometry;
use crate::turtle::action::{Action, ExtendedAction};
use crate::turtle::event::{EventKind, SurfaceEvent};
use crate::turtle::interpreter::Turtle;
use crate::turtle::walk::Walk;
use crate::word::{Symbol, Word};

/// The kind of a bone. Only bones of one kind can be paired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Push,
    Pop,
    Stem,
    Sphere,
    /// An organ of this batch.
    Organ(u16),
    /// A module of this symbol, which only records a surface event.
    Event(Symbol),
    /// A move or a rotation that has no shape of its own.
    Motion(Action),
}

/// What a module does, in the turtle's frame, where H, L and U are x, y and z.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub shift: Vec3,
    pub turn: Quat,
    /// A stem's widths at its two ends, a sphere's radius, or an organ's three scales.
    pub size: Vec3,
    pub color: i16,
}

#[derive(Clone, Debug)]
pub struct Bone {
    pub part: Part,
    /// The module, membrane or node of the earlier step that this bone draws or descends from.
    pub ancestor: u32,
    /// The module's index in the word.
    pub module: u32,
    pub pose: Pose,
    /// Its part of the skeleton's events.
    pub events: Range<u32>,
    /// The index of the next bone or, if this one opens a branch, of the first after that branch.
    pub next: u32,
}

/// The modules of a word that move the turtle or draw.
#[derive(Default)]
pub struct Skeleton {
    pub(super) bones: Vec<Bone>,
    /// Surface events, each in the frame of its bone.
    events: Vec<SurfaceEvent>,
    /// The parameters of the events.
    values: Vec<f64>,
}

impl Bone {
    pub fn matches(&self, other: &Self) -> bool {
        self.ancestor == other.ancestor
            && self.part == other.part
            && self.events.len() == other.events.len()
    }
}

impl Skeleton {
    /// `geometry` is the word's drawing, and `ancestors` has an entry for each module.
    pub fn new(
        turtle: &Turtle,
        word: &Word,
        tints: &[i16],
        geometry: &Geometry,
        ancestors: &[u32],
    ) -> Self {
        let mut skeleton = Self::default();
        let Self { bones, events, values } = &mut skeleton;
        let mut open_branches = Vec::new();
        let mut segments = geometry.segments().iter();
        let mut spheres = geometry.spheres().iter();
        let mut organs: Vec<_> =
            geometry.surfaces.batches.iter().map(|batch| batch.organs.iter()).collect();
        Walk::new(turtle, word, tints).visit(|module, symbol, [before, after], recorded| {
            let command = &turtle.commands[symbol as usize];
            let has_turned = before.heading != after.heading || before.left != after.left;
            let has_moved = has_turned || before.position != after.position;
            let (part, size, color) = if command.draws_segment()
                && let Some(stem) = segments.next()
            {
                (Part::Stem, Vec3::new(stem.width(), stem.end_width(), 0.0), stem.color() as i16)
            } else if command.draws_sphere()
                && let Some(sphere) = spheres.next()
            {
                (Part::Sphere, Vec3::splat(sphere.radius()), sphere.color() as i16)
            } else if command.draws_organ()
                && let Some(organ) = organs[usize::from(command.batch)].next()
            {
                let axes = [-before.left, before.heading, before.up];
                let scales = std::array::from_fn(|axis| organ.axes[axis].dot(axes[axis].as_vec3()));
                (Part::Organ(command.batch), scales.into(), organ.color)
            } else {
                let part = match (command.action, command.extended) {
                    (Action::Push, _) => Part::Push,
                    (Action::Pop, _) => Part::Pop,
                    (_, Some(ExtendedAction::Event(kind))) if kind != EventKind::Edge => {
                        Part::Event(symbol)
                    }
                    _ if !has_moved && recorded.is_empty() => return,
                    (Action::TurnAround, _) => Part::Motion(Action::Turn),
                    (action, _) => Part::Motion(action),
                };
                (part, Vec3::ZERO, 0)
            };
            let to_local = before.frame().conjugate();
            let local = |vector: Vec3| (to_local * vector.as_dvec3()).as_vec3();
            let shift = (to_local * (after.position - before.position)).as_vec3();
            let turn =
                if has_turned { (to_local * after.frame()).as_quat() } else { Quat::IDENTITY };
            let first_event = events.len() as u32;
            for event in recorded {
                let is_at_start = matches!(event.kind, EventKind::StemStart | EventKind::Pop);
                events.push(SurfaceEvent {
                    position: if is_at_start { Vec3::ZERO } else { shift },
                    heading: local(event.heading),
                    left: local(event.left),
                    value: values.len() as u32,
                    ..*event
                });
                values.extend(&word.values()[event.value as usize..][..command.stored.into()]);
            }
            let next = bones.len() as u32 + 1;
            match part {
                Part::Push => open_branches.push(bones.len()),
                Part::Pop => bones[open_branches.pop().expect("the word was drawn")].next = next,
                _ => {}
            }
            bones.push(Bone {
                part,
                ancestor: ancestors[module],
                module: module as u32,
                pose: Pose { shift, turn, size, color },
                events: first_event..events.len() as u32,
                next,
            });
        });
        let end = bones.len() as u32;
        open_branches.into_iter().for_each(|push| bones[push].next = end);
        skeleton
    }

    /// Returns an event and its stored parameters.
    pub(super) fn event(&self, index: u32) -> (SurfaceEvent, &[f64]) {
        let event = self.events[index as usize];
        let next = self.events.get(index as usize + 1);
        let end = next.map_or(self.values.len(), |next| next.value as usize);
        (event, &self.values[event.value as usize..end])
    }
}
