//! How things in a cut's frame land on one tile of the picture.

use glam::{DAffine3, DMat3, DVec2, DVec3, DVec4, Vec3, Vec3Swizzles, Vec4Swizzles};

use crate::geometry::{Bounds, Geometry, Posed, Style};
use crate::picture::{MIN_LINE_WIDTH, NEAR, View};
use crate::render::plan::{OUTWARD, Tile};
use crate::wind::{Breeze, Footing};

/// From the air, haze clears by this much for each unit of the eye's height.
const HAZE_PER_HEIGHT: f64 = 5.0;

/// Nothing shows through this many times the haze's distance.
const HAZES_SEEN: f64 = 5.0;

/// A view of one plant is a *close-up* if the plant's radius is over this many times the reach. The crown
/// behind would then hide the twigs, so it fades over a depth that tends to this many times the reach.
const CLOSE_UP: f64 = 8.0;
const CLOSE_UP_DEPTH: f64 = 10.0;

/// LOD proxies and thin stems reach up to this many points beyond their shapes.
const MARGIN: f64 = 8.0;

pub struct Lens {
    /// From the world to the cut's frame, whose axes are the world's.
    pub to_cut: DAffine3,
    /// The wind, in the cut's frame.
    pub breeze: Breeze,
    to_view: DMat3,
    convergence: f64,
    /// The tile with its margin, on the picture plane, and the secant of the angle of each side.
    window: DVec4,
    secants: DVec4,
    pixel: f64,
    /// The number of pixels in the tile, and their number along the picture's height.
    pub pixels: f64,
    pub height: f64,
    /// The width in pixels of the thinnest line that shows well.
    pub line: f64,
    /// The look's haze for this eye, and the distance beyond which nothing shows, in the cut's unit.
    pub haze: Option<f64>,
    pub farthest: f64,
    /// How many times as close as the start of a close-up it is, and at least 1.
    pub closeness: f64,
    /// In a close-up, the depth behind the target at which nothing shows.
    pub fade: Option<f64>,
}

/// A ball as it is seen.
#[derive(Clone, Copy)]
pub struct Disc {
    /// In pixels, from the bottom left of the tile's margin.
    pub center: DVec2,
    /// The pixels in a unit of length, about where the ball is nearest.
    pub magnification: f64,
    /// How far its centre is behind the camera's target.
    pub depth: f64,
    /// Whether it reaches the near plane, and so may be anywhere in the picture.
    pub is_unbounded: bool,
}

impl Lens {
    pub fn new(geometry: &Geometry, footing: &Footing, view: &View, tile: Tile) -> Self {
        let camera = view.camera;
        let convergence = camera.convergence();
        let window = tile.window(view) + OUTWARD * MARGIN * view.density * view.pixel_size();
        let haze = geometry.look.haze.filter(|_| convergence > 0.0).map(|haze| {
            let eye = camera.eye();
            let ground = geometry.terrain().map_or(0.0, |land| land.hills.height(eye.xz()));
            (haze + HAZE_PER_HEIGHT * (eye.y - ground).abs()) / camera.reach
        });
        let is_hazy = view.style != Style::Ink;
        let radius = if geometry.trees().is_empty() { geometry.extent().radius() } else { 0.0 };
        let closeness = (radius / camera.reach / CLOSE_UP).max(1.0);
        Self {
            fade: (is_hazy && closeness > 1.0).then(|| CLOSE_UP_DEPTH / (1.0 - closeness.recip())),
            closeness,
            to_cut: DAffine3::from_scale(DVec3::splat(camera.reach.recip()))
                * DAffine3::from_translation(-camera.target),
            breeze: Breeze::new(view.wind, footing, camera.target, camera.reach),
            to_view: camera.axes().transpose(),
            secants: (1.0 + (window * convergence).powf(2.0)).map(f64::sqrt),
            pixel: view.pixel_size(),
            pixels: tile.pixels(),
            height: view.size[1].into(),
            line: MIN_LINE_WIDTH * view.density,
            farthest: haze.filter(|_| is_hazy).map_or(f64::INFINITY, |haze| HAZES_SEEN * haze),
            convergence,
            window,
            haze,
        }
    }

    pub fn point_in_cut(&self, point: Vec3) -> Vec3 {
        self.to_cut.transform_point3(point.as_dvec3()).as_vec3()
    }

    pub fn bounds_in_cut(&self, bounds: Bounds) -> Bounds {
        Bounds { min: self.point_in_cut(bounds.min), max: self.point_in_cut(bounds.max) }
    }

    /// The size of the tile with its margin, in pixels.
    pub fn size(&self) -> DVec2 {
        (self.window.zw() - self.window.xy()) / self.pixel
    }

    /// A unit vector from a point toward the eye.
    pub fn toward_eye(&self, point: DVec3) -> DVec3 {
        (self.to_view.row(2) - point * self.convergence).normalize_or(DVec3::Y)
    }

    /// Returns half the width and half the height in pixels of a part, whose ball is seen as `disc`.
    pub fn half_size(&self, posed: &Posed, disc: Disc) -> DVec2 {
        let slopes = (disc.center * self.pixel + self.window.xy()) * self.convergence;
        let radius = posed.scale * posed.part.radius;
        let along = |axis: usize| {
            let across_ray = self.to_view.row(axis) + slopes[axis] * self.to_view.row(2);
            let of_box =
                (posed.transform.matrix3.transpose() * across_ray).abs().dot(posed.part.half_size);
            of_box.min(radius * across_ray.length()) + posed.reach() - radius
        };
        DVec2::new(along(0), along(1)) * disc.magnification
    }

    /// Returns how a ball is seen, or `None` if it is not.
    #[inline]
    pub fn disc(&self, center: DVec3, radius: f64) -> Option<Disc> {
        let sway = f64::from(self.breeze.reach_within(center.as_vec3(), radius as f32));
        let center = self.to_view * center;
        let distance = 1.0 - center.z * self.convergence;
        let spread = radius * self.convergence;
        let beyond = OUTWARD * (center.xyxy() - self.window * distance);
        let is_too_far = distance - spread > self.farthest * self.convergence
            || self.fade.is_some_and(|fade| -center.z - radius > fade);
        let is_behind = distance + spread + sway * self.convergence <= NEAR;
        if is_behind || is_too_far || beyond.cmpgt(self.secants * (radius + sway)).any() {
            return None;
        }
        Some(Disc {
            center: (center.xy() / distance.max(NEAR) - self.window.xy()) / self.pixel,
            magnification: ((distance - 0.5 * spread).max(NEAR) * self.pixel).recip(),
            depth: -center.z,
            is_unbounded: distance - spread < NEAR,
        })
    }
}
