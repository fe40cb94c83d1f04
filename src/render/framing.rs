//! What a camera needs to know of a plant to take it in. It needs no GPU.

use glam::{DQuat, Vec2, Vec3, Vec3Swizzles};

use super::Camera;
use crate::geometry::{Ball, Bounds, Geometry, Look, plane_normal};

#[derive(Clone, Debug)]
pub struct Framing {
    outline: Vec<Ball>,
    /// Of the first view.
    pub angles: [f64; 2],
    pub is_flat: bool,
    pub look: Look,
}

impl Framing {
    pub fn of(geometry: &Geometry) -> Self {
        let outline = geometry.outline();
        let normal = plane_normal(&outline);
        let angles = geometry.look.camera.unwrap_or_else(|| Camera::angles_facing(normal));
        Self { outline, angles, is_flat: normal.is_some(), look: geometry.look.clone() }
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
