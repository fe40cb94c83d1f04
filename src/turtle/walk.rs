//! The turtle's walk along a run of modules, drawing or only scouting.

use std::ops::Range;

use super::Turtle;
use super::command::Action;
use super::state::{NO_PARENT, State};
use super::survey::Survey;
use crate::geometry::{Segment, Sphere};
use crate::word::{Mark, Word};

/// Where one chunk's shapes go.
#[derive(Default)]
pub struct Pen<'a> {
    /// The index in the whole geometry of this chunk's first segment.
    first: u32,
    segments: &'a mut [Segment],
    spheres: std::slice::IterMut<'a, Sphere>,
    /// Segments of earlier chunks that this one grows from, with the width that grows from each.
    offshoots: Vec<(u32, f32)>,
}

impl<'a> Pen<'a> {
    pub fn new(first: u32, segments: &'a mut [Segment], spheres: &'a mut [Sphere]) -> Self {
        Self { first, segments, spheres: spheres.iter_mut(), offshoots: Vec::new() }
    }

    #[inline]
    fn segment(&mut self, index: u32, parent: u32, segment: Segment) {
        self.segments[(index - self.first) as usize] = segment;
        match self.segments.get_mut(parent.wrapping_sub(self.first) as usize) {
            Some(parent) => parent.bear(segment.width()),
            None if parent != NO_PARENT => self.offshoots.push((parent, segment.width())),
            None => {}
        }
    }

    fn sphere(&mut self, state: &State, radius: f64) {
        if let Some(slot) = self.spheres.next() {
            *slot = Sphere::new(state.position.as_vec3(), radius.abs() as f32, state.color);
        }
    }
}

/// A turtle on its way through a word.
pub struct Walk<'a> {
    turtle: &'a Turtle,
    word: &'a Word,
    state: State,
    stack: Vec<State>,
}

impl<'a> Walk<'a> {
    pub fn new(turtle: &'a Turtle, word: &'a Word) -> Self {
        Self { turtle, word, state: turtle.start, stack: Vec::new() }
    }

    /// The walk for a chunk that closes `pops` branches. This one goes on from the last of them.
    pub fn split_off(&mut self, pops: usize) -> Self {
        let stack = self.stack.split_off(self.stack.len() - pops);
        let resumed = stack.first().copied().unwrap_or(self.state);
        Self { state: std::mem::replace(&mut self.state, resumed), stack, ..*self }
    }

    /// Moves to the end of a chunk, whose first segment has the index `first`.
    pub fn follow_spine(&mut self, survey: &Survey, first: u32) {
        for run in survey.spine.iter().rev() {
            self.follow::<false>(
                run.range.clone(),
                first + (survey.segments - run.segments_left) as u32,
                &mut Pen::default(),
            );
        }
    }

    /// Draws a chunk, and returns the offshoots of earlier segments.
    pub fn draw(mut self, chunk: Range<Mark>, mut pen: Pen) -> Vec<(u32, f32)> {
        self.follow::<true>(chunk, pen.first, &mut pen);
        pen.offshoots
    }

    fn follow<const DRAWS: bool>(
        &mut self,
        range: Range<Mark>,
        mut next_segment: u32,
        pen: &mut Pen,
    ) {
        let (commands, values) = (&self.turtle.commands[..], self.word.values());
        let (mut state, mut at) = (self.state, range.start.value);
        for &symbol in &self.word.symbols()[range.start.module..range.end.module] {
            let command = &commands[symbol as usize];
            match command.action {
                Action::Nothing => {}
                Action::Push => self.stack.push(state),
                Action::Pop => {
                    state = self.stack.pop().expect("the survey has paired the brackets")
                }
                Action::Draw | Action::DrawOffset => {
                    let start = state.position;
                    state.position += if command.action == Action::Draw {
                        state.heading * command.argument(values, at)
                    } else {
                        state.offset(&values[at..])
                    };
                    if DRAWS {
                        pen.segment(
                            next_segment,
                            state.parent,
                            Segment::new(
                                start.as_vec3(),
                                state.position.as_vec3(),
                                state.width as f32,
                                state.color,
                            ),
                        );
                    }
                    state.parent = next_segment;
                    next_segment += 1;
                    if let Some(tropism) = self.turtle.tropism {
                        state.bend(tropism);
                    }
                }
                Action::Move | Action::MoveOffset => {
                    state.position += if command.action == Action::Move {
                        state.heading * command.argument(values, at)
                    } else {
                        state.offset(&values[at..])
                    };
                    state.parent = NO_PARENT;
                }
                Action::Turn => state.turn(command.rotation(values, at)),
                Action::Pitch => state.pitch(command.rotation(values, at)),
                Action::Roll => state.roll(command.rotation(values, at)),
                Action::Level => state.level(),
                Action::SetWidth => state.width = command.argument(values, at).max(0.0),
                Action::AddWidth => {
                    state.width = (state.width + command.argument(values, at)).max(0.0)
                }
                Action::SetColor => state.color = command.argument(values, at) as i16,
                Action::AddColor => {
                    state.color = state.color.wrapping_add(command.argument(values, at) as i16)
                }
                Action::Sphere => pen.sphere(&state, command.argument(values, at)),
                Action::Knob => pen.sphere(&state, state.width / 2.0),
            }
            at += usize::from(command.stored);
        }
        self.state = state;
    }
}
