// The ground. src/render/primitives/ground.rs explains how it works.

struct Ground {
    @builtin(position) position: vec4f,
    // From 0 to 1 along x and z.
    @location(0) place: vec2f,
    // Positive if it is seen from above.
    @location(1) facing: f32,
    @location(2) point: vec3f,
}

@vertex
fn ground_vertex(@builtin(vertex_index) corner: u32) -> Ground {
    view = uniforms.view;
    let side = vec2f(f32(corner >> 1u), f32(corner & 1u));
    let point = to_view(view.ground_corner + vec3f(side.x * view.ground_size.x, 0.0, side.y * view.ground_size.y));
    return Ground(to_clip(point), side, dot(view.up, toward_eye(point)), point);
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
    let tint = mix(vec3f(0.16, 0.20, 0.09), vec3f(0.5), f32(view.ink));
    let plot = vec4f(tint, 1.0) * 0.2 * plot_coverage((ground.place * view.ground_size - view.first_plot) / view.plot_size);
    let glow = view.ground_glow * (1.0 - smoothstep(0.1, 0.5, distance(ground.place, vec2f(0.5))));
    let dark = view.shadow_strength * textureSampleLevel(ground_shadow, linear_sampler, ground.place, 0.0).r * f32(ground.facing > 0.0);
    let lit = vec4f(plot.rgb + glow * (1.0 - dark), plot.a) * (1.0 - dark) + vec4f(0.0, 0.0, 0.0, dark);
    return lit * clarity_at(ground.point) * f32(underlay_depth(ground.position) == 0.0);
}
