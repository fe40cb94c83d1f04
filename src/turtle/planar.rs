//! A drawing in the xy plane as one path of turns and moves, which a spreadsheet can follow.
//!
//! The path has no stack. Where the word closes a branch, the path retraces its steps to the fork.

use glam::DVec2;

use super::action::Action;
use super::interpreter::Turtle;
use super::settings::Settings;
use crate::expr::sin_cos_degrees;
use crate::geometry::Geometry;
use crate::word::{Alphabet, Symbol, Word};

/// What a step does. The number is 1 for forward or left, and -1 for backward or right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    Draw(i8),
    Move(i8),
    Turn(i8),
    /// A module that neither moves nor turns the turtle in the plane.
    Other(Symbol),
}

#[derive(Clone, Copy, Debug)]
pub struct PathStep {
    pub kind: StepKind,
    /// The distance or the angle. NaN stands for the scene's default length or angle.
    pub size: f64,
}

pub struct PlanarPath {
    pub steps: Vec<PathStep>,
    /// The name of each symbol.
    pub names: Vec<String>,
    /// The starting direction, in degrees anticlockwise from +x.
    pub heading: f64,
    pub angle: f64,
    pub length: f64,
}

/// Why a word has no planar path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathError {
    LeavesThePlane,
    /// Something other than turns and moves steers the turtle.
    Bends,
    TooLong,
}

impl PathStep {
    /// Returns the step that undoes this one, unless there is nothing to undo.
    fn inverse(self) -> Option<Self> {
        let kind = match self.kind {
            StepKind::Draw(sign) => StepKind::Draw(-sign),
            StepKind::Move(sign) => StepKind::Move(-sign),
            StepKind::Turn(sign) => StepKind::Turn(-sign),
            StepKind::Other(_) => return None,
        };
        Some(Self { kind, ..self })
    }
}

impl PlanarPath {
    /// Returns the heading and the position at the start, and then after each step.
    pub fn states(&self) -> impl Iterator<Item = (f64, DVec2)> {
        let start = (self.heading, DVec2::ZERO);
        let after = self.steps.iter().scan(start, |(heading, position), step| {
            let size = |default: f64, sign: i8| {
                f64::from(sign) * if step.size.is_nan() { default } else { step.size }
            };
            match step.kind {
                StepKind::Draw(sign) | StepKind::Move(sign) => {
                    let (sin, cos) = sin_cos_degrees(*heading);
                    *position += DVec2::new(cos, sin) * size(self.length, sign);
                }
                StepKind::Turn(sign) => *heading += size(self.angle, sign),
                StepKind::Other(_) => {}
            }
            Some((*heading, *position))
        });
        [start].into_iter().chain(after)
    }
}

impl Turtle {
    /// Returns the word's path, after checking that it draws the word's `geometry`.
    pub fn planar_path(
        &self,
        word: &Word,
        alphabet: &Alphabet,
        geometry: &Geometry,
        max_steps: usize,
    ) -> Result<PlanarPath, PathError> {
        const HALF_TURN: PathStep = PathStep { kind: StepKind::Turn(1), size: 180.0 };
        let Settings { angle, length, .. } = self.settings;
        let mut steps = Vec::new();
        // For each step that draws a segment for the first time, its index.
        let mut segment_steps = Vec::new();
        // The inverses of the steps that lead straight from the start to the turtle.
        let mut way_back = Vec::new();
        // How far the turtle's frame is rolled out of the plane, in degrees.
        let mut roll = 0.0;
        let mut forks = Vec::new();
        let mut at = 0;
        for &symbol in word.symbols() {
            let command = &self.commands[symbol as usize];
            let amount = command.argument(word.values(), at);
            let is_half_turn = command.rotation(word.values(), at) == (0.0, -1.0);
            at += usize::from(command.stored);
            let step = |kind: fn(i8) -> StepKind, amount: f64, default: f64| {
                let is_default =
                    alphabet.letter(symbol).arity == 0 && amount.abs() == default.abs();
                let is_back = if is_default && default == 0.0 {
                    command.number.is_sign_negative()
                } else {
                    (amount < 0.0) != (is_default && default < 0.0)
                };
                let size = if is_default { f64::NAN } else { amount.abs() };
                PathStep { kind: kind(if is_back { -1 } else { 1 }), size }
            };
            let (sin, cos) = sin_cos_degrees(roll);
            let step = match command.action {
                Action::Push => {
                    forks.push((way_back.len(), roll));
                    continue;
                }
                Action::Pop => {
                    let (fork, roll_at_fork) = forks.pop().unwrap_or_default();
                    steps.extend(way_back.drain(fork..).rev());
                    roll = roll_at_fork;
                    continue;
                }
                Action::Draw => step(StepKind::Draw, amount, length),
                Action::Move => step(StepKind::Move, amount, length),
                Action::TurnAround => HALF_TURN,
                Action::Turn => step(StepKind::Turn, amount * cos.signum(), angle),
                Action::Pitch if sin != 0.0 => step(StepKind::Turn, -amount * sin.signum(), angle),
                Action::Pitch if is_half_turn => {
                    roll += 180.0;
                    HALF_TURN
                }
                action => {
                    roll += if action == Action::Roll { amount } else { 0.0 };
                    PathStep { kind: StepKind::Other(symbol), size: f64::NAN }
                }
            };
            if command.draws_segment() {
                segment_steps.push(steps.len());
            }
            way_back.extend(step.inverse());
            steps.push(step);
            if steps.len() > max_steps {
                return Err(PathError::TooLong);
            }
        }
        let heading = self.start.heading.y.atan2(self.start.heading.x).to_degrees();
        let heading = (heading * 1e9).round() / 1e9;
        let names = alphabet.letters().iter().map(|letter| letter.name.clone()).collect();
        let path = PlanarPath { steps, names, heading, angle, length };

        let tolerance = 1e-4 * geometry.extent().radius() as f32;
        let segments = geometry.segments();
        let mut ends = path.states().skip(1).map(|(_, end)| end.as_vec2().extend(0.0)).enumerate();
        let agrees = segment_steps.iter().zip(segments).all(move |(&step, segment)| {
            let end = ends.find(|&(index, _)| index == step);
            end.is_some_and(|(_, end)| end.distance(segment.end().into()) <= tolerance)
        });
        if segments.iter().any(|segment| segment.end()[2].abs() > tolerance) {
            Err(PathError::LeavesThePlane)
        } else if !agrees || self.settings.library.has_smooth_stems {
            Err(PathError::Bends)
        } else if path.steps.len() > max_steps {
            Err(PathError::TooLong)
        } else {
            Ok(path)
        }
    }
}
