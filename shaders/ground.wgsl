// The ground: the plant's shadow, and in a forest a pale tile for each tree. Follows hair.wgsl.

struct Ground {
    @builtin(position) position: vec4f,
    // From 0 to 1 along x and z.
    @location(0) place: vec2f,
    // Positive if it is seen from above.
    @location(1) facing: f32,
}

@vertex
fn ground_vertex(@builtin(vertex_index) corner: u32) -> Ground {
    view = uniforms.view;
    let side = vec2f(f32(corner >> 1u), f32(corner & 1u));
    let point = to_view(view.ground_corner + vec3f(side.x * view.ground_size.x, 0.0, side.y * view.ground_size.y));
    return Ground(to_clip(point), side, dot(view.sky, vec3f(-point.xy * view.convergence, distance_of(point))));
}

fn tile_cover(place: vec2f) -> f32 {
    let blur = fwidth(place);
    let gap = 0.008 * min(view.tile.x, view.tile.y) / view.tile;
    let inside = saturate((0.5 - abs(fract(place) - 0.5) - gap) / blur + 0.5);
    // Gaps that are too fine to see would shimmer.
    let cover = mix(inside.x * inside.y, 0.95, saturate(12.0 * max(blur.x, blur.y)));
    return cover * f32(all(place > vec2f(0.0)) && all(place < view.tiles));
}

@fragment
fn ground_fragment(ground: Ground) -> @location(0) vec4f {
    view = uniforms.view;
    let tint = mix(vec3f(0.16, 0.20, 0.09), vec3f(0.5), f32(view.ink));
    let tile = vec4f(tint, 1.0) * 0.2 * tile_cover((ground.place * view.ground_size - view.first_tile) / view.tile);
    let pool = view.pool * (1.0 - smoothstep(0.1, 0.5, distance(ground.place, vec2f(0.5))));
    let dark = view.shadow * textureSampleLevel(shadow, blending, ground.place, 0.0).r * f32(ground.facing > 0.0);
    let lit = vec4f(tile.rgb + pool * (1.0 - dark), tile.a) * (1.0 - dark) + vec4f(0.0, 0.0, 0.0, dark);
    return lit * f32(sketched_depth(ground.position) == 0.0);
}
