//! What a camera needs to know about a plant to fit it into a picture.

use glam::{DQuat, Vec2, Vec3, Vec3Swizzles};

use super::camera::Camera;
use super::light::{shadow_bounds, usual_sun};
use crate::geometry::{Ball, Bounds, Geometry, Look, Style, plane_normal};
use crate::wind::Footing;

/// A fitted view has room on the ground for this share of the width of a shadow with this slant. It does not
/// follow the sun, so that moving the sun leaves the camera alone.
const SHADOW_SLANT: Vec3 = Vec3::new(0.14, 0.0, -0.1);
const SHADOW_SHOWN: f32 = 0.95;

/// A plant that hangs below its root by up to this share of its height still has the ground
/// at its root, or at the foot of any obstacle that is lower.
const DROOP: f32 = 0.15;

#[derive(Clone, Debug)]
pub struct Framing {
    /// Balls whose convex hull holds everything that must be in the picture.
    outline: Vec<Ball>,
    /// The azimuth and elevation of the first view.
    pub angles: [f64; 2],
    /// Whether the plant lies in one plane.
    pub is_flat: bool,
    /// Whether it stands on terrain.
    pub is_landscape: bool,
    /// The height of the ground, if the plant stands on any.
    pub floor: Option<f32>,
    /// About how high its tallest trees are. A plant that lies low counts as higher, so it is never 0.
    pub height: f32,
    pub footing: Footing,
    pub look: Look,
}

impl Framing {
    pub fn of(geometry: &Geometry) -> Self {
        let mut outline = geometry.outline();
        let is_landscape = geometry.terrain().is_some();
        let normal = plane_normal(&outline).filter(|_| !is_landscape);
        let angles = geometry.look.camera.unwrap_or_else(|| Camera::angles_facing(normal));
        let stands_alone = normal.is_none() && geometry.forest.is_none();
        let mut floor = geometry.ground().map(|ground| ground.center.y);
        let plant = geometry.bounds().map(|[min, max]| Bounds { min: min.into(), max: max.into() });
        let Bounds { min, max } = plant.unwrap_or_default();
        if stands_alone && !geometry.is_empty() {
            let lowest_obstacle = geometry.obstacles.bounds.min.y;
            let base = lowest_obstacle.min(0.0);
            let droops = (base - DROOP * max.y..=base).contains(&min.y);
            let own_floor = if droops { base } else { min.y.min(lowest_obstacle) };
            let shadow =
                shadow_bounds(geometry.extent(), *floor.get_or_insert(own_floor), SHADOW_SLANT);
            let radii = SHADOW_SHOWN * 0.5 * shadow.size();
            outline.extend(circle(16).map(|out| (shadow.center() + radii * out, 0.0)));
        }
        outline.extend(geometry.text_labels(|_| true).map(|(place, _)| (place, 0.0)));
        if let Some(focus) = geometry.forest.as_ref().and_then(|forest| forest.stand.focus) {
            outline = vec![focus];
        }
        let of_trees = geometry.terrain().map(|land| 1.5 * land.hills.tree_height as f32);
        let size = geometry.extent().size();
        let of_plant =
            if geometry.forest.is_some() { size.y } else { size.y.max(0.3 * size.max_element()) };
        let height = of_trees.unwrap_or(of_plant).max(f32::MIN_POSITIVE.sqrt());
        Self {
            outline,
            floor,
            height,
            is_landscape,
            angles,
            is_flat: normal.is_some(),
            footing: Footing::of(geometry, normal.is_some()),
            look: geometry.look.clone(),
        }
    }

    /// Returns the azimuth and elevation of the sun: the scene's own, or else the usual one.
    pub fn sun(&self, style: Style) -> [f64; 2] {
        self.look.sun.unwrap_or_else(|| usual_sun(self.angles, style, self.is_flat))
    }

    /// Whether the plant's parts shadow each other. A flat figure's do so only outdoors.
    pub fn has_shadows(&self, style: Style) -> bool {
        style == Style::Outdoors || (style != Style::Ink && !self.is_flat)
    }

    /// Widens the framing to hold another plant too.
    pub fn include(&mut self, other: Self) {
        self.outline.extend(other.outline);
        self.height = self.height.max(other.height);
    }

    /// Returns where the vertical axis through the middle of the plant meets y = 0.
    fn axis(&self) -> Vec3 {
        self.outline
            .iter()
            .fold(Bounds::default(), |all, &(center, _)| all.union(Bounds::of_ball(center, 0.0)))
            .center()
            .with_y(0.0)
    }

    /// Widens the framing to hold the plant throughout a turn about its vertical axis.
    pub fn include_turns(&mut self) {
        let axis = self.axis();
        let ring = |&(center, radius): &Ball| {
            // The polygon is a little larger than the circle that it must hold.
            let distance = (center - axis).xz().length();
            circle(32).map(move |out| (axis + (out * 1.005 * distance).with_y(center.y), radius))
        };
        self.outline = self.outline.iter().flat_map(ring).collect();
    }

    /// Returns the camera moved around the plant's vertical axis.
    pub fn turned(&self, camera: Camera, degrees: f64) -> Camera {
        let axis = self.axis().as_dvec3();
        let target = axis + DQuat::from_rotation_y(degrees.to_radians()) * (camera.target - axis);
        Camera { azimuth: camera.azimuth + degrees, target, ..camera }
    }

    /// Moves and zooms the camera until the plant just fills a picture of this aspect.
    pub fn fit(&self, camera: &mut Camera, aspect: f64) {
        camera.fit(&self.outline, aspect);
    }
}

/// Returns evenly spaced points on the horizontal unit circle.
fn circle(count: u8) -> impl Iterator<Item = Vec3> {
    (0..count).map(move |index| {
        let out = Vec2::from_angle(std::f32::consts::TAU * f32::from(index) / f32::from(count));
        Vec3::new(out.x, 0.0, out.y)
    })
}
