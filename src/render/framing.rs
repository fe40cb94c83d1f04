//! What a camera needs to know of a plant to take it in. It needs no GPU.

use glam::{DQuat, Vec2, Vec3, Vec3Swizzles};

use super::Camera;
use super::daylight::shadow_bounds;
use crate::geometry::{Ball, Bounds, Geometry, Look, plane_normal};

/// The share of a shadow's width that a fitted view takes in. Its rim is too faint to miss.
const SHADOW_SHOWN: f32 = 0.95;

/// A plant that hangs below its root by up to this share of its height still stands on it.
const DROOP: f32 = 0.15;

#[derive(Clone, Debug)]
pub struct Framing {
    outline: Vec<Ball>,
    /// Of the first view.
    pub angles: [f64; 2],
    pub is_flat: bool,
    /// The height of the ground, if the plant stands on any.
    pub(super) floor: Option<f32>,
    pub look: Look,
}

impl Framing {
    pub fn of(geometry: &Geometry) -> Self {
        let mut outline = geometry.outline();
        let normal = plane_normal(&outline);
        let angles = geometry.look.camera.unwrap_or_else(|| Camera::angles_facing(normal));
        let stands_alone = normal.is_none() && geometry.forest.is_none();
        let floor = geometry.ground().map(|ground| ground.center.y).or(geometry
            .bounds()
            .filter(|_| stands_alone)
            .map(
                |[low, high]| if (-DROOP * high[1]..=0.0).contains(&low[1]) { 0.0 } else { low[1] },
            ));
        if let Some(floor) = floor.filter(|_| stands_alone) {
            let cast = shadow_bounds(geometry.extent(), floor);
            let rim = (0..16u8)
                .map(|spoke| Vec2::from_angle(std::f32::consts::TAU * f32::from(spoke) / 16.0));
            outline.extend(rim.map(|out| {
                (
                    cast.center() + SHADOW_SHOWN * 0.5 * cast.size() * Vec3::new(out.x, 0.0, out.y),
                    0.0,
                )
            }));
        }
        Self { outline, floor, angles, is_flat: normal.is_some(), look: geometry.look.clone() }
    }

    /// Takes in another plant too, which is seen from the same side.
    pub fn include(&mut self, other: Self) {
        self.outline.extend(other.outline);
    }

    /// Of the upright axis through the middle of the plant.
    fn axis(&self) -> Vec3 {
        self.outline
            .iter()
            .fold(Bounds::default(), |all, &(center, _)| all.union(Bounds::of_ball(center, 0.0)))
            .center()
            .with_y(0.0)
    }

    /// Takes in all that the plant sweeps as it turns about its axis.
    pub fn include_turns(&mut self) {
        const SPOKES: usize = 32;
        let axis = self.axis();
        let ring = |&(center, radius): &Ball| {
            (0..SPOKES).map(move |spoke| {
                let out = Vec2::from_angle(std::f32::consts::TAU * spoke as f32 / SPOKES as f32)
                    * 1.005
                    * (center - axis).xz().length();
                (axis + Vec3::new(out.x, center.y, out.y), radius)
            })
        };
        self.outline = self.outline.iter().flat_map(ring).collect();
    }

    /// The same view from further round the plant.
    pub fn turned(&self, camera: Camera, degrees: f64) -> Camera {
        let axis = self.axis().as_dvec3();
        let target = axis + DQuat::from_rotation_y(degrees.to_radians()) * (camera.target - axis);
        Camera { azimuth: camera.azimuth + degrees, target, ..camera }
    }

    pub fn fit(&self, camera: &mut Camera, aspect: f64) {
        camera.fit(&self.outline, aspect);
    }
}
