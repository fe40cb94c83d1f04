// The ground and the sky. src/render/primitives/ground.rs explains how they work.

struct Ground {
    @builtin(position) position: vec4f,
    // Positive if it is seen from above.
    @location(0) facing: f32,
    @location(1) point: vec3f,
}

@vertex
fn ground_vertex(@builtin(vertex_index) corner: u32) -> Ground {
    view = uniforms.view;
    let place = select(view.ground_quad.xy, view.ground_quad.zw, vec2<bool>(corner >= 2u, (corner & 1u) == 1u));
    let point = to_view(vec3f(place.x, view.ground_corner.y, place.y));
    return Ground(to_clip(point), dot(view.up, toward_eye(point)), point);
}

// Returns how far a point is from the camera's target along the world's x and z.
fn level_offset(p: vec3f) -> vec2f {
    return (p * view.rotation / view.scale / view.scale).xz;
}

// Returns where a point is on the ground's baked texture, from 0 to 1 along x and z.
fn ground_place(p: vec3f) -> vec2f {
    return (view.look_at.xz - view.ground_corner.xz + level_offset(p)) / max(view.ground_size, vec2f(1e-30));
}

fn ground_visibility(place: vec2f) -> f32 {
    return mix(1.0, DARKEST, textureSampleLevel(ground_occlusion, linear_sampler, place, 0.0).r);
}

// Returns how much of a pixel is on a plot, and not in a gap between plots. `place` is in plots.
fn plot_coverage(place: vec2f) -> f32 {
    let blur = fwidth(place);
    let gap = 0.008 * min(view.plot_size.x, view.plot_size.y) / view.plot_size;
    let inside = saturate((0.5 - abs(fract(place) - 0.5) - gap) / blur + 0.5);
    // Gaps that are too fine to see would shimmer.
    let cover = mix(inside.x * inside.y, 0.95, saturate(12.0 * max(blur.x, blur.y)));
    return cover * f32(all(place > vec2f(0.0)) && all(place < view.plot_counts));
}

@fragment
fn ground_fragment(ground: Ground) -> @location(0) vec4f {
    view = uniforms.view;
    let place = ground_place(ground.point);
    let tint = mix(vec3f(0.16, 0.20, 0.09), vec3f(0.5), f32(view.ink));
    let plot = vec4f(tint, 1.0) * 0.2 * plot_coverage((place * view.ground_size - view.first_plot) / view.plot_size);
    let from_middle = distance(place, vec2f(0.5));
    let glow = view.ground_glow * (1.0 - smoothstep(0.05, 0.4, from_middle));
    // The true shade of the sky has no end, so it gives way to the baked one toward the quad's edge.
    let baked = ground_visibility(place);
    let sky = mix(sky_visibility(ground.point, view.up, 0.0, baked), baked, smoothstep(0.25, 0.5, from_middle));
    let hidden = 1.0 - mix(sky, sun_visibility(ground.point, view.up, 1.0), GROUND_SUN_SHARE);
    let dark = view.shadow_strength * hidden * f32(ground.facing > 0.0);
    let lit = vec4f(plot.rgb + glow * (1.0 - dark), plot.a) * (1.0 - dark) + vec4f(0.0, 0.0, 0.0, dark);
    return lit * clarity_at(ground.point) * f32(underlay_depth(ground.position) == 0.0);
}

struct Backdrop {
    @builtin(position) position: vec4f,
    @location(0) on_plane: vec2f,
}

@vertex
fn backdrop_vertex(@builtin(vertex_index) corner: u32) -> Backdrop {
    view = uniforms.view;
    let position = full_screen(corner);
    return Backdrop(position, mix(view.window.xy, view.window.zw, 0.5 * position.xy + 0.5));
}

// Returns the colour of the sky along a ray of length 1. At the horizon and below, it is that of the haze.
fn sky_color(ray: vec3f) -> vec3f {
    let rise = max(dot(ray, view.up), 0.0);
    let from_sun = 1.0 - dot(ray, uniforms.daylight.sun);
    let glow = uniforms.daylight.sun_color * (SUN_GLOW.x / (from_sun + SUN_GLOW.y) + SUN_GLOW.z / (from_sun + 1e-5));
    return view.fog_color * mix(vec3f(1.0), ZENITH_TINT, rise / (rise + HORIZON_DEPTH)) + glow * rise / (rise + 0.03);
}

@fragment
fn sky_fragment(backdrop: Backdrop) -> @location(0) vec4f {
    view = uniforms.view;
    let ray = normalize(vec3f(backdrop.on_plane * view.convergence, -1.0));
    return vec4f(sky_color(ray), 1.0) * f32(underlay_depth(backdrop.position) == 0.0);
}
