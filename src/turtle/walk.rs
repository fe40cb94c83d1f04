//! The turtle's walk along a run of modules, drawing or only scouting.

use std::ops::Range;

use bytemuck::Zeroable;
use glam::DVec3;

use super::Turtle;
use super::command::{Action, Command, Extra};
use super::extras::Extras;
use super::notes::{Note, Sign};
use super::state::{NO_PARENT, State};
use super::survey::Survey;
use crate::geometry::{Organ, Segment, Sphere};
use crate::word::{Mark, Symbol, Word};

/// Where one chunk's shapes go.
#[derive(Default)]
pub struct Pen<'a> {
    /// The index in the whole geometry of this chunk's first segment.
    first: u32,
    segments: &'a mut [Segment],
    spheres: std::slice::IterMut<'a, Sphere>,
    rest: Rest,
}

/// What a chunk draws that has no place set aside.
#[derive(Default)]
pub struct Rest {
    /// Segments of earlier chunks that this one grows from, with the width that grows from each.
    pub offshoots: Vec<(u32, f32)>,
    /// Each with its batch.
    pub organs: Vec<(u16, Organ)>,
    pub notes: Vec<Note>,
}

impl<'a> Pen<'a> {
    pub fn new(first: u32, segments: &'a mut [Segment], spheres: &'a mut [Sphere]) -> Self {
        Self { first, segments, spheres: spheres.iter_mut(), rest: Rest::default() }
    }

    #[inline]
    fn segment(&mut self, index: u32, parent: u32, segment: Segment) {
        self.segments[(index - self.first) as usize] = segment;
        match self.segments.get_mut(parent.wrapping_sub(self.first) as usize) {
            Some(parent) => parent.bear(segment.width()),
            None if parent != NO_PARENT => self.rest.offshoots.push((parent, segment.width())),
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
    /// By module, if there are any, the colours that replace the word's own.
    tints: &'a [i16],
    state: State,
    stack: Vec<State>,
    /// These stay as they start unless the turtle has extras.
    extras: Extras,
    extra_stack: Vec<Extras>,
}

/// One module of the word.
#[derive(Clone, Copy)]
struct Module<'a> {
    symbol: Symbol,
    command: &'a Command,
    at: usize,
}

impl<'a> Walk<'a> {
    pub fn new(turtle: &'a Turtle, word: &'a Word, tints: &'a [i16]) -> Self {
        let extras = Extras::new(&turtle.dialect, &turtle.start);
        Self {
            turtle,
            word,
            tints,
            state: turtle.start,
            stack: Vec::new(),
            extras,
            extra_stack: Vec::new(),
        }
    }

    /// The walk for a chunk that closes `pops` branches. This one goes on from the last of them.
    pub fn split_off(&mut self, pops: usize) -> Self {
        fn resume<T: Copy>(top: &mut T, stack: &mut Vec<T>, pops: usize) -> (T, Vec<T>) {
            let popped = stack.split_off(stack.len().saturating_sub(pops));
            (std::mem::replace(top, popped.first().copied().unwrap_or(*top)), popped)
        }
        let (state, stack) = resume(&mut self.state, &mut self.stack, pops);
        let (extras, extra_stack) = resume(&mut self.extras, &mut self.extra_stack, pops);
        Self { state, stack, extras, extra_stack, ..*self }
    }

    /// Moves to the end of a chunk, whose first segment has the index `first`.
    pub fn follow_spine(&mut self, survey: &Survey, first: u32) {
        let follow = if self.turtle.has_extras {
            Self::follow::<false, true>
        } else {
            Self::follow::<false, false>
        };
        for run in survey.spine.iter().rev() {
            follow(
                self,
                run.range.clone(),
                first + (survey.segments - run.segments_left) as u32,
                &mut Pen::default(),
            );
        }
    }

    pub fn draw(mut self, chunk: Range<Mark>, mut pen: Pen) -> Rest {
        let follow = if self.turtle.has_extras || !self.tints.is_empty() {
            Self::follow::<true, true>
        } else {
            Self::follow::<true, false>
        };
        follow(&mut self, chunk, pen.first, &mut pen);
        pen.rest
    }

    /// Where the turtle stands at each query of the whole word, whose every `]` must have its `[`.
    pub fn queries(mut self) -> Vec<Note> {
        let mut pen = Pen::default();
        self.word
            .chunks()
            .into_iter()
            .for_each(|chunk| self.follow::<false, true>(chunk, 0, &mut pen));
        pen.rest.notes
    }

    /// Goes through a word whose brackets pair up, and shows each module with the states before and after it.
    pub fn watch(mut self, mut visit: impl FnMut(usize, Symbol, [&State; 2], &Rest)) {
        let mut scrap = [Segment::zeroed()];
        let (mut pen, mut at) = (Pen::new(0, &mut scrap, &mut []), Mark::default());
        for &symbol in self.word.symbols() {
            let (before, start) = (self.state, at);
            at += Mark { module: 1, value: self.turtle.commands[symbol as usize].stored.into() };
            self.follow::<true, true>(start..at, 0, &mut pen);
            visit(start.module, symbol, [&before, &self.state], &pen.rest);
            pen.rest.notes.clear();
            pen.rest.organs.clear();
        }
    }

    fn follow<const DRAWS: bool, const EXTRAS: bool>(
        &mut self,
        range: Range<Mark>,
        mut next_segment: u32,
        pen: &mut Pen,
    ) {
        let (commands, values) = (&self.turtle.commands[..], self.word.values());
        let (mut state, mut at) = (self.state, range.start.value);
        for (module, &symbol) in
            (range.start.module..).zip(&self.word.symbols()[range.start.module..range.end.module])
        {
            if EXTRAS && let Some(&tint) = self.tints.get(module) {
                state.color = tint;
            }
            let command = &commands[symbol as usize];
            let scale = if EXTRAS { self.extras.scale } else { 1.0 };
            match command.action {
                Action::Nothing | Action::Extra => {}
                Action::Push => self.stack.push(state),
                Action::Pop => {
                    state = self.stack.pop().expect("the survey has paired the brackets")
                }
                Action::Draw | Action::DrawOffset => {
                    let start = self.advance::<EXTRAS>(
                        &mut state,
                        command.action == Action::DrawOffset,
                        command,
                        at,
                    );
                    if DRAWS {
                        let width = (state.width * scale.abs()) as f32;
                        pen.segment(
                            next_segment,
                            state.parent,
                            Segment::new(
                                start.as_vec3(),
                                state.position.as_vec3(),
                                width,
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
                    self.advance::<EXTRAS>(
                        &mut state,
                        command.action == Action::MoveOffset,
                        command,
                        at,
                    );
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
                Action::Sphere => pen.sphere(&state, command.argument(values, at) * scale),
                Action::Knob => pen.sphere(&state, state.width / 2.0 * scale),
            }
            if EXTRAS {
                self.follow_extras::<DRAWS>(
                    &mut state,
                    Module { symbol, command, at },
                    &mut pen.rest,
                );
            }
            at += usize::from(command.stored);
        }
        self.state = state;
    }

    /// Moves forward, and returns where it started.
    #[inline(always)]
    fn advance<const EXTRAS: bool>(
        &mut self,
        state: &mut State,
        is_offset: bool,
        command: &Command,
        at: usize,
    ) -> DVec3 {
        if EXTRAS && !self.turtle.dialect.tropisms.is_empty() {
            self.extras.before_move(&self.turtle.dialect, state);
        }
        let values = self.word.values();
        let step = if is_offset {
            state.offset(&values[at..])
        } else {
            state.heading * command.argument(values, at)
        };
        let start = state.position;
        state.position += if EXTRAS { step * self.extras.scale } else { step };
        start
    }

    /// What a module does beside its plain action.
    #[inline(always)]
    fn follow_extras<const DRAWS: bool>(
        &mut self,
        state: &mut State,
        module: Module,
        rest: &mut Rest,
    ) {
        let Module { symbol, command, at } = module;
        match command.action {
            Action::Push => self.extra_stack.push(self.extras),
            Action::Pop => self.extras = self.extra_stack.pop().unwrap_or(self.extras),
            Action::Draw | Action::Move => {
                self.extras.after_move(&self.turtle.dialect, state, command.segments())
            }
            _ => {}
        }
        let Some(extra) = command.extra else { return };
        let parameters = self.turtle.parameters(symbol, self.word.values(), at);
        match extra {
            Extra::Note(sign) if DRAWS != (sign == Sign::Query) => {
                rest.notes.push(self.note(sign, state, module))
            }
            Extra::Note(_) => {}
            Extra::Sweep => self.sweep::<DRAWS>(state, module, rest),
            Extra::Organ | Extra::Disc => {
                let bare = if extra == Extra::Disc { state.width } else { 1.0 };
                let sizes = parameters
                    .first_chunk()
                    .copied()
                    .unwrap_or([parameters.first().copied().unwrap_or(bare); 3]);
                let sizes = DVec3::from(sizes) * self.extras.scale;
                let axes = [-state.left * sizes.x, state.heading * sizes.y, state.up * sizes.z];
                if DRAWS {
                    rest.organs.push((
                        command.batch,
                        Organ::new(state.position.as_vec3(), axes.map(DVec3::as_vec3), state.color),
                    ));
                }
                let tip = self.turtle.meshes[usize::from(command.batch)].tip.as_dvec3() * sizes.x;
                if tip != DVec3::ZERO {
                    (state.position, state.parent) =
                        (state.position + state.offset(&[tip.x, -tip.z, tip.y]), NO_PARENT);
                }
            }
            _ => self.extras.obey(
                extra,
                parameters,
                command.number.signum(),
                &self.turtle.dialect,
                state,
            ),
        }
    }

    fn sweep<const DRAWS: bool>(&mut self, state: &mut State, module: Module, rest: &mut Rest) {
        let leaving = self.note(Sign::Leave, state, module);
        let is_offset =
            self.turtle.has_offsets && module.command.stored == 3 && module.command.number == 0.0;
        let start = self.advance::<true>(state, is_offset, module.command, module.at);
        if let Some(heading) =
            (state.position - start).try_normalize().filter(|_| DRAWS).map(DVec3::as_vec3)
        {
            rest.notes.extend(
                [leaving, self.note(Sign::Arrive, state, module)]
                    .map(|note| Note { heading, ..note }),
            );
        }
        if let Some(tropism) = self.turtle.tropism {
            state.bend(tropism);
        }
    }

    fn note(&self, sign: Sign, state: &State, module: Module) -> Note {
        Note {
            sign,
            symbol: module.symbol,
            value: module.at as u32,
            position: state.position.as_vec3(),
            heading: state.heading.as_vec3(),
            left: state.left.as_vec3(),
            radius: (0.5 * state.width * self.extras.scale.abs()) as f32,
            scale: self.extras.scale as f32,
            color: state.color,
        }
    }
}
