//! The turtle's walk along a run of modules, drawing or only scouting.

use std::ops::Range;

use bytemuck::Zeroable;
use glam::DVec3;

use super::Turtle;
use super::action::{Action, ExtendedAction};
use super::command::Command;
use super::event::{EventKind, SurfaceEvent};
use super::extended::ExtendedState;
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
    pub events: Vec<SurfaceEvent>,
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
    extras: ExtendedState,
    extra_stack: Vec<ExtendedState>,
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
        let extras = ExtendedState::new(&turtle.dialect, &turtle.start);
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
        let follow = if self.turtle.is_extended {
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
        let follow = if self.turtle.is_extended || !self.tints.is_empty() {
            Self::follow::<true, true>
        } else {
            Self::follow::<true, false>
        };
        follow(&mut self, chunk, pen.first, &mut pen);
        pen.rest
    }

    /// Where the turtle stands at each query of the whole word, whose every `]` must have its `[`.
    pub fn queries(mut self) -> Vec<SurfaceEvent> {
        let mut pen = Pen::default();
        self.word
            .chunks()
            .into_iter()
            .for_each(|chunk| self.follow::<false, true>(chunk, 0, &mut pen));
        pen.rest.events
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
            pen.rest.events.clear();
            pen.rest.organs.clear();
        }
    }

    fn follow<const DRAWS: bool, const EXTENDED: bool>(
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
            if EXTENDED && let Some(&tint) = self.tints.get(module) {
                state.color = tint;
            }
            let command = &commands[symbol as usize];
            let scale = if EXTENDED { self.extras.scale } else { 1.0 };
            match command.action {
                Action::Nothing => {}
                Action::Push => self.stack.push(state),
                Action::Pop => {
                    state = self.stack.pop().expect("the survey has paired the brackets")
                }
                Action::Draw | Action::DrawOffset => {
                    let start = self.advance::<EXTENDED>(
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
                    self.advance::<EXTENDED>(
                        &mut state,
                        command.action == Action::MoveOffset,
                        command,
                        at,
                    );
                    state.parent = NO_PARENT;
                }
                Action::Turn => state.turn(command.rotation(values, at)),
                Action::TurnAround => state.turn((0.0, -1.0)),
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
                Action::StemSphere => pen.sphere(&state, state.width / 2.0 * scale),
            }
            if EXTENDED {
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
    fn advance<const EXTENDED: bool>(
        &mut self,
        state: &mut State,
        is_offset: bool,
        command: &Command,
        at: usize,
    ) -> DVec3 {
        if EXTENDED && !self.turtle.dialect.tropisms.is_empty() {
            self.extras.before_move(&self.turtle.dialect, state);
        }
        let values = self.word.values();
        let step = if is_offset {
            state.offset(&values[at..])
        } else {
            state.heading * command.argument(values, at)
        };
        let start = state.position;
        state.position += if EXTENDED { step * self.extras.scale } else { step };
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
                self.extras.after_move(&self.turtle.dialect, state, command.draws_segment())
            }
            _ => {}
        }
        let Some(extra) = command.extended else { return };
        let parameters = self.turtle.parameters(symbol, self.word.values(), at);
        match extra {
            ExtendedAction::Event(sign) if DRAWS != (sign == EventKind::Query) => {
                rest.events.push(self.event(sign, state, module))
            }
            ExtendedAction::Event(_) => {}
            ExtendedAction::SmoothStem { is_offset } => {
                self.sweep::<DRAWS>(state, is_offset, module, rest)
            }
            ExtendedAction::Organ | ExtendedAction::StemOrgan => {
                let bare = if extra == ExtendedAction::StemOrgan { state.width } else { 1.0 };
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

    fn sweep<const DRAWS: bool>(
        &mut self,
        state: &mut State,
        is_offset: bool,
        module: Module,
        rest: &mut Rest,
    ) {
        let leaving = self.event(EventKind::StemStart, state, module);
        let start = self.advance::<true>(state, is_offset, module.command, module.at);
        if let Some(heading) =
            (state.position - start).try_normalize().filter(|_| DRAWS).map(DVec3::as_vec3)
        {
            rest.events.extend(
                [leaving, self.event(EventKind::StemEnd, state, module)]
                    .map(|event| SurfaceEvent { heading, ..event }),
            );
        }
        if let Some(tropism) = self.turtle.tropism {
            state.bend(tropism);
        }
    }

    fn event(&self, sign: EventKind, state: &State, module: Module) -> SurfaceEvent {
        SurfaceEvent {
            kind: sign,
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
