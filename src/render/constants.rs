//! The constants that Rust and the shaders share. Every shader starts with their declarations.

use glam::Vec3;

use crate::{geometry, limits, picture};

/// Declares constants in Rust, and a function that returns the same declarations in WGSL.
macro_rules! shared {
    ($($(#[$doc:meta])* pub const $name:ident: $type:ty = $value:expr;)*) => {
        $($(#[$doc])* pub const $name: $type = $value;)*

        pub fn wgsl() -> String {
            let declarations =
                [$(format!("const {}: {} = {:?};\n", stringify!($name), stringify!($type), $name)),*];
            format!("alias Vec3 = vec3f;\n{}", declarations.concat())
        }
    };
}

shared! {
    pub const NEAR: f32 = picture::NEAR as f32;
    pub const PALETTE_COLORS: u32 = limits::PALETTE_COLORS as u32;

    /// The direction toward the fill light, in view space.
    pub const FILL_LIGHT: Vec3 = Vec3::new(0.85, -0.10, 0.52);
    /// The share of the light behind it that a wholly translucent surface passes, and a tube's translucency.
    pub const TRANSMITTED_COLOR: Vec3 = Vec3::new(0.55, 0.55, 0.27);
    pub const TUBE_TRANSLUCENCY: f32 = 0.3;

    /// The share of the sky's light that other surfaces pass on to one that sees no sky.
    pub const DARKEST: f32 = geometry::DARKEST;

    /// Haze of less than about this optical depth is left out, which keeps the shadows of near things dark.
    pub const CLEAR_DEPTH: f32 = 0.15;
    /// The filmic curve is x (a x + b) / (x (c x + d) + e).
    pub const FILM_ABOVE: Vec3 = Vec3::new(2.2, 0.22, 0.0);
    pub const FILM_BELOW: Vec3 = Vec3::new(2.1, 1.0, 0.26);
    /// The sky is the haze's colour at the horizon, and tends to this multiple of it. Half of that change is
    /// below this sine of the elevation.
    pub const ZENITH_TINT: Vec3 = Vec3::new(0.05, 0.30, 0.72);
    pub const HORIZON_DEPTH: f32 = 0.22;
    /// The strength and the width of the glow around the sun, and the strength of its disc.
    pub const SUN_GLOW: Vec3 = Vec3::new(0.012, 0.07, 2e-5);
    /// The mean colour of the ground outdoors, and the sun's share of the light on a studio's floor.
    pub const GROUND_COLOR: Vec3 = Vec3::new(0.135, 0.155, 0.04);
    pub const GROUND_SUN_SHARE: f32 = 0.5;

    /// The most shadow maps of the sun, and the directions of the sky in a pass with the most maps of each.
    pub const CASCADES: u32 = 4;
    pub const SKY_DIRECTIONS: u32 = 4;
    pub const SKY_CASCADES: u32 = 2;
    /// Only this share of a map's side is used, which leaves room for a blur.
    pub const MAP_SHARE: f32 = 0.97;
    /// So that a surface does not shadow itself, it is moved this many texels outward, and toward the light.
    pub const NORMAL_OFFSET: f32 = 1.6;
    pub const DEPTH_BIAS: f32 = 0.7;
    /// The texels that are read in search of what casts a soft shadow.
    pub const SEARCH_TAPS: i32 = 6;

    /// A stem with bark has a skin once it is this many pixels wide.
    pub const SKIN_PIXELS: f32 = 4.0;

    /// With baked shade, a shape's colour has a darkness above this many bits of palette index. Light
    /// falls by one of these steps for each unit of darkness.
    pub const DARKNESS_SHIFT: u32 = 9;
    pub const DARKNESS_STEPS: i32 = 64;
    /// A stem that starts at ground level is planted there if it rises by this share of its length.
    pub const MIN_UPRIGHTNESS: f32 = 0.7;

    /// A stem up to this many pixels wide is a line, and a wider one is a capsule.
    pub const MAX_LINE_WIDTH: f32 = 2.0;
    /// The length, in radii, of a square cap that covers as much as a round one.
    pub const CAP_LENGTH: f32 = 0.785;
    /// A line at least this many pixels wide is not dithered if it is long, so a line figure has no gaps.
    pub const MIN_SOLID_WIDTH: f32 = 0.99 * picture::MIN_LINE_WIDTH as f32;
    /// A threshold that advances by this, and wraps at 1, spreads the error of rounding evenly.
    pub const GOLDEN_RATIO: f32 = 0.618_034;
    /// Lines whose slopes round to the same multiple of one over this share a dither.
    pub const DITHER_SLOPES: f32 = 256.0;
    /// A line is lit by two normals, with these components toward the eye and to either side.
    pub const LINE_NORMAL_FRONT: f32 = 0.82;
    pub const LINE_NORMAL_SIDE: f32 = 0.57;
    /// The mean cosine of the sun on lines of all directions.
    pub const MEAN_COSINE: f32 = 0.45;
    /// The invocations that share one run of lines, and the number of such teams in a workgroup.
    pub const TEAM_SIZE: u32 = 8;
    pub const TEAMS_PER_WORKGROUP: u32 = 8;

    /// An LOD proxy for stems is lengthened up to this many pixels, and then widened up to this
    /// many times its own width, or the thinnest line's. One for surfaces is scaled up to this many
    /// times its own width, or the widest line's.
    pub const MAX_PROXY_LENGTH: f32 = 4.0;
    pub const MAX_PROXY_WIDENING: f32 = 8.5;
    pub const MAX_PROXY_GROWTH: f32 = 5.0;

    /// A *sample* is a `u32` that holds, from the top, 15 bits of depth level plus one, 9 of palette index,
    /// 4 of the sun's cosine and 4 of the sky's light. So the greater of two samples is the nearer, and zero
    /// is empty. Depth levels are evenly spaced in the bits of a float, so they are nearly logarithmic.
    pub const DEPTH_SHIFT: u32 = 17;
    pub const COLOR_SHIFT: u32 = 8;
    pub const SUN_SHIFT: u32 = 4;
    pub const MAX_DEPTH_LEVEL: f32 = 32_766.0;
    pub const MAX_LIGHT_LEVEL: f32 = 15.0;
    /// The level of the sky's light on a line in the open.
    pub const OPEN_SKY_LEVEL: f32 = 11.0;
}
