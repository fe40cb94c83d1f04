//! Flies or walks the camera through a scene, with W, A, S and D and by dragging to look around.

use egui::{Key, Response};
use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::geometry::Hills;
use crate::picture::Camera;

/// The keys that move, each with its direction: to the right, up, and back.
const KEYS: [(Key, DVec3); 4] =
    [(Key::W, DVec3::NEG_Z), (Key::A, DVec3::NEG_X), (Key::S, DVec3::Z), (Key::D, DVec3::X)];

const DEGREES_PER_POINT: f64 = 0.15;

/// Shift makes the camera this many times as fast.
const HURRY: f64 = 4.0;

/// A slow frame moves the camera no farther than one of this many seconds.
const LONGEST_FRAME: f32 = 0.25;

/// In a landscape, in tree heights: the height of a walker's eye, the least distance from the eye to the
/// camera's target, and the least distance that is covered in a second.
const EYE_HEIGHT: f64 = 0.09;
const LEAST_DISTANCE: f64 = 0.5;
const LEAST_SPEED: f64 = 0.4;

/// How the keys and a drag move the camera.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Travel {
    /// A drag turns it about its target, and the letters are shortcuts.
    #[default]
    Orbit,
    /// A drag turns it about its eye, which goes where it looks.
    Fly,
    /// The same, with the eye at a person's height above the ground.
    Walk,
}

impl Travel {
    /// The way after this one. Only a landscape can be walked in.
    pub fn next(self, is_landscape: bool) -> Self {
        match self {
            Self::Orbit => Self::Fly,
            Self::Fly if is_landscape => Self::Walk,
            _ => Self::Orbit,
        }
    }

    /// Whether this key moves the camera, rather than being a shortcut.
    pub fn takes(self, key: Key) -> bool {
        self != Self::Orbit && KEYS.iter().any(|&(own, _)| own == key)
    }

    /// Turns the camera about its eye, by a drag of this many points.
    pub fn look(camera: &mut Camera, by: egui::Vec2) {
        let eye = camera.eye();
        camera.orbit(DVec2::new((-by.x).into(), by.y.into()) * DEGREES_PER_POINT);
        camera.target += eye - camera.eye();
    }

    /// Moves the camera by the keys that are held over the widget `area`, and keeps it above the ground.
    pub fn apply(self, camera: &mut Camera, area: &Response, hills: Option<&Hills>) {
        let is_typing = area.ctx.text_edit_focused();
        let (direction, seconds) = area.ctx.input(|input| {
            let is_free = self != Self::Orbit && !is_typing && !input.modifiers.command;
            // A key that is pressed and released within one frame still takes a step.
            let held = KEYS
                .iter()
                .filter(|&&(key, _)| is_free && (input.key_down(key) || input.key_pressed(key)));
            let pace = if input.modifiers.shift { HURRY } else { 1.0 };
            let direction =
                held.map(|&(_, direction)| direction).sum::<DVec3>().normalize_or_zero();
            (direction, pace * f64::from(input.stable_dt.min(LONGEST_FRAME)))
        });
        if direction != DVec3::ZERO {
            area.ctx.request_repaint();
        }
        self.step(camera, direction * seconds, hills);
    }

    /// `motion` is the time in seconds that the camera moves to its right, up and back.
    fn step(self, camera: &mut Camera, motion: DVec3, hills: Option<&Hills>) {
        let level = Camera { elevation: 0.0, ..*camera };
        let motion = if self == Self::Walk { level.axes() } else { camera.axes() } * motion;
        let Some(hills) = hills.filter(|_| camera.convergence() > 0.0) else {
            camera.target += motion * camera.reach;
            return;
        };
        let height = hills.tree_height;
        let before = camera.eye();
        let above = |eye: DVec3| eye.y - hills.height(eye.xz());
        let mut eye = before + motion * above(before).max(LEAST_SPEED * height);
        let error = above(eye) - EYE_HEIGHT * height;
        if (error < 0.0 || self == Self::Walk) && error.abs() > 1e-9 * height {
            eye.y -= error;
        }
        if eye != before {
            // The near plane and the wheel's steps follow the distance to the target.
            if self != Self::Orbit {
                camera.reach = above(eye).max(LEAST_DISTANCE * height) * camera.convergence();
            }
            camera.target += eye - camera.eye();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expr::RandomKey;
    use crate::geometry::Projection;

    #[test]
    fn a_walker_follows_the_ground_and_a_flier_never_goes_under_it() {
        let hills = Hills::new(10.0, RandomKey::new(3));
        let above = |camera: &Camera| camera.eye().y - hills.height(camera.eye().xz());
        for travel in [Travel::Walk, Travel::Fly] {
            let mut camera = Camera {
                reach: 30.0,
                elevation: 30.0,
                projection: Projection::Wide,
                ..Camera::default()
            };
            let start = camera.eye();
            for _ in 0..200 {
                travel.step(&mut camera, DVec3::NEG_Z * 0.2, Some(&hills));
                assert!(
                    above(&camera) > 0.899 && (travel == Travel::Fly || above(&camera) < 0.901)
                );
            }
            assert!(camera.eye().z < start.z - 100.0 && (camera.eye().x - start.x).abs() < 1e-6);
            let eye = camera.eye();
            Travel::look(&mut camera, egui::vec2(200.0, -50.0));
            assert!(camera.eye().distance(eye) < 1e-9 && camera.azimuth == -30.0);
        }
    }
}
