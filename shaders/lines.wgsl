// Subpixel lines. src/render/primitives/lines.rs explains how they work. Needs stem.wgsl.

// A range of segments for one team of invocations.
struct Run {
    first: u32,
    count: u32,
    proxy_size: f32,
}

@group(1) @binding(0) var<storage, read> segments: array<Segment>;
@group(1) @binding(1) var<storage, read> runs: array<Run>;
// The same buffer as `samples`.
@group(1) @binding(2) var<storage, read_write> writable_samples: array<atomic<u32>>;

// An LOD proxy more than this many pixels wide goes on the coarse grid, which has one sample for
// four pixels. Such proxies have no fine detail to lose, and would otherwise take most of the time.
const COARSE_FROM: f32 = 2.5;

fn coarse_size() -> vec2u {
    return (view.grid_size + 1u) / 2u;
}

// Returns a ball's column, row, depth and radius, on a grid with `grid` samples along a pixel.
fn on_grid(ball: vec4f, grid: f32) -> vec4f {
    let per_unit = grid / (view.pixel * eye_distance(ball.xyz));
    let corner = view.window.xw * eye_distance(ball.xyz);
    return vec4f((ball.xy - corner) * vec2f(per_unit, -per_unit), depth_of(ball.xyz), ball.w * per_unit);
}

// Returns the level of a depth. `sample_depth` is the inverse.
fn depth_level(depth: f32) -> u32 {
    let ulps = bitcast<u32>(max(depth, view.least_depth)) - bitcast<u32>(view.least_depth);
    return u32(min(f32(ulps) * view.levels_per_ulp, MAX_DEPTH_LEVEL));
}

// Returns the bits of a stem's light. The sun's cosine is the mean over its width, from one normal on each side.
fn light_bits(stem: Stem) -> u32 {
    let line = stem.b.xyz - stem.a.xyz;
    let side = vec3f(line_axes(vec2f(0.0), line.xy)[1], 0.0);
    let facing = LINE_NORMAL_FRONT * normalize(cross(line, side) + vec3f(0.0, 0.0, 1e-12));
    let cosines = max(dot(facing, uniforms.daylight.sun) + vec2f(-1.0, 1.0) * LINE_NORMAL_SIDE * dot(side, uniforms.daylight.sun), vec2f(0.0));
    // An LOD proxy has the mean light of the stems that it represents, which varies less.
    let cosine = mix(MEAN_COSINE, 0.5 * (cosines.x + cosines.y), inverseSqrt(stem.weight));
    return (u32(saturate(cosine) * MAX_LIGHT_LEVEL + 0.5) << SUN_SHIFT) | u32(stem.light * OPEN_SKY_LEVEL + 0.5);
}

fn rasterize_line(stem: Stem) {
    let distances = vec2f(eye_distance(stem.a.xyz), eye_distance(stem.b.xyz));
    let to_near = (NEAR - distances.x) / (distances.y - distances.x);
    let is_coarse = stem.weight > 1.0 && 2.0 * stem.a.w > COARSE_FROM * view.pixel * distances.x;
    let grid = select(f32(view.samples_per_pixel), 0.5, is_coarse);
    let grid_size = select(view.grid_size, coarse_size(), is_coarse);
    let grid_start = select(0u, view.grid_size.x * view.grid_size.y, is_coarse);
    // The line is clipped to the near plane.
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
    let radius = first.w + 0.5 * line.w;
    let cap = CAP_LENGTH * radius / secant;
    let columns = vec2u(clamp(ceil(first.x + vec2f(-cap, line.x + cap) - 0.5), vec2f(0.0), vec2f(f32(size.x))));
    let color_light = (stem.color << COLOR_SHIFT) | light_bits(stem);
    let is_drawn = stem.pixels <= MAX_LINE_WIDTH && any(distances >= vec2f(NEAR));

    // A line that is thinner than a sample takes one sample in this share of its columns.
    let height = 2.0 * radius * secant;
    let coverage = max(height, select(0.0, 0.25 * line.x, 2.0 * radius >= MIN_SOLID_WIDTH * grid));
    let half_height = 0.5 * max(height, 1.0);
    // The dither is fixed to the picture, not to the tile.
    let corner = view.window.xw * vec2f(grid, -grid) / view.pixel;
    let origin = select(corner, corner.yx, is_steep);
    let shear = GOLDEN_RATIO - round(slope.x * DITHER_SLOPES) / DITHER_SLOPES;

    for (var x = columns.x; x < select(0u, columns.y, is_drawn); x++) {
        let along = f32(x) + 0.5 - first.x;
        let middle = first.y + along * slope.x;
        let rows = vec2u(clamp(ceil(middle + vec2f(-half_height, half_height) - 0.5), vec2f(0.0), vec2f(f32(size.y))));
        let threshold = fract(middle + origin.y + (f32(x) + 0.5 + origin.x) * shear);
        let packed = ((depth_level(first.z + clamp(along, 0.0, line.x) * slope.y) + 1u) << DEPTH_SHIFT) | color_light;
        for (var y = rows.x; y < select(0u, rows.y, threshold < coverage); y++) {
            atomicMax(&writable_samples[grid_start + x * stride.x + y * stride.y], packed);
        }
    }
}

@compute @workgroup_size(TEAM_SIZE * TEAMS_PER_WORKGROUP)
fn line_compute(@builtin(global_invocation_id) invocation: vec3u) {
    view = uniforms.view;
    let run = runs[invocation.x / TEAM_SIZE];
    for (var at = invocation.x % TEAM_SIZE; at < run.count; at += TEAM_SIZE) {
        rasterize_line(stem_of(segments[run.first + at], run.proxy_size));
    }
}

@vertex
fn line_vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return full_screen(corner);
}

@fragment
fn line_fragment(@builtin(position) position: vec4f, @builtin(sample_index) index: u32) -> Fragment {
    view = uniforms.view;
    let at = vec2u(position.xy) * view.samples_per_pixel + vec2u(index & 1u, index >> 1u) * (view.samples_per_pixel - 1u);
    let coarse = vec2u(position.xy) / 2u;
    let packed = max(samples[at.y * view.grid_size.x + at.x], samples[view.grid_size.x * view.grid_size.y + coarse.y * coarse_size().x + coarse.x]);
    if packed == 0u {
        discard;
    }
    let depth = sample_depth(packed);
    let z = (depth - view.depth_offset) / (view.depth_slope + depth * view.convergence);
    if IS_SHADOW_PASS {
        return Fragment(vec4f(0.0), depth);
    }
    let levels = vec2f(vec2u(packed >> SUN_SHIFT, packed) & vec2u(u32(MAX_LIGHT_LEVEL))) / vec2f(MAX_LIGHT_LEVEL, OPEN_SKY_LEVEL);
    let on_plane = view.window.xw + position.xy * vec2f(view.pixel, -view.pixel);
    let point = vec3f(on_plane * (1.0 - z * view.convergence), z);
    let baked = levels.y * visibility_at(point);
    let visibility = deepened(sky_visibility(point, vec3f(0.0), 0.0, baked));
    let color = uniforms.palette[(packed >> COLOR_SHIFT) % PALETTE_COLORS].rgb;
    let sunlight = uniforms.daylight.sun_color * levels.x * sees_sun(point, uniforms.daylight.sun, baked);
    let light = sunlight + uniforms.daylight.mean_ambient * visibility + scattered_light(color, visibility);
    return Fragment(vec4f(tone_mapped(color * light, point), 1.0), depth);
}
