// The camera and the palette, which every primitive shares. The constants in capitals that no
// shader declares come from src/render/constants.rs.
//
// View space has the camera's target at its origin, +z toward the eye, and half the picture's height
// as its unit. A point lands on the picture plane at xy / w, where w = 1 - z * convergence. One
// formula serves both projections, since the convergence of a parallel one is zero.

// `ViewUniforms` in src/render/uniforms.rs describes each field.
struct ViewUniforms {
    rotation: mat3x3f,
    look_at: vec3f,
    scale: f32,
    window: vec4f,
    up: vec3f,
    convergence: f32,
    depth_slope: f32,
    depth_offset: f32,
    pixel: f32,
    min_radius: f32,
    proxy_size: f32,
    finest: f32,
    per_widest_bare: f32,
    limb: f32,
    has_baked_shade: u32,
    palette_size: i32,
    ink: u32,
    layer_bias: f32,
    samples_per_pixel: u32,
    grid_size: vec2u,
    tile_per_canvas: f32,
    least_depth: f32,
    levels_per_ulp: f32,
    fog_start: f32,
    fog_rate: f32,
    max_fog: f32,
    haze_rate: f32,
    fog_color: vec3f,
    to_occlusion: mat4x4f,
    ground_corner: vec3f,
    shadow_strength: f32,
    ground_quad: vec4f,
    ground_uv: vec3f,
    ground_size: vec2f,
    first_plot: vec2f,
    plot_size: vec2f,
    plot_counts: vec2f,
    ground_glow: vec3f,
}

struct Uniforms {
    view: ViewUniforms,
    daylight: Daylight,
    shadows: ShadowUniforms,
    breeze: Breeze,
    palette: array<vec4f, PALETTE_COLORS>,
}

@group(0) @binding(0) var<uniform> uniforms: Uniforms;

// Each entry point copies `uniforms.view` here first. A software adapter would otherwise load it
// again in every loop.
var<private> view: ViewUniforms;

// The output of a fragment shader that computes its own depth.
struct Fragment {
    @location(0) color: vec4f,
    @builtin(frag_depth) depth: f32,
}

fn to_view(point: vec3f) -> vec3f {
    return view.rotation * (point - view.look_at);
}

// Returns w: a point's distance from the eye, relative to the target's.
fn eye_distance(p: vec3f) -> f32 {
    return 1.0 - p.z * view.convergence;
}

// Returns a vector from a point toward the eye. It is not normalized.
fn toward_eye(p: vec3f) -> vec3f {
    return vec3f(-p.xy * view.convergence, eye_distance(p));
}

// Returns the depth buffer's value for a point. Greater is nearer.
fn depth_of(p: vec3f) -> f32 {
    return (p.z * view.depth_slope + view.depth_offset) / eye_distance(p);
}

fn plane_to_clip(point: vec2f) -> vec2f {
    return (2.0 * point - view.window.xy - view.window.zw) / (view.window.zw - view.window.xy);
}

fn to_clip(p: vec3f) -> vec4f {
    let w = eye_distance(p);
    let xy = (2.0 * p.xy - (view.window.xy + view.window.zw) * w) / (view.window.zw - view.window.xy);
    return vec4f(xy, p.z * view.depth_slope + view.depth_offset, w);
}

// Returns a corner of a triangle strip that covers the whole target.
fn full_screen(corner: u32) -> vec4f {
    return vec4f(select(-1.0, 1.0, corner >= 2u), select(-1.0, 1.0, (corner & 1u) == 1u), 0.5, 1.0);
}

// Returns the colour index in a shape's colour.
fn color_index(color: i32) -> i32 {
    return select(color, color & ((1i << DARKNESS_SHIFT) - 1), view.has_baked_shade == 1u);
}

// Returns the share of its light that baked shade leaves to a shape of this colour.
fn baked_light(color: i32) -> f32 {
    let darkness = (color >> DARKNESS_SHIFT) & (DARKNESS_STEPS - 1);
    return 1.0 - f32(darkness) * f32(view.has_baked_shade) / f32(DARKNESS_STEPS);
}

// Wraps any colour index, negative ones too, into a palette of this size.
fn wrapped(index: i32, size: f32) -> u32 {
    return u32(f32(index) - size * floor((f32(index) + 0.5) / size));
}

fn palette_index(index: i32) -> u32 {
    return wrapped(index, f32(view.palette_size));
}

// Returns the roughness in the alpha of a palette entry, and its translucency as a sheet and as a tube.
fn unpack_finish(packed: f32) -> vec3f {
    return unpack4x8unorm(bitcast<u32>(packed)).xyz;
}
