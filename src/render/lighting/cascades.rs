//! Chooses what each shadow map shows: a small ball where the camera looks, and ever wider ones around it.

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::geometry::{Color, Geometry, Projection, Style};
use crate::picture::{Camera, Framing, View};
use crate::render::constants::CASCADES;

/// Each ball has at least this many times the radius of the one before.
const RATIO: f64 = 4.0;

/// One tree of parts has no shadows once its radius is this many times the camera's reach. A twig deep in
/// its crown would only be dark.
const DEEPEST_ZOOM: f64 = 24.0;

/// No ball is less than this share of a listed plant, since its depths could not be told apart.
const LEAST_SHARE: f64 = 1e-3;

/// No ball in a landscape has a radius of more tree heights than this, since a tree would get too few texels.
const WIDEST: f64 = 70.0;

/// A centre and a radius, in the world.
pub type Region = (DVec3, f64);

/// Returns the regions that need a map, from the finest on. There are none if nothing casts a shadow.
pub fn regions(geometry: &Geometry, framing: &Framing, view: &View) -> Vec<Region> {
    let camera = view.camera;
    let whole = (geometry.extent().center().as_dvec3(), 1.05 * geometry.extent().radius());
    let is_too_deep = geometry.instances.is_some()
        && geometry.forest.is_none()
        && whole.1 > DEEPEST_ZOOM * camera.reach;
    if !framing.has_shadows(view.style) || is_too_deep || whole.1 == 0.0 {
        return Vec::new();
    }
    let around_target = 1.1 * camera.reach * view.aspect().hypot(1.0);
    let hills = geometry.terrain().map(|land| land.hills).filter(|_| camera.convergence() > 0.0);
    let (anchor, ahead, first, ratio) = match hills {
        // In a landscape, the nearest things are at the eye's feet, wherever the target is.
        Some(hills) => {
            let eye = camera.eye();
            let first = hills.tree_height.max(2.5 * (eye.y - hills.height(eye.xz())));
            (eye, -0.7 * camera.axes().z_axis, first, RATIO)
        }
        None => {
            let first = around_target.max(LEAST_SHARE * whole.1);
            (camera.target, DVec3::ZERO, first, RATIO.max((whole.1 / first).cbrt()))
        }
    };
    // Balls move and grow in jumps, so that a map serves for many frames.
    let mut radius = ((2.0 * first.log2()).ceil() / 2.0).exp2();
    let mut regions = Vec::new();
    while radius < 0.6 * whole.1 && regions.len() < CASCADES as usize {
        let step = radius / 4.0;
        regions.push((((anchor + ahead * radius) / step).round() * step, radius));
        radius *= ratio.log2().ceil().exp2();
    }
    regions.push(whole);
    regions.truncate(CASCADES as usize);
    regions.retain(|&(_, reach)| hills.is_none_or(|hills| reach <= WIDEST * hills.tree_height));
    regions
}

/// Returns how a light with this azimuth and elevation sees a region of what `view` shows.
pub fn light_view(view: &View, [azimuth, elevation]: [f64; 2], region: Region, side: u32) -> View {
    let (target, reach) = region;
    View {
        camera: Camera { target, reach, azimuth, elevation, projection: Projection::Parallel },
        size: [side; 2],
        background: Color::TRANSPARENT,
        style: Style::Studio,
        sun: [0.0; 2],
        plant_height: 1.0,
        passes: None,
        density: 1.0,
        has_captions: false,
        has_legend: false,
        ..*view
    }
}

/// Returns a point of the unit square. Any run of consecutive ones is evenly spread (Roberts's R2 sequence).
pub fn spread_point(index: u32) -> DVec2 {
    (0.5 + DVec2::new(0.754_877_666_246_693, 0.569_840_290_998_053) * f64::from(index)).fract()
}
