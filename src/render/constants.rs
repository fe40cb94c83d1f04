//! The constants that Rust and the shaders share. Every shader starts with their declarations.

use glam::Vec3;

use crate::{limits, picture};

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

    /// A warm key light and a cool fill light. Directions point toward the light, in view space.
    pub const KEY_LIGHT: Vec3 = picture::KEY_LIGHT;
    pub const KEY_COLOR: Vec3 = Vec3::new(1.10, 1.02, 0.88);
    pub const FILL_LIGHT: Vec3 = Vec3::new(0.85, -0.10, 0.52);
    pub const FILL_COLOR: Vec3 = Vec3::new(0.12, 0.14, 0.18);
    /// How far the key light wraps past the terminator, as a cosine.
    pub const KEY_WRAP: f32 = 0.15;
    /// The ambient light on a surface that faces down, and on one that faces up.
    pub const AMBIENT_BELOW: Vec3 = Vec3::new(0.16, 0.14, 0.12);
    pub const AMBIENT_ABOVE: Vec3 = Vec3::new(0.36, 0.39, 0.43);
    /// The key light that comes through a thin surface, and the share of that which a tube passes.
    pub const TRANSMITTED_COLOR: Vec3 = Vec3::new(0.50, 0.48, 0.24);
    pub const TUBE_TRANSLUCENCY: f32 = 0.3;
    pub const USUAL_ROUGHNESS: f32 = 0.55;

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
    /// The mean light on lines of all directions.
    pub const MEAN_LIGHT: f32 = 0.86;
    /// The invocations that share one run of lines, and the number of such teams in a workgroup.
    pub const TEAM_SIZE: u32 = 8;
    pub const TEAMS_PER_WORKGROUP: u32 = 8;

    /// An LOD proxy for stems is lengthened up to this many pixels, and then widened up to this
    /// many times its own width, or the thinnest line's. One for surfaces is scaled up to this many
    /// times its own width, or the widest line's.
    pub const MAX_PROXY_LENGTH: f32 = 4.0;
    pub const MAX_PROXY_WIDENING: f32 = 8.5;
    pub const MAX_PROXY_GROWTH: f32 = 5.0;

    /// A *sample* is a `u32` that holds, from the top, 17 bits of depth level plus one, 9 of palette
    /// index and 6 of light level. So the greater of two samples is the nearer, and zero is empty.
    /// Depth levels are evenly spaced in the bits of a float, so they are nearly logarithmic.
    pub const DEPTH_SHIFT: u32 = 15;
    pub const COLOR_SHIFT: u32 = 6;
    pub const MAX_DEPTH_LEVEL: f32 = 131_070.0;
    pub const MAX_LIGHT_LEVEL: f32 = 63.0;
    /// The light that the greatest level stands for.
    pub const MAX_LIGHT: f32 = 1.4;
    /// A sample keeps only the green of its light. These tints restore the hue, from dark to bright.
    pub const SHADED_TINT: Vec3 = Vec3::new(0.92, 1.0, 1.12);
    pub const LIT_TINT: Vec3 = Vec3::new(1.04, 1.0, 0.93);
}
