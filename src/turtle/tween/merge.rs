//! Two skeletons as one, in which each joint has an earlier pose and a later.

use glam::{Quat, Vec3};

use super::skeleton::{Bone, Part, Pose, Skeleton};
use super::{Joint, Tween};
use crate::turtle::action::Action;
use crate::turtle::event::{EventKind, SurfaceEvent};

/// How far along a successor a bone's like is looked for.
const SEARCH: usize = 48;

/// A stem that starts from nothing starts at most this share of its parent's width, so that it is hidden.
const HIDDEN: f32 = 0.9;

impl Tween {
    pub fn new(skeletons: [Skeleton; 2]) -> Self {
        let mut tween = Self::default();
        let [earlier, later] = [&skeletons[0].bones, &skeletons[1].bones];
        let mut at = [0, 0];
        while at != [earlier.len(), later.len()] {
            let heads = [earlier.get(at[0]), later.get(at[1])];
            let alone = match heads.map(|bone| bone.filter(|bone| bone.part != Part::Pop)) {
                [None, None] => heads.iter().position(Option::is_none).map(|ended| 1 - ended),
                [Some(_), None] => Some(0),
                [None, Some(_)] => Some(1),
                [Some(old), Some(new)] if old.is_like(new) => None,
                [Some(old), Some(new)] => {
                    Some(usize::from(new.ancestor < old.ancestor || has_like(later, new, old)))
                }
            };
            match alone {
                Some(side) => {
                    let end = skeletons[side].bones[at[side]].next as usize;
                    (at[side]..end).for_each(|bone| tween.join(&skeletons, [(side, bone); 2]));
                    at[side] = end;
                }
                None => {
                    tween.join(&skeletons, [(0, at[0]), (1, at[1])]);
                    at = at.map(|bone| bone + 1);
                }
            }
        }
        tween.share_stems();
        tween.shrink_what_is_absent();
        tween.free_turns();
        tween
    }

    /// Adds a joint with the poses of two bones, each given by its skeleton and its place.
    fn join(&mut self, skeletons: &[Skeleton; 2], places: [(usize, usize); 2]) {
        let bones = places.map(|(side, bone)| &skeletons[side].bones[bone]);
        for (old, new) in bones[0].events.clone().zip(bones[1].events.clone()) {
            let events =
                [(places[0].0, old as usize), (places[1].0, new as usize)].map(|(side, at)| {
                    let Skeleton { events, values, .. } = &skeletons[side];
                    (
                        events[at],
                        &values[events[at].value as usize
                            ..events.get(at + 1).map_or(values.len(), |next| next.value as usize)],
                    )
                });
            let value = self.values.len() as u32;
            self.values.extend(
                events[1]
                    .1
                    .iter()
                    .enumerate()
                    .map(|(at, &new)| [events[0].1.get(at).copied().unwrap_or(new), new]),
            );
            self.events.push(events.map(|(event, _)| SurfaceEvent { value, ..event }));
        }
        let Bone { part, ancestor, module, ref events, .. } = *bones[1];
        let is_in = [places[0].0 == 0, places[1].0 == 1];
        let mut poses = bones.map(|bone| bone.pose);
        if let Some(side) = is_in.iter().position(|is_in| !is_in) {
            poses[side] =
                Pose { shift: Vec3::ZERO, turn: Quat::IDENTITY, size: Vec3::ZERO, ..poses[side] };
        }
        self.joints.push(Joint {
            part,
            ancestor,
            module,
            is_in,
            events: events.len() as u8,
            poses,
        });
    }

    /// Where a stem becomes several in a row, as in `F -> F+F--F+F`, each starts as a piece of it.
    fn share_stems(&mut self) {
        let mut heirs = Vec::new();
        for first in 0..self.joints.len() {
            let Joint {
                part: Part::Stem,
                is_in: [true, true],
                events: 0,
                ancestor,
                poses: [whole, _],
                ..
            } = self.joints[first]
            else {
                continue;
            };
            let mut depth = 0;
            heirs.clear();
            heirs.push(first);
            for (at, joint) in self
                .joints
                .iter()
                .enumerate()
                .skip(first + 1)
                .take_while(|(_, joint)| !joint.is_in[0])
            {
                depth += i32::from(joint.part == Part::Push) - i32::from(joint.part == Part::Pop);
                if depth == 0
                    && (joint.part, joint.ancestor, joint.events) == (Part::Stem, ancestor, 0)
                {
                    heirs.push(at);
                }
            }
            let total: f32 = heirs.iter().map(|&at| self.joints[at].poses[1].shift.length()).sum();
            let (width, mut passed) =
                (|share: f32| whole.size.x + (whole.size.y - whole.size.x) * share, 0.0);
            for &at in heirs.iter().filter(|_| heirs.len() > 1 && total > 0.0) {
                let joint = &mut self.joints[at];
                let share = joint.poses[1].shift.length() / total;
                let turn = if heirs.last() == Some(&at) { whole.turn } else { Quat::IDENTITY };
                let size = Vec3::new(width(passed), width(passed + share), 0.0);
                (joint.poses[0], joint.is_in[0]) =
                    (Pose { shift: whole.shift * share, turn, size, ..whole }, true);
                passed += share;
            }
        }
    }

    /// On the side that lacks it, a stem has no length, and lies within the end of the stem that bears it.
    fn shrink_what_is_absent(&mut self) {
        let (mut girths, mut stack, mut events) = ([0.0f32; 2], Vec::new(), &mut self.events[..]);
        for Joint { part, is_in, poses, events: count, .. } in &mut self.joints {
            let own =
                events.split_off_mut(..usize::from(*count)).expect("each joint has its events");
            match part {
                Part::Push => stack.push(girths),
                Part::Pop => girths = stack.pop().unwrap_or_default(),
                _ => {}
            }
            for side in 0..2 {
                if !is_in[side] {
                    if *part == Part::Stem {
                        poses[side].size =
                            poses[1 - side].size.min(Vec3::splat(HIDDEN * girths[side]));
                    }
                    for event in own.iter_mut().map(|events| &mut events[side]) {
                        (event.position, event.radius) =
                            (Vec3::ZERO, event.radius.min(0.5 * girths[side]));
                        event.scale = 0.0;
                    }
                } else if *part == Part::Stem {
                    girths[side] = poses[side].size.y;
                } else if let Some(events) = own.last().filter(|events| {
                    matches!(
                        events[side].kind,
                        EventKind::StemEnd | EventKind::TubeStart | EventKind::TubePoint
                    )
                }) {
                    girths[side] = 2.0 * events[side].radius;
                } else if *part == Part::Motion(Action::Move) {
                    girths[side] = 0.0;
                }
            }
        }
    }

    /// A turn that carries nothing on one side holds the other side's angle, so a new branch keeps its form as it grows.
    fn free_turns(&mut self) {
        let (mut carries, mut stack) = ([false; 2], Vec::new());
        for Joint { part, is_in, poses, events, .. } in self.joints.iter_mut().rev() {
            match part {
                Part::Pop => stack.push(std::mem::take(&mut carries)),
                Part::Push => {
                    let outer = stack.pop().unwrap_or_default();
                    carries = [0, 1].map(|side| carries[side] || outer[side]);
                }
                _ => {
                    if let Some(side) = carries.iter().position(|carries| !carries) {
                        poses[side].turn = poses[1 - side].turn;
                    }
                    let shows = *events > 0 || !matches!(part, Part::Motion(_));
                    carries = [0, 1].map(|side| carries[side] || (shows && is_in[side]));
                }
            }
        }
    }
}

/// Whether a bone like `wanted` comes after `first` on its axis.
fn has_like(bones: &[Bone], first: &Bone, wanted: &Bone) -> bool {
    let axis = std::iter::successors(Some(first), |bone| bones.get(bone.next as usize));
    axis.take(SEARCH)
        .take_while(|bone| bone.part != Part::Pop && bone.ancestor == wanted.ancestor)
        .any(|bone| bone.is_like(wanted))
}
