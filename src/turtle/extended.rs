//! The part of the turtle's state that most alphabets never touch: scale, elasticity, twist and paint.

use glam::{DQuat, DVec3};

use super::action::ExtendedAction::{self, *};
use super::paint::Paint;
use super::settings::{Dialect, MAX_TROPISMS, Settings};
use super::state::{NO_PARENT, State};

/// Leaving a sub-L-system restores the caller's scale only up to this depth of nesting.
const SAVED_SCALES: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct ExtendedState {
    /// The factor on all lengths and widths.
    pub scale: f64,
    pub paint: Paint,
    /// The scales of the enclosing L-systems, the nearest first.
    saved_scales: [f32; SAVED_SCALES],
    elasticity_after_move: f64,
    /// The elasticity of each of the dialect's `tropisms`.
    elasticities: [f32; MAX_TROPISMS],
    /// H and L at the last segment. Rotating these to a new heading gives a frame with no twist.
    reference_frame: [DVec3; 2],
}

impl ExtendedState {
    pub fn new(dialect: &Dialect, state: &State) -> Self {
        let elasticity = |index: usize| {
            dialect.tropisms.get(index).map_or(0.0, |tropism| tropism.elasticity as f32)
        };
        Self {
            scale: dialect.scale,
            paint: Paint { back: dialect.back_color, ..Paint::default() },
            saved_scales: [dialect.scale as f32; SAVED_SCALES],
            elasticity_after_move: dialect.tropism_after_move.elasticity,
            elasticities: std::array::from_fn(elasticity),
            reference_frame: [state.heading, state.left],
        }
    }

    /// Applies the dialect's tropisms and torques.
    pub fn before_move(&mut self, dialect: &Dialect, state: &mut State) {
        let mut bend = DVec3::ZERO;
        let mut roll = 0.0;
        for (tropism, elasticity) in dialect.tropisms.iter().zip(self.elasticities.map(f64::from)) {
            let axis = state.heading.cross(tropism.direction);
            if tropism.is_torque {
                roll += elasticity * state.left.dot(tropism.direction);
            } else if elasticity != 0.0 && axis.length_squared() > 1e-18 {
                let angle = axis.length().atan2(state.heading.dot(tropism.direction));
                bend += axis.normalize() * elasticity * (angle - tropism.angle).sin();
            }
        }
        if bend != DVec3::ZERO {
            self.set_heading(state, DQuat::from_scaled_axis(bend) * state.heading);
        }
        if roll != 0.0 {
            state.roll(roll.sin_cos());
        }
    }

    pub fn after_move(&mut self, dialect: &Dialect, state: &mut State, has_drawn: bool) {
        if self.elasticity_after_move != 0.0 {
            let pull = dialect.tropism_after_move.direction * self.elasticity_after_move;
            let [pitch, turn] = [-pull.dot(state.up), pull.dot(state.left)].map(|sin| {
                let sin = sin.clamp(-1.0, 1.0);
                (sin, (1.0 - sin * sin).sqrt())
            });
            state.pitch(pitch);
            state.turn(turn);
        }
        if has_drawn {
            self.reference_frame = [state.heading, state.left];
        }
    }

    /// Turns to a heading by the shortest rotation from the reference frame.
    fn set_heading(&mut self, state: &mut State, heading: DVec3) {
        let Some(heading) = heading.try_normalize() else { return };
        let [from, left] = self.reference_frame;
        let is_opposite = from.dot(heading) < 1e-9 - 1.0;
        let left = if is_opposite { -left } else { DQuat::from_rotation_arc(from, heading) * left };
        state.heading = heading;
        state.left = left.reject_from_normalized(heading).normalize_or(state.left);
        state.up = heading.cross(state.left);
        self.reference_frame = [heading, state.left];
    }

    /// Carries out an extended action that only changes state. `sign` is that of a step.
    pub fn apply(
        &mut self,
        action: ExtendedAction,
        parameters: &[f64],
        sign: f64,
        settings: &Settings,
        state: &mut State,
    ) {
        let dialect = &settings.dialect;
        let [first, second, third] = [0, 1, 2].map(|index| parameters.get(index).copied());
        let vector = DVec3::from([first, second, third].map(Option::unwrap_or_default));
        let scale_step = first.unwrap_or(dialect.scale_step);
        let index = first.and_then(|number| (number as usize).checked_sub(1));
        let tropism = index.filter(|&index| index < dialect.tropisms.len());
        match (action, tropism) {
            (MoveTo, _) => {
                state.position = vector;
                state.parent = NO_PARENT;
            }
            (TurnTo, _) => {
                state.turn_to(vector);
                self.reference_frame = [state.heading, state.left];
            }
            (SetHeading, _) => self.set_heading(state, vector),
            (Untwist, _) => self.set_heading(state, state.heading),
            (KeepTwist, _) => self.reference_frame = [state.heading, state.left],
            (SetScale, _) => self.scale = first.unwrap_or(self.scale),
            (MultiplyScale, _) => self.scale *= scale_step,
            (DivideScale, _) if scale_step != 0.0 => self.scale /= scale_step,
            (EnterSubsystem, _) => {
                self.saved_scales.rotate_right(1);
                self.saved_scales[0] = self.scale as f32;
                self.scale *= second.unwrap_or(1.0);
            }
            (LeaveSubsystem, _) => {
                self.scale = self.saved_scales[0].into();
                self.saved_scales.rotate_left(1);
            }
            (SetElasticityAfterMove, _) => {
                let raised = self.elasticity_after_move + dialect.tropism_after_move.step;
                self.elasticity_after_move = first.unwrap_or(raised);
            }
            (SetElasticity, Some(index)) => self.elasticities[index] = second.unwrap_or(0.0) as f32,
            (AddElasticity, Some(index)) => {
                let step = second.unwrap_or(dialect.tropisms[index].step);
                self.elasticities[index] += (sign * step) as f32;
            }
            (SetTexture, _) => {
                let known = index.filter(|&index| index < settings.library.textures.len());
                self.paint.texture = known.and_then(|index| index.try_into().ok());
            }
            (SetBackColor, _) => {
                let before = f64::from(self.paint.back.unwrap_or(dialect.color));
                self.paint.back =
                    Some(first.unwrap_or(before + sign * dialect.back_color_step) as i16);
            }
            _ => {}
        }
    }
}
