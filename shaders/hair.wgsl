// Stems about a pixel wide, whose roundness cannot be seen. A triangle costs as much to set up as a
// hundred of their samples do to write, so a compute shader writes the samples itself, keeping the
// nearest with an atomic maximum. One quad then paints them all. Follows stems.wgsl.

// From the top, a sample holds 17 bits of depth, 9 of palette index and 6 of light. Zero is empty.
const DEPTHS: f32 = 131070.0;
const LIGHTS: f32 = 63.0;
const BRIGHTEST: f32 = 1.4;
const MEAN_LIGHT: f32 = 0.86;

struct Packed {
    start_width: vec4f,
    end: vec3f,
    tip_color: u32,
}

// The instances for a team of eight invocations. A draft takes only a few from each cluster, which
// would leave most of a whole workgroup idle.
struct Run {
    first: u32,
    count: u32,
    draft_size: f32,
}

@group(1) @binding(0) var<storage, read> instances: array<Packed>;
@group(1) @binding(1) var<storage, read> runs: array<Run>;
@group(1) @binding(2) var<storage, read_write> samples: array<atomic<u32>>;

// The wide stand-ins of a draft go on a second grid, after the first, with a sample for every four
// pixels. They have no fine detail to lose, and would otherwise take most of the time.
const COARSE_FROM: f32 = 2.5;

fn coarse_size() -> vec2u {
    return (view.hair_size + 1u) / 2u;
}

// A ball as its place among the samples, its depth, and its radius in samples.
fn on_grid(ball: vec4f, grid: f32) -> vec4f {
    let per_unit = grid / (view.pixel * distance_of(ball.xyz));
    let corner = view.window.xw * distance_of(ball.xyz);
    let depth = (depth_of(ball.xyz) - view.hair_depths.x) / (view.hair_depths.y - view.hair_depths.x);
    return vec4f((ball.xy - corner) * vec2f(per_unit, -per_unit), depth * DEPTHS, ball.w * per_unit);
}

// The mean of the light over a round stem's width, from one normal on each side.
fn light_on(stem: Stem) -> u32 {
    let line = stem.b.xyz - stem.a.xyz;
    let side = vec3f(axes(vec2f(0.0), line.xy)[1], 0.0);
    let facing = 0.82 * normalize(cross(line, side) + vec3f(0.0, 0.0, 1e-12));
    let light = 0.5 * (light_at(facing + 0.57 * side).g + light_at(facing - 0.57 * side).g);
    // A stand-in has the mean light of those that it stands for, which varies less.
    return u32(saturate(mix(MEAN_LIGHT, light, inverseSqrt(stem.share)) / BRIGHTEST) * LIGHTS + 0.5);
}

fn draw_hair(stem: Stem) {
    let distances = vec2f(distance_of(stem.a.xyz), distance_of(stem.b.xyz));
    let to_near = (NEAR - distances.x) / (distances.y - distances.x);
    let is_coarse = stem.share > 1.0 && 2.0 * stem.a.w > COARSE_FROM * view.pixel * distances.x;
    let grid = select(f32(view.hair_grid), 0.5, is_coarse);
    let grid_size = select(view.hair_size, coarse_size(), is_coarse);
    let grid_start = select(0u, view.hair_size.x * view.hair_size.y, is_coarse);
    var a = on_grid(select(stem.a, mix(stem.a, stem.b, to_near), distances.x < NEAR), grid);
    var b = on_grid(select(stem.b, mix(stem.a, stem.b, to_near), distances.y < NEAR), grid);

    // Walk along the axis that the stem mostly follows, which is x from here on.
    let is_steep = abs(b.y - a.y) > abs(b.x - a.x);
    a = select(a, a.yxzw, is_steep);
    b = select(b, b.yxzw, is_steep);
    let first = select(a, b, b.x < a.x);
    let line = select(b, a, b.x < a.x) - first;
    let size = select(grid_size, grid_size.yx, is_steep);
    let stride = select(vec2u(1u, grid_size.x), vec2u(grid_size.x, 1u), is_steep);

    let slope = line.yz / max(line.x, 1e-6);
    let secant = sqrt(1.0 + slope.x * slope.x);
    // A long line that is thinner than a sample could miss them all.
    let radius = max(first.w + 0.5 * line.w, min(0.125 * line.x, 0.5) / secant);
    // A square end of this length covers as much as a round one.
    let cap = 0.785 * radius / secant;
    let columns = vec2u(clamp(ceil(first.x + vec2f(-cap, line.x + cap) - 0.5), vec2f(0.0), vec2f(f32(size.x))));
    let paint = (stem.color << 6u) | light_on(stem);
    let is_drawn = stem.pixels <= WIDEST_HAIR && any(distances >= vec2f(NEAR));

    for (var x = columns.x; x < select(0u, columns.y, is_drawn); x++) {
        let along = f32(x) + 0.5 - first.x;
        let rows = vec2u(clamp(ceil(first.y + along * slope.x + vec2f(-radius, radius) * secant - 0.5), vec2f(0.0), vec2f(f32(size.y))));
        let value = ((u32(clamp(first.z + clamp(along, 0.0, line.x) * slope.y, 0.0, DEPTHS)) + 1u) << 15u) | paint;
        for (var y = rows.x; y < rows.y; y++) {
            atomicMax(&samples[grid_start + x * stride.x + y * stride.y], value);
        }
    }
}

@compute @workgroup_size(64)
fn hair_compute(@builtin(global_invocation_id) invocation: vec3u) {
    view = uniforms.view;
    let run = runs[invocation.x / 8u];
    for (var at = invocation.x % 8u; at < run.count; at += 8u) {
        let packed = instances[run.first + at];
        draw_hair(stem_of(Instance(packed.start_width, packed.end, packed.tip_color), run.draft_size));
    }
}

@group(1) @binding(3) var<storage, read> written: array<u32>;

fn sample_depth(value: u32) -> f32 {
    return mix(view.hair_depths.x, view.hair_depths.y, f32((value >> 15u) - 1u) / DEPTHS);
}

// Whether the samples are those of a sketch, which is already painted.
override OVER_SKETCH: bool = false;

// The depth of what a sketch has painted at a pixel, or zero.
fn sketched_depth(position: vec4f) -> f32 {
    if !OVER_SKETCH {
        return 0.0;
    }
    let value = written[u32(position.y) * view.hair_size.x + u32(position.x)];
    return select(sample_depth(value), 0.0, value == 0u);
}

@vertex
fn hair_vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(select(-1.0, 1.0, corner >= 2u), select(-1.0, 1.0, (corner & 1u) == 1u), 0.5, 1.0);
}

@fragment
fn hair_fragment(@builtin(position) position: vec4f, @builtin(sample_index) index: u32) -> Surface {
    view = uniforms.view;
    let at = vec2u(position.xy) * view.hair_grid + vec2u(index & 1u, index >> 1u) * (view.hair_grid - 1u);
    let coarse = vec2u(position.xy) / 2u;
    let value = max(written[at.y * view.hair_size.x + at.x], written[view.hair_size.x * view.hair_size.y + coarse.y * coarse_size().x + coarse.x]);
    if value == 0u {
        discard;
    }
    let depth = sample_depth(value);
    let z = (depth - view.depth_offset) / (view.depth_slope + depth * view.convergence);
    let light = f32(value & 63u) * (BRIGHTEST / LIGHTS);
    // As on a solid, the lit side is the warmer.
    let tint = mix(vec3f(0.92, 1.0, 1.12), vec3f(1.04, 1.0, 0.93), saturate(light));
    let on_plane = view.window.xw + position.xy * vec2f(view.pixel, -view.pixel);
    let open = openness_at(vec3f(on_plane * (1.0 - z * view.convergence), z));
    return Surface(vec4f(hazed(uniforms.palette[(value >> 6u) & 511u].rgb * tint * light * open, z), 1.0), depth);
}
