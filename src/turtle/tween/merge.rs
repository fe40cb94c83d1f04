//! Merges two skeletons into a tween, and makes up the pose of a bone in the step that lacks it.
//!
//! Both skeletons are read in order, as in a merge of sorted lists. A `side` is 0 for the earlier
//! step and 1 for the later.

use glam::{Quat, Vec3};

use super::blend::{BonePair, Tween};
use super::skeleton::{Bone, Part, Pose, Skeleton};
use crate::turtle::action::Action;
use crate::turtle::event::{EventKind, SurfaceEvent};

/// How many bones ahead the merge looks for a match.
const LOOKAHEAD: usize = 48;

/// A stem that grows from nothing starts at most this fraction of its parent's width, hidden inside it.
const HIDDEN_WIDTH: f32 = 0.9;

impl Tween {
    /// Takes the skeletons of the earlier step and of the later.
    pub fn new(skeletons: [Skeleton; 2]) -> Self {
        let mut tween = Self::default();
        let [earlier, later] = [&skeletons[0].bones, &skeletons[1].bones];
        let mut at = [0, 0];
        while at != [earlier.len(), later.len()] {
            let heads = [earlier.get(at[0]), later.get(at[1])];
            // The side whose next bone has no partner, if any. A `]` waits for the other side's.
            let unpaired = match heads.map(|bone| bone.filter(|bone| bone.part != Part::Pop)) {
                [None, None] => heads.iter().position(Option::is_none).map(|ended| 1 - ended),
                [Some(_), None] => Some(0),
                [None, Some(_)] => Some(1),
                [Some(old), Some(new)] if old.matches(new) => None,
                [Some(old), Some(new)] if new.ancestor < old.ancestor => Some(1),
                [Some(old), Some(new)] => Some(has_match_ahead(later, new, old).into()),
            };
            if let Some(side) = unpaired {
                let skeleton = &skeletons[side];
                let end = skeleton.bones[at[side]].next as usize;
                for bone in &skeleton.bones[at[side]..end] {
                    tween.push_pair([skeleton; 2], [bone; 2], [side == 0, side == 1]);
                }
                at[side] = end;
            } else {
                tween.push_pair(skeletons.each_ref(), [&earlier[at[0]], &later[at[1]]], [true; 2]);
                at = at.map(|bone| bone + 1);
            }
        }
        tween.subdivide_stems();
        tween.size_absent_bones();
        tween.hold_idle_turns();
        tween
    }

    /// Adds a pair of bones, each from its skeleton. A bone that only one step has is given twice.
    fn push_pair(&mut self, skeletons: [&Skeleton; 2], bones: [&Bone; 2], is_in: [bool; 2]) {
        for (old, new) in bones[0].events.clone().zip(bones[1].events.clone()) {
            let (old, old_values) = skeletons[0].event(old);
            let (new, new_values) = skeletons[1].event(new);
            let value = self.values.len() as u32;
            for (at, &new) in new_values.iter().enumerate() {
                self.values.push([old_values.get(at).copied().unwrap_or(new), new]);
            }
            self.events.push([old, new].map(|event| SurfaceEvent { value, ..event }));
        }
        let mut poses = bones.map(|bone| bone.pose);
        if let Some(side) = is_in.iter().position(|is_in| !is_in) {
            poses[side] =
                Pose { shift: Vec3::ZERO, turn: Quat::IDENTITY, size: Vec3::ZERO, ..poses[side] };
        }
        let Bone { part, ancestor, module, .. } = *bones[1];
        let event_count = bones[1].events.len() as u8;
        self.pairs.push(BonePair { part, ancestor, module, is_in, event_count, poses });
    }

    /// Where a stem becomes several in a row, as in `F -> F+F--F+F`, each starts as a piece of it.
    fn subdivide_stems(&mut self) {
        let is_segment = |pair: &BonePair| pair.part == Part::Stem && pair.event_count == 0;
        let mut pieces = Vec::new();
        for first in 0..self.pairs.len() {
            let BonePair { is_in, ancestor, poses: [whole, _], .. } = self.pairs[first];
            if is_in != [true; 2] || !is_segment(&self.pairs[first]) {
                continue;
            }
            pieces.clear();
            pieces.push(first);
            let mut depth = 0;
            let following = self.pairs.iter().enumerate().skip(first + 1);
            for (at, pair) in following.take_while(|(_, pair)| !pair.is_in[0]) {
                depth += i32::from(pair.part == Part::Push) - i32::from(pair.part == Part::Pop);
                if depth == 0 && is_segment(pair) && pair.ancestor == ancestor {
                    pieces.push(at);
                }
            }
            let total: f32 = pieces.iter().map(|&at| self.pairs[at].poses[1].shift.length()).sum();
            let width = |fraction: f32| whole.size.x + (whole.size.y - whole.size.x) * fraction;
            let mut passed = 0.0;
            for &at in pieces.iter().filter(|_| pieces.len() > 1 && total > 0.0) {
                let pair = &mut self.pairs[at];
                let share = pair.poses[1].shift.length() / total;
                let turn = if pieces.last() == Some(&at) { whole.turn } else { Quat::IDENTITY };
                let size = Vec3::new(width(passed), width(passed + share), 0.0);
                pair.poses[0] = Pose { shift: whole.shift * share, turn, size, ..whole };
                pair.is_in[0] = true;
                passed += share;
            }
        }
    }

    /// In the step that lacks it, a stem has no length, and is hidden within the end of its parent.
    fn size_absent_bones(&mut self) {
        // On each side, the width of the stem that ends at the turtle.
        let mut widths = [0.0f32; 2];
        let mut stack = Vec::new();
        let mut events = &mut self.events[..];
        for BonePair { part, is_in, poses, event_count, .. } in &mut self.pairs {
            let own = events.split_off_mut(..usize::from(*event_count)).expect("they were counted");
            match part {
                Part::Push => stack.push(widths),
                Part::Pop => widths = stack.pop().unwrap_or_default(),
                _ => {}
            }
            for side in 0..2 {
                if !is_in[side] {
                    if *part == Part::Stem {
                        poses[side].size =
                            poses[1 - side].size.min(Vec3::splat(HIDDEN_WIDTH * widths[side]));
                    }
                    for event in own.iter_mut().map(|events| &mut events[side]) {
                        event.position = Vec3::ZERO;
                        event.radius = event.radius.min(0.5 * widths[side]);
                        event.scale = 0.0;
                    }
                } else if *part == Part::Stem {
                    widths[side] = poses[side].size.y;
                } else if let Some(event) = own.last().map(|events| events[side])
                    && let EventKind::StemEnd | EventKind::TubeStart | EventKind::TubePoint =
                        event.kind
                {
                    widths[side] = 2.0 * event.radius;
                } else if *part == Part::Motion(Action::Move) {
                    widths[side] = 0.0;
                }
            }
        }
    }

    /// A rotation after which one step draws nothing takes the other step's angle throughout. So a
    /// new branch keeps its form as it grows, rather than unfolding.
    fn hold_idle_turns(&mut self) {
        // On each side, whether anything is drawn between here and the end of the branch.
        let mut draws = [false; 2];
        let mut stack = Vec::new();
        for BonePair { part, is_in, poses, event_count, .. } in self.pairs.iter_mut().rev() {
            match part {
                Part::Pop => stack.push(std::mem::take(&mut draws)),
                Part::Push => {
                    let outer = stack.pop().unwrap_or_default();
                    draws = [0, 1].map(|side| draws[side] || outer[side]);
                }
                _ => {
                    if let Some(side) = draws.iter().position(|draws| !draws) {
                        poses[side].turn = poses[1 - side].turn;
                    }
                    let is_visible = *event_count > 0 || !matches!(part, Part::Motion(_));
                    draws = [0, 1].map(|side| draws[side] || (is_visible && is_in[side]));
                }
            }
        }
    }
}

/// Returns whether a bone that matches `wanted` follows `first` in the same branch.
fn has_match_ahead(bones: &[Bone], first: &Bone, wanted: &Bone) -> bool {
    let axis = std::iter::successors(Some(first), |bone| bones.get(bone.next as usize));
    axis.take(LOOKAHEAD)
        .take_while(|bone| bone.part != Part::Pop && bone.ancestor == wanted.ancestor)
        .any(|bone| bone.matches(wanted))
}
