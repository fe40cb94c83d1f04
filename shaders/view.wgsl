// What every primitive shares: the camera, the palette and the light.
//
// View space has the camera's target at its origin, +z toward the eye, and a unit of half the
// picture's height. A point lands on the picture plane at xy / w, where w = 1 - z * convergence,
// so one formula serves both projections: in parallel, convergence is zero.

struct View {
    // Rows of the rotation, scaled; w holds the target.
    rows: array<vec4f, 3>,
    // The part of the picture plane that this canvas shows: least corner, then greatest.
    window: vec4f,
    // Toward the sky, in view space.
    sky: vec3f,
    convergence: f32,
    // The colour that distance fades toward, and how much per unit of z behind `haze_start`.
    haze: vec3f,
    haze_rate: f32,
    haze_start: f32,
    // Depth is (z * depth_slope + depth_offset) / w, and greater is nearer.
    depth_slope: f32,
    depth_offset: f32,
    // World units to view units.
    scale: f32,
    // The side of a pixel, and the least radius drawn, on the picture plane.
    pixel: f32,
    least_radius: f32,
    // In a draft, a solid smaller than this stands in for others that were left out.
    draft_size: f32,
    least_width: f32,
    palette_size: i32,
    // Thin stems have this many samples along a pixel's side, and this many in all along x and y.
    hair_grid: u32,
    hair_size: vec2u,
    // The least and the greatest depth that they can have.
    hair_depths: vec2f,
    // In a flat figure, the share of its depth by which the lowest layer is sunk.
    layering: f32,
    // One in the ink style, where stems have the palette's first colour and surfaces its second.
    ink: u32,
    // From view space to the grid of openness.
    to_grid: array<vec4f, 3>,
    // The ground's least corner and its size along x and z, and how dark a full shadow is.
    ground_corner: vec3f,
    shadow: f32,
    ground_size: vec2f,
    // A forest's tiles: where they start on the ground, the size of one, and how many there are.
    first_tile: vec2f,
    tile: vec2f,
    tiles: vec2f,
    // The light that the ground gives off.
    pool: vec3f,
}

struct Uniforms {
    view: View,
    palette: array<vec4f, 512>,
}

@group(0) @binding(0) var<uniform> uniforms: Uniforms;
@group(2) @binding(0) var openness: texture_3d<f32>;
@group(2) @binding(1) var shadow: texture_2d<f32>;
@group(2) @binding(2) var blending: sampler;

// Each entry point copies this first. A software adapter would otherwise read it anew in every loop.
var<private> view: View;

// Points nearer to the eye than this value of w are not drawn.
const NEAR: f32 = 0.02;
const MOST_HAZE: f32 = 0.09;

fn to_view(point: vec3f) -> vec3f {
    let p = point - vec3f(view.rows[0].w, view.rows[1].w, view.rows[2].w);
    return vec3f(dot(view.rows[0].xyz, p), dot(view.rows[1].xyz, p), dot(view.rows[2].xyz, p));
}

fn distance_of(p: vec3f) -> f32 {
    return 1.0 - p.z * view.convergence;
}

fn depth_of(p: vec3f) -> f32 {
    return (p.z * view.depth_slope + view.depth_offset) / distance_of(p);
}

fn plane_to_clip(point: vec2f) -> vec2f {
    return (2.0 * point - view.window.xy - view.window.zw) / (view.window.zw - view.window.xy);
}

fn to_clip(p: vec3f) -> vec4f {
    let w = distance_of(p);
    let xy = (2.0 * p.xy - (view.window.xy + view.window.zw) * w) / (view.window.zw - view.window.xy);
    return vec4f(xy, p.z * view.depth_slope + view.depth_offset, w);
}

fn wrapped(index: i32) -> u32 {
    let size = f32(view.palette_size);
    return u32(f32(index) - size * floor((f32(index) + 0.5) / size));
}

// A warm key light over the viewer's left shoulder, a cool fill from the right, and the sky.
const KEY: vec3f = vec3f(-0.50, 0.62, 0.60);
const KEY_HALFWAY: vec3f = vec3f(-0.28, 0.347, 0.895);
const FILL: vec3f = vec3f(0.85, -0.10, 0.52);

fn light_at(normal: vec3f) -> vec3f {
    let key = max((dot(normal, KEY) + 0.15) / 1.15, 0.0) * vec3f(1.10, 1.02, 0.88);
    let fill = max(dot(normal, FILL), 0.0) * vec3f(0.12, 0.14, 0.18);
    return key + fill + mix(vec3f(0.16, 0.14, 0.12), vec3f(0.36, 0.39, 0.43), 0.5 + 0.5 * dot(normal, view.sky));
}

// The share of its light that a surface at this point keeps.
fn openness_at(p: vec3f) -> f32 {
    let point = vec4f(p, 1.0);
    let place = vec3f(dot(view.to_grid[0], point), dot(view.to_grid[1], point), dot(view.to_grid[2], point));
    return textureSampleLevel(openness, blending, place, 0.0).r;
}

fn hazed(color: vec3f, z: f32) -> vec3f {
    let inked = mix(color, color.ggg, f32(view.ink));
    return mix(inked, view.haze, MOST_HAZE * saturate((view.haze_start - z) * view.haze_rate));
}

fn shade(color: vec3f, normal: vec3f, z: f32, glow: vec3f, open: f32) -> vec3f {
    var sheen = max(dot(normal, KEY_HALFWAY), 0.0);
    sheen *= sheen;
    sheen *= sheen;
    sheen *= sheen;
    sheen *= sheen;
    return hazed(open * (color * (light_at(normal) + glow) + 0.05 * sheen * sheen), z);
}
