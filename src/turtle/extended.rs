//! The part of the turtle's state that most alphabets never touch: scale, elasticity and twist.

use glam::{DQuat, DVec3};

use super::action::ExtendedAction;
use super::settings::{Dialect, MAX_TROPISMS};
use super::state::{NO_PARENT, State};

/// Sub-L-systems that are nested deeper than this do not get their callers' scales back.
const OUTER_SCALES: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct ExtendedState {
    pub scale: f64,
    outer_scales: [f32; OUTER_SCALES],
    leaning: f64,
    elasticities: [f32; MAX_TROPISMS],
    /// H and L at the last segment. A frame is untwisted by carrying this one to the new heading.
    rest: [DVec3; 2],
}

impl ExtendedState {
    pub fn new(dialect: &Dialect, state: &State) -> Self {
        let elasticity = |index: usize| {
            dialect.tropisms.get(index).map_or(0.0, |tropism| tropism.elasticity as f32)
        };
        Self {
            scale: dialect.scale,
            outer_scales: [dialect.scale as f32; OUTER_SCALES],
            leaning: dialect.tropism_after_move.elasticity,
            elasticities: std::array::from_fn(elasticity),
            rest: [state.heading, state.left],
        }
    }

    pub fn before_move(&mut self, dialect: &Dialect, state: &mut State) {
        let (mut bend, mut roll) = (DVec3::ZERO, 0.0);
        for (tropism, &elasticity) in dialect.tropisms.iter().zip(&self.elasticities) {
            let (axis, elasticity) =
                (state.heading.cross(tropism.direction), f64::from(elasticity));
            if tropism.is_torque {
                roll += elasticity * state.left.dot(tropism.direction);
            } else if elasticity != 0.0 && axis.length_squared() > 1e-18 {
                let angle = axis.length().atan2(state.heading.dot(tropism.direction));
                bend += axis.normalize() * elasticity * (angle - tropism.angle).sin();
            }
        }
        if bend != DVec3::ZERO {
            self.head(state, DQuat::from_scaled_axis(bend) * state.heading);
        }
        if roll != 0.0 {
            state.roll(roll.sin_cos());
        }
    }

    pub fn after_move(&mut self, dialect: &Dialect, state: &mut State, has_drawn: bool) {
        if self.leaning != 0.0 {
            let pull = dialect.tropism_after_move.direction * self.leaning;
            let [pitch, turn] = [-pull.dot(state.up), pull.dot(state.left)].map(|sin| {
                let sin = sin.clamp(-1.0, 1.0);
                (sin, (1.0 - sin * sin).sqrt())
            });
            state.pitch(pitch);
            state.turn(turn);
        }
        if has_drawn {
            self.rest = [state.heading, state.left];
        }
    }

    /// Turns to a heading with as little twist from the frame at rest as can be.
    fn head(&mut self, state: &mut State, heading: DVec3) {
        let Some(heading) = heading.try_normalize() else { return };
        let [was, left] = self.rest;
        let left = if was.dot(heading) < 1e-9 - 1.0 {
            -left
        } else {
            DQuat::from_rotation_arc(was, heading) * left
        };
        let left = left.reject_from_normalized(heading).normalize_or(state.left);
        (state.heading, state.left, state.up) = (heading, left, heading.cross(left));
        self.rest = [heading, left];
    }

    /// Carries out a command that draws nothing. `sign` is that of a change in elasticity.
    pub fn obey(
        &mut self,
        extra: ExtendedAction,
        parameters: &[f64],
        sign: f64,
        dialect: &Dialect,
        state: &mut State,
    ) {
        let (first, second) = (parameters.first().copied(), parameters.get(1).copied());
        let vector = DVec3::from_array(std::array::from_fn(|axis| {
            parameters.get(axis).copied().unwrap_or(0.0)
        }));
        let tropism = first
            .and_then(|number| (number as usize).checked_sub(1))
            .filter(|&index| index < dialect.tropisms.len());
        match (extra, tropism) {
            (ExtendedAction::MoveTo, _) => (state.position, state.parent) = (vector, NO_PARENT),
            (ExtendedAction::SetHeading, _) => self.head(state, vector),
            (ExtendedAction::Untwist, _) => self.head(state, state.heading),
            (ExtendedAction::KeepTwist, _) => self.rest = [state.heading, state.left],
            (ExtendedAction::SetScale, _) => self.scale = first.unwrap_or(self.scale),
            (ExtendedAction::MultiplyScale, _) => self.scale *= first.unwrap_or(dialect.scale_step),
            (ExtendedAction::DivideScale, _) => {
                self.scale /=
                    first.or(Some(dialect.scale_step)).filter(|&by| by != 0.0).unwrap_or(1.0)
            }
            (ExtendedAction::EnterSubsystem, _) => {
                self.outer_scales.rotate_right(1);
                (self.outer_scales[0], self.scale) =
                    (self.scale as f32, self.scale * second.unwrap_or(1.0));
            }
            (ExtendedAction::LeaveSubsystem, _) => {
                self.scale = self.outer_scales[0].into();
                self.outer_scales.rotate_left(1);
            }
            (ExtendedAction::SetElasticityAfterMove, _) => {
                self.leaning = first.unwrap_or(self.leaning + dialect.tropism_after_move.step)
            }
            (ExtendedAction::SetElasticity, Some(index)) => {
                self.elasticities[index] = second.unwrap_or(0.0) as f32
            }
            (ExtendedAction::AddElasticity, Some(index)) => {
                self.elasticities[index] +=
                    (sign * second.unwrap_or(dialect.tropisms[index].step)) as f32;
            }
            _ => {}
        }
    }
}
