//! A camera that orbits a target, and the coordinates that it defines.

use glam::{DMat3, DVec2, DVec3};

use crate::geometry::{Ball, Bounds, Projection};

/// The tangent of half the vertical field of view: about 28°, a portrait lens.
const CONVERGENCE: f64 = 0.25;

/// The same for a wide-angle lens: about 58°.
const WIDE_CONVERGENCE: f64 = 0.55;

/// The share of the picture's height or width that a fitted plant fills.
const FILL: f64 = 0.9;

/// The azimuth and elevation of the first view of a plant that is not flat.
const THREE_QUARTERS: [f64; 2] = [25.0, 12.0];

/// A camera. Angles are in degrees; at 0 and 0 it looks at the x-y plane from +z.
///
/// *View space* has the target at its origin, +z toward the eye, and `reach` as its unit. A point
/// lands on the *picture plane* at `xy / w`, where `w = 1 - z * convergence` is its distance from the
/// eye relative to the target's. The picture spans -1 to 1 of that plane vertically. One formula
/// serves both projections, since the convergence of a parallel one is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub target: DVec3,
    /// Half the height of what is seen at the target, in world units.
    pub reach: f64,
    pub azimuth: f64,
    pub elevation: f64,
    pub projection: Projection,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            target: DVec3::ZERO,
            reach: 1.0,
            azimuth: 0.0,
            elevation: 0.0,
            projection: Projection::default(),
        }
    }
}

impl Camera {
    /// Returns the azimuth and elevation that face a flat figure with this normal, or the default
    /// ones if there is no normal.
    pub fn angles_facing(normal: Option<DVec3>) -> [f64; 2] {
        let Some(normal) = normal else { return THREE_QUARTERS };
        let level = normal.x.hypot(normal.z);
        let azimuth = if level < 1e-3 { 0.0 } else { normal.x.atan2(normal.z) };
        [azimuth, normal.y.atan2(level)].map(|angle| (angle.to_degrees() * 100.0).round() / 100.0)
    }

    /// Returns the camera's rotation, whose columns point right, up, and toward the eye.
    pub fn axes(&self) -> DMat3 {
        DMat3::from_rotation_y(self.azimuth.to_radians())
            * DMat3::from_rotation_x(-self.elevation.to_radians())
    }

    /// Returns the tangent of half the vertical field of view.
    pub fn convergence(&self) -> f64 {
        match self.projection {
            Projection::Perspective => CONVERGENCE,
            Projection::Wide => WIDE_CONVERGENCE,
            Projection::Parallel => 0.0,
        }
    }

    /// Returns where it sees from. A parallel projection has no eye, and gives its target.
    pub fn eye(&self) -> DVec3 {
        let distance = if self.convergence() > 0.0 { self.reach / self.convergence() } else { 0.0 };
        self.target + self.axes().z_axis * distance
    }

    /// Transforms a point from the world to view space.
    pub fn to_view(self, point: impl Into<DVec3>) -> DVec3 {
        self.axes().transpose() * (point.into() - self.target) / self.reach
    }

    /// Moves and zooms, without turning, until the balls just fill a picture of this aspect.
    pub fn fit(&mut self, outline: &[Ball], aspect: f64) {
        let bounds = outline.iter().fold(Bounds::default(), |all, &(center, radius)| {
            all.union(Bounds::of_ball(center, radius))
        });
        let center = bounds.center().as_dvec3();
        let axes = self.axes();
        let room = DVec2::new(aspect, 1.0) * FILL;
        let slope = room * self.convergence();
        // How far each side of the frustum must stand from the centre, at the centre's depth.
        let mut low = DVec2::NEG_INFINITY;
        let mut high = DVec2::NEG_INFINITY;
        for &(point, radius) in outline {
            let point = axes.transpose() * (point.as_dvec3() - center);
            let margin = slope * point.z + (1.0 + slope * slope).map(f64::sqrt) * f64::from(radius);
            low = low.max(margin - point.truncate());
            high = high.max(margin + point.truncate());
        }
        let reach = ((low + high) / 2.0 / room).max_element();
        self.target = center;
        self.reach = 1.0;
        if reach > 0.0 {
            let nearest = outline
                .iter()
                .map(|&(point, radius)| {
                    (point.as_dvec3() - center).dot(axes.z_axis) + f64::from(radius)
                })
                .fold(0.0, f64::max);
            self.target += axes * ((high - low) / 2.0).extend(0.0);
            // A plant that points at the eye must still end in front of it.
            self.reach = reach.max(1.25 * nearest * self.convergence());
        }
    }

    pub fn orbit(&mut self, degrees: DVec2) {
        self.azimuth = (self.azimuth + degrees.x + 180.0).rem_euclid(360.0) - 180.0;
        self.elevation = (self.elevation + degrees.y).clamp(-90.0, 90.0);
    }

    /// Slides the plant across the picture plane.
    pub fn pan(&mut self, by: DVec2) {
        self.target -= self.axes() * by.extend(0.0) * self.reach;
    }

    /// Moves the target to the depth of a point, which leaves the picture as it is.
    pub fn focus(&mut self, point: DVec3) {
        let toward_eye = self.axes().z_axis;
        let nearer = (point - self.target).dot(toward_eye);
        let reach = self.reach - nearer * self.convergence();
        if reach > 0.0 {
            self.target += toward_eye * nearer;
            self.reach = reach;
        }
    }

    /// Magnifies around a point of the picture plane, unless the reach would leave a range.
    pub fn zoom(&mut self, factor: f64, around: DVec2, [least, most]: [f64; 2]) {
        let reach = (self.reach / factor).clamp(least.min(self.reach), most.max(self.reach));
        self.pan(-around * (1.0 - reach / self.reach));
        self.reach = reach;
    }
}
