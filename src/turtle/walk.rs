//! The turtle's inner loop, which carries out the commands of a run of modules.
//!
//! The loop is compiled four times. Without `DRAWS` it only keeps the state, for the prepass and
//! for queries. Without `EXTENDED` it skips tints, the extended state and every extended action.

use std::ops::Range;

use bytemuck::Zeroable;
use glam::DVec3;

use super::action::{Action, ExtendedAction};
use super::command::Command;
use super::event::{EventKind, SurfaceEvent};
use super::extended::ExtendedState;
use super::interpreter::Turtle;
use super::paint::Paint;
use super::state::{NO_PARENT, State};
use super::summary::ChunkSummary;
use crate::environment::Pose;
use crate::geometry::{Organ, Segment, Sphere};
use crate::word::{Offset, Symbol, Word};

/// Where one chunk's shapes go.
#[derive(Default)]
pub struct ChunkOutput<'a> {
    /// The index, in the whole geometry, of `segments[0]`.
    first: u32,
    segments: &'a mut [Segment],
    spheres: std::slice::IterMut<'a, Sphere>,
    pub deferred: Deferred,
}

/// The output of a chunk that is merged into the geometry once all chunks are drawn.
#[derive(Default)]
pub struct Deferred {
    /// The parent's index and the child's width, for each segment whose parent is in an earlier chunk.
    pub child_widths: Vec<(u32, f32)>,
    /// Each organ with the index of its batch.
    pub organs: Vec<(u16, Organ)>,
    pub events: Vec<SurfaceEvent>,
    /// The pose at each probe, if poses are wanted.
    pub poses: Option<Vec<Pose>>,
}

impl<'a> ChunkOutput<'a> {
    pub fn new(first: u32, segments: &'a mut [Segment], spheres: &'a mut [Sphere]) -> Self {
        Self { first, segments, spheres: spheres.iter_mut(), deferred: Deferred::default() }
    }

    /// Writes a segment, and makes its parent taper to it.
    #[inline]
    fn segment(&mut self, index: u32, parent: u32, segment: Segment) {
        self.segments[(index - self.first) as usize] = segment;
        if let Some(parent) = self.segments.get_mut(parent.wrapping_sub(self.first) as usize) {
            parent.taper_to(segment.width());
        } else if parent != NO_PARENT {
            self.deferred.child_widths.push((parent, segment.width()));
        }
    }

    fn sphere(&mut self, state: &State, radius: f64, color: i16) {
        if let Some(slot) = self.spheres.next() {
            *slot = Sphere::new(state.position.as_vec3(), radius.abs() as f32, color);
        }
    }
}

/// A turtle on its way through a word.
pub struct Walk<'a> {
    turtle: &'a Turtle,
    word: &'a Word,
    /// Empty, or for each module the palette index that replaces the word's own.
    tints: &'a [i16],
    pub state: State,
    stack: Vec<State>,
    extended: ExtendedState,
    extended_stack: Vec<ExtendedState>,
}

#[derive(Clone, Copy)]
struct Module<'a> {
    symbol: Symbol,
    command: &'a Command,
    /// The index in the word's values at which its parameters start.
    at: usize,
}

impl<'a> Walk<'a> {
    pub fn new(turtle: &'a Turtle, word: &'a Word, tints: &'a [i16]) -> Self {
        let state = turtle.start;
        let extended = ExtendedState::new(&turtle.settings.dialect, &state);
        Self { turtle, word, tints, state, stack: Vec::new(), extended, extended_stack: Vec::new() }
    }

    /// Returns the walk that draws the next chunk, which closes `pops` of the open branches. It
    /// takes their saved states, and `self` goes on from the state after the last of them closes.
    pub fn split_off(&mut self, pops: usize) -> Self {
        fn split<T: Copy>(top: &mut T, stack: &mut Vec<T>, pops: usize) -> (T, Vec<T>) {
            let popped = stack.split_off(stack.len().saturating_sub(pops));
            (std::mem::replace(top, popped.first().copied().unwrap_or(*top)), popped)
        }
        let (state, stack) = split(&mut self.state, &mut self.stack, pops);
        let (extended, extended_stack) = split(&mut self.extended, &mut self.extended_stack, pops);
        Self { state, stack, extended, extended_stack, ..*self }
    }

    /// Moves to the end of a chunk by running only its live modules.
    pub fn skip_chunk(&mut self, summary: &ChunkSummary, first_segment: u32) {
        let is_extended = self.turtle.is_extended;
        let run = if is_extended { Self::run::<false, true> } else { Self::run::<false, false> };
        for live in summary.live_runs.iter().rev() {
            let next_segment = first_segment + (summary.segments - live.segments_left) as u32;
            run(self, live.range.clone(), next_segment, &mut ChunkOutput::default());
        }
    }

    pub fn draw(mut self, chunk: Range<Offset>, mut output: ChunkOutput) -> Deferred {
        let is_extended = self.turtle.is_extended || !self.tints.is_empty();
        let run = if is_extended { Self::run::<true, true> } else { Self::run::<true, false> };
        run(&mut self, chunk, output.first, &mut output);
        output.deferred
    }

    /// Draws a run of modules, and stays where it ends. `next_segment` is the index of its first segment.
    pub fn draw_range(
        &mut self,
        range: Range<Offset>,
        next_segment: u32,
        output: &mut ChunkOutput,
    ) {
        self.run::<true, true>(range, next_segment, output);
    }

    /// Returns the pose at each probe of the word. Every `]` must have its `[`.
    pub fn poses(mut self) -> Vec<Pose> {
        let mut output = ChunkOutput::default();
        output.deferred.poses = Some(Vec::new());
        for chunk in self.word.chunks() {
            self.run::<false, true>(chunk, 0, &mut output);
        }
        output.deferred.poses.unwrap_or_default()
    }

    /// Calls `visit` for each module, with its index, its symbol, the states before and after it,
    /// and the events that it records. Every `]` must have its `[`.
    pub fn visit(mut self, mut visit: impl FnMut(usize, Symbol, [&State; 2], &[SurfaceEvent])) {
        let mut scratch = [Segment::zeroed()];
        let mut output = ChunkOutput::new(0, &mut scratch, &mut []);
        let mut end = Offset::default();
        for &symbol in self.word.symbols() {
            let before = self.state;
            let start = end;
            end += Offset { module: 1, value: self.turtle.commands[symbol as usize].stored.into() };
            self.run::<true, true>(start..end, 0, &mut output);
            visit(start.module, symbol, [&before, &self.state], &output.deferred.events);
            output.deferred.events.clear();
            output.deferred.organs.clear();
        }
    }

    fn run<const DRAWS: bool, const EXTENDED: bool>(
        &mut self,
        range: Range<Offset>,
        mut next_segment: u32,
        output: &mut ChunkOutput,
    ) {
        let commands = &self.turtle.commands[..];
        let values = self.word.values();
        let symbols = &self.word.symbols()[range.start.module..range.end.module];
        let mut state = self.state;
        let mut at = range.start.value;
        for (index, &symbol) in (range.start.module..).zip(symbols) {
            if EXTENDED && let Some(&tint) = self.tints.get(index) {
                state.color = tint;
            }
            let command = &commands[symbol as usize];
            let module = Module { symbol, command, at };
            let scale = if EXTENDED { self.extended.scale } else { 1.0 };
            match command.action {
                Action::Nothing => {}
                Action::Push => self.stack.push(state),
                Action::Pop => state = self.stack.pop().expect("the brackets have been checked"),
                Action::Draw | Action::DrawOffset => {
                    let start = self.advance::<EXTENDED>(&mut state, module);
                    if DRAWS {
                        let width = (state.width * scale.abs()) as f32;
                        let end = state.position.as_vec3();
                        let color = if EXTENDED { self.stem_color(&state) } else { state.color };
                        let segment = Segment::new(start.as_vec3(), end, width, color);
                        output.segment(next_segment, state.parent, segment);
                    }
                    state.parent = next_segment;
                    next_segment += 1;
                    if let Some(tropism) = self.turtle.settings.tropism {
                        state.bend(tropism);
                    }
                }
                Action::Move | Action::MoveOffset => {
                    self.advance::<EXTENDED>(&mut state, module);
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
                Action::Sphere | Action::StemSphere => {
                    let is_sized = command.action == Action::Sphere;
                    let radius =
                        if is_sized { command.argument(values, at) } else { state.width / 2.0 };
                    let color =
                        if EXTENDED { self.color(&state, Paint::default()) } else { state.color };
                    output.sphere(&state, radius * scale, color)
                }
            }
            if EXTENDED {
                self.run_extended::<DRAWS>(&mut state, module, &mut output.deferred);
            }
            at += usize::from(command.stored);
        }
        self.state = state;
    }

    /// Moves the turtle, and returns where it started.
    #[inline(always)]
    fn advance<const EXTENDED: bool>(&mut self, state: &mut State, module: Module) -> DVec3 {
        if EXTENDED && !self.turtle.settings.dialect.tropisms.is_empty() {
            self.extended.before_move(&self.turtle.settings.dialect, state);
        }
        let values = self.word.values();
        let step = if module.command.is_offset {
            state.offset(&values[module.at..])
        } else {
            state.heading * module.command.argument(values, module.at)
        };
        let start = state.position;
        state.position += if EXTENDED { step * self.extended.scale } else { step };
        start
    }

    /// Keeps the extended state in step with a module's action, and carries out its extended action.
    #[inline(always)]
    fn run_extended<const DRAWS: bool>(
        &mut self,
        state: &mut State,
        module: Module,
        deferred: &mut Deferred,
    ) {
        let Module { symbol, command, at } = module;
        let dialect = &self.turtle.settings.dialect;
        match command.action {
            Action::Push => self.extended_stack.push(self.extended),
            Action::Pop => self.extended = self.extended_stack.pop().unwrap_or(self.extended),
            Action::Draw | Action::Move => {
                self.extended.after_move(dialect, state, command.draws_segment())
            }
            _ => {}
        }
        let Some(action) = command.extended else { return };
        let parameters = self.turtle.parameters(symbol, &self.word.values()[at..]);
        match action {
            ExtendedAction::Event(kind) if DRAWS => {
                deferred.events.push(self.event(kind, state, module))
            }
            ExtendedAction::Event(_) => {}
            ExtendedAction::Probe => {
                let State { position, heading, left, .. } = *state;
                deferred
                    .poses
                    .iter_mut()
                    .for_each(|poses| poses.push(Pose { position, heading, left }));
            }
            ExtendedAction::SmoothStem => self.smooth_stem::<DRAWS>(state, module, deferred),
            ExtendedAction::Organ | ExtendedAction::StemOrgan => {
                let sizes = match *parameters {
                    [x, y, z, ..] => DVec3::new(x, y, z),
                    [size, ..] => DVec3::splat(size),
                    [] if action == ExtendedAction::StemOrgan => DVec3::splat(state.width),
                    [] => DVec3::ONE,
                } * self.extended.scale;
                if DRAWS {
                    let axes = [-state.left * sizes.x, state.heading * sizes.y, state.up * sizes.z];
                    let color = self.color_if(state, action == ExtendedAction::Organ);
                    let organ =
                        Organ::new(state.position.as_vec3(), axes.map(DVec3::as_vec3), color);
                    deferred.organs.push((command.batch, organ));
                }
                let tip = self.turtle.meshes[usize::from(command.batch)].tip.as_dvec3() * sizes.x;
                if tip != DVec3::ZERO {
                    state.position += state.offset(&[tip.x, -tip.z, tip.y]);
                    state.parent = NO_PARENT;
                }
            }
            _ => {
                let sign = command.number.signum();
                self.extended.apply(action, parameters, sign, &self.turtle.settings, state)
            }
        }
    }

    fn smooth_stem<const DRAWS: bool>(
        &mut self,
        state: &mut State,
        module: Module,
        deferred: &mut Deferred,
    ) {
        let first = self.event(EventKind::StemStart, state, module);
        let start = self.advance::<true>(state, module);
        if DRAWS && let Some(heading) = (state.position - start).try_normalize() {
            let ends = [first, self.event(EventKind::StemEnd, state, module)];
            let heading = heading.as_vec3();
            deferred.events.extend(ends.map(|end| SurfaceEvent { heading, ..end }));
        }
        if let Some(tropism) = self.turtle.settings.tropism {
            state.bend(tropism);
        }
    }

    fn event(&self, kind: EventKind, state: &State, module: Module) -> SurfaceEvent {
        SurfaceEvent {
            kind,
            symbol: module.symbol,
            value: module.at as u32,
            position: state.position.as_vec3(),
            heading: state.heading.as_vec3(),
            left: state.left.as_vec3(),
            radius: (0.5 * state.width * self.extended.scale.abs()) as f32,
            scale: self.extended.scale as f32,
            color: self.color_if(state, kind != EventKind::Label),
        }
    }

    /// The colour of a shape with this paint. Tints leave no room for one.
    fn color(&self, state: &State, paint: Paint) -> i16 {
        let paints = self.turtle.paints.as_ref().filter(|_| self.tints.is_empty());
        paints.map_or(state.color, |paints| paints.number(state.color, paint))
    }

    /// The colour of a shape that has the turtle's paint, if it `is_painted`.
    fn color_if(&self, state: &State, is_painted: bool) -> i16 {
        self.color(state, if is_painted { self.extended.paint } else { Paint::default() })
    }

    /// The colour of a segment, which has no back, and no texture if it is only a line.
    fn stem_color(&self, state: &State) -> i16 {
        let is_line = self.turtle.settings.dialect.has_widths_in_pixels;
        let texture = self.extended.paint.texture.filter(|_| !is_line);
        self.color(state, Paint { texture, back: None, is_bark: texture.is_some() })
    }
}
