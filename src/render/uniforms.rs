//! What the shaders are told about one pass. `encase` lays it out by the rules of WGSL.

use std::iter::repeat;

use encase::ShaderType;
use glam::{DMat4, DVec2, DVec3, Mat3, Mat4, UVec2, Vec2, Vec2Swizzles, Vec3, Vec3Swizzles, Vec4};

use super::coats::packed_finish;
use super::constants::MAX_DEPTH_LEVEL;
use super::gpu_geometry::GpuGeometry;
use super::lighting::{Daylight, ShadowUniforms};
use super::plan::Plan;
use crate::geometry::{Bounds, Material, Style};
use crate::limits::PALETTE_COLORS;
use crate::picture::{Camera, MIN_LINE_WIDTH, NEAR, direction_of, shadow_bounds};
use crate::wind::Breeze;

/// Enough depth bias to tell thousands of layers apart, and too little to see.
const LAYER_BIAS: f32 = 2e-3;

/// The range of the depths that samples can have. It must be positive, for its bits to be in order.
const DEPTHS: [f64; 2] = [1e-30, 1.0];

/// The share of fog in the colour of the farthest shapes.
const MAX_FOG: f64 = 0.09;

/// The distance over which the haze around one plant outdoors lowers contrast to 1/e, in its heights.
const OUTDOOR_HAZE: f64 = 110.0;

/// A shadow is at most this many times as long as its caster is high.
const LONGEST_SHADOW: f32 = 6.0;

const SHADOW_STRENGTH: f32 = 0.66;
const DARK_STYLE_GLOW: Vec3 = Vec3::new(0.05, 0.056, 0.06);

/// shaders/view.wgsl declares the same fields in the same order, which a test checks.
#[derive(Debug, Default, ShaderType)]
pub struct ViewUniforms {
    /// A point's place in view space is `rotation * (point - look_at)`. The rotation includes `scale`.
    pub rotation: Mat3,
    pub look_at: Vec3,
    /// The length of a world unit in view space.
    pub scale: f32,
    /// The part of the picture plane that the canvas shows: left, bottom, right and top.
    pub window: Vec4,
    /// The world's +y, in view space.
    pub up: Vec3,
    pub convergence: f32,
    /// A point's depth is `(z * depth_slope + depth_offset) / w`. Greater is nearer.
    pub depth_slope: f32,
    pub depth_offset: f32,
    /// The side of a pixel, and the radius of the thinnest line that shows well, on the picture plane.
    pub pixel: f32,
    pub min_radius: f32,
    /// A capsule or a surface of less than this size is an LOD proxy.
    pub proxy_size: f32,
    /// The plant's `StemScale`, in world units.
    pub finest: f32,
    pub per_widest_bare: f32,
    pub limb: f32,
    /// 1 if the colours of shapes hold a darkness.
    pub has_baked_shade: u32,
    pub palette_size: i32,
    /// 1 in the ink style, where stems have the palette's first colour and surfaces its second.
    pub ink: u32,
    /// The share of its depth by which the first surface of a flat figure is pushed back.
    pub layer_bias: f32,
    /// The sample buffer's samples along the side of a pixel, and along the sides of the canvas.
    pub samples_per_pixel: u32,
    pub grid_size: UVec2,
    /// The side of the tile over that of the canvas, which is 1 unless a preview was drawn smaller.
    pub tile_per_canvas: f32,
    /// The depth at depth level 0, and the levels for each step from one float to the next.
    pub least_depth: f32,
    pub levels_per_ulp: f32,
    /// Fog begins at this z, and thickens by `fog_rate` of `max_fog` for each unit behind it.
    pub fog_start: f32,
    pub fog_rate: f32,
    pub max_fog: f32,
    /// The optical depth of the haze over a unit of w, along the camera's axis.
    pub haze_rate: f32,
    pub fog_color: Vec3,
    /// From view space to the texture coordinates of the ambient-occlusion volume.
    pub to_occlusion: Mat4,
    /// The ground's least corner, in the world.
    pub ground_corner: Vec3,
    /// The share of the ground's light that a full shadow takes.
    pub shadow_strength: f32,
    /// The least and the greatest x and z of the ground that is drawn, which holds the sun's shadow too.
    pub ground_quad: Vec4,
    /// The texture coordinates of the ground below the camera's target, and how fast they change along it.
    pub ground_uv: Vec3,
    pub ground_size: Vec2,
    /// Each tree of a forest has a plot. The first starts this far from the ground's corner.
    pub first_plot: Vec2,
    pub plot_size: Vec2,
    pub plot_counts: Vec2,
    /// The light that the middle of the ground gives off, so that a shadow shows in the dark style.
    pub ground_glow: Vec3,
}

#[derive(ShaderType)]
pub struct Uniforms {
    pub view: ViewUniforms,
    pub daylight: Daylight,
    pub shadows: ShadowUniforms,
    pub breeze: Breeze,
    /// Linear colours, each with its [packed finish](packed_finish) in place of alpha.
    pub palette: [Vec4; PALETTE_COLORS],
}

/// Returns the slope and the offset of the depth, for a camera that sees shapes within `extent`.
pub fn depth_mapping(camera: Camera, extent: Bounds) -> [f64; 2] {
    if camera.convergence() > 0.0 {
        return [0.0, NEAR];
    }
    let range = 2.0 * extent.radius() / camera.reach + 1.0;
    [0.5 / range, 0.5 - 0.5 * camera.to_view(extent.center()).z / range]
}

impl Uniforms {
    /// `jitter` shifts the picture, in pixels.
    pub fn new(plant: &GpuGeometry, plan: &Plan, jitter: DVec2, samples_per_pixel: u32) -> Self {
        let Plan { view, tile, .. } = plan;
        let GpuGeometry { geometry, lighting, .. } = plant;
        let camera = view.camera;
        let axes = camera.axes();
        let middle = camera.to_view(geometry.extent().center()).z;
        let radius = (geometry.extent().radius() / camera.reach).max(1e-6);
        let has_perspective = camera.convergence() > 0.0;
        let [depth_slope, depth_offset] = depth_mapping(camera, geometry.extent());
        let [far, near] = plan.z_range.map(|z| {
            let w = (1.0 - z * camera.convergence()).max(NEAR);
            ((z * depth_slope + depth_offset) / w).clamp(DEPTHS[0], DEPTHS[1]) as f32
        });
        let ulps = (near.max(far) * 1.0001).to_bits() - far.to_bits();
        // A transparent picture fades toward the background that it would otherwise have.
        let (_, usual_background) =
            geometry.look.styled(Some(view.style).filter(|&style| style != geometry.look.style));
        let fog = if view.background.rgba()[3] == 0 { usual_background } else { view.background };

        let volume = &lighting.occlusion;
        let sides = f64::from(volume.cell) * DVec3::from(volume.size.map(|cells| cells as f64));
        let to_occlusion = DMat4::from_scale(sides.recip())
            * DMat4::from_translation(camera.target - volume.corner.as_dvec3())
            * DMat4::from_mat3(axes * camera.reach);
        let plots = geometry.ground().unwrap_or_default();
        let extent = geometry.extent();
        let foot = Bounds::of_ball(extent.min, 0.0);
        let ground = lighting.ground.as_ref().map_or(foot, |ground| ground.bounds);
        let in_world = lighting.in_world(camera);
        let copy = Material::GROUND_SIZE * view.plant_height;
        let daylight = Daylight::new(view);
        let toward = direction_of(view.sun).as_vec3();
        let slant = (-toward.with_y(0.0) / toward.y.max(1e-3)).clamp_length_max(LONGEST_SHADOW);
        let throw = slant.with_y(1.0).length()
            * plant.framing.height
            * (camera.reach / in_world.reach) as f32;
        let cast = shadow_bounds(extent, ground.min.y, slant);
        let blur = throw * daylight.sun_spread * slant.with_y(1.0).length();
        let quad = ground.union(Bounds { min: cast.min - blur, max: cast.max + blur });
        let shadows = ShadowUniforms {
            // The first passes turn the taps by even shares of a circle.
            noise_shift: 2.0 * jitter.x as f32,
            ..ShadowUniforms::new(
                &lighting.shadows(),
                in_world,
                daylight.sun_spread,
                throw / camera.reach as f32,
            )
        };
        let has_glow = view.style == Style::Dark && view.has_shadow();

        let inks = view.style.inks();
        let outdoor_haze = view
            .has_sky()
            .then(|| OUTDOOR_HAZE * (view.plant_height / in_world.reach).max(2.0) * camera.reach);
        let haze = geometry.look.haze.or(outdoor_haze.filter(|_| geometry.look.fade.is_none()));
        let haze = haze.filter(|_| has_perspective && inks.is_none());
        let [fog_start, fog_depth, max_fog] = match geometry.look.fade {
            Some(depth) => [0.0, depth / camera.reach, 1.0],
            None => [middle, radius / 1.6, MAX_FOG],
        };
        let is_clear =
            inks.is_some() || haze.is_some() || (view.has_sky() && geometry.look.fade.is_none());
        let colors = inks.as_ref().map_or(&geometry.look.palette[..], |inks| inks);
        let mut palette = [Vec4::ZERO; PALETTE_COLORS];
        let materials = geometry.look.materials.iter().filter(|_| inks.is_none());
        let finishes =
            materials.map(packed_finish).chain(repeat(packed_finish(&Material::default())));
        for ((slot, color), finish) in palette.iter_mut().zip(colors).zip(finishes) {
            *slot = Vec4::from(color.linear()).with_w(finish);
        }
        let view = ViewUniforms {
            rotation: (axes.transpose() / camera.reach).as_mat3(),
            look_at: camera.target.as_vec3(),
            scale: camera.reach.recip() as f32,
            window: (tile.window(view) + jitter.xyxy() * view.pixel_size()).as_vec4(),
            up: axes.row(1).as_vec3(),
            convergence: camera.convergence() as f32,
            depth_slope: depth_slope as f32,
            depth_offset: depth_offset as f32,
            pixel: view.pixel_size() as f32,
            min_radius: (0.5 * MIN_LINE_WIDTH * view.density * view.pixel_size()) as f32,
            proxy_size: plan.proxy_size,
            finest: plant.stem_scale.finest,
            per_widest_bare: plant.stem_scale.per_widest_bare(),
            limb: plant.stem_scale.limb,
            has_baked_shade: geometry.look.has_baked_shade.into(),
            palette_size: if inks.is_some() { 1 } else { colors.len() as i32 },
            ink: inks.is_some().into(),
            layer_bias: if plant.framing.is_flat { LAYER_BIAS } else { 0.0 },
            samples_per_pixel,
            grid_size: UVec2::from(tile.size) * samples_per_pixel,
            tile_per_canvas: 1.0,
            least_depth: far,
            levels_per_ulp: MAX_DEPTH_LEVEL / ulps as f32,
            fog_start: fog_start as f32,
            fog_rate: if is_clear { 0.0 } else { fog_depth.recip() as f32 },
            max_fog: max_fog as f32,
            haze_rate: haze.map_or(0.0, |haze| (camera.reach / camera.convergence() / haze) as f32),
            fog_color: Vec3::from_slice(&fog.linear()),
            to_occlusion: to_occlusion.as_mat4(),
            ground_corner: ground.min,
            shadow_strength: if view.has_shadow() { SHADOW_STRENGTH } else { 0.0 },
            ground_quad: Vec4::from((quad.min.xz(), quad.max.xz())),
            ground_uv: (in_world.target.xz() / copy)
                .extend(in_world.reach / camera.reach / copy)
                .as_vec3(),
            ground_size: ground.size().xz(),
            first_plot: (plots.bounds().min - ground.min).xz(),
            plot_size: if plots.tiles[0] > 0.0 { plots.tile.into() } else { Vec2::ONE },
            plot_counts: plots.tiles.into(),
            ground_glow: if has_glow { DARK_STYLE_GLOW } else { Vec3::ZERO },
        };
        Self { view, daylight, shadows, breeze: plant.breeze(&plan.view), palette }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut buffer = encase::UniformBuffer::new(Vec::new());
        buffer.write(self).expect("a vector grows to hold what is written");
        buffer.into_inner()
    }
}

#[test]
fn the_shaders_declare_the_same_fields() {
    let names = |text: &str| -> Vec<String> {
        let body = text.split_once("ViewUniforms {\n").unwrap().1.split_once("\n}").unwrap().0;
        let fields = body.lines().filter(|line| !line.starts_with("     "));
        fields.filter_map(|line| Some(line.split_once(':')?.0.to_owned())).collect()
    };
    let in_rust = names(&format!("{:#?}", ViewUniforms::default()));
    assert_eq!(in_rust, names(&include_str!("../../shaders/view.wgsl").replace('\r', "")));
}
