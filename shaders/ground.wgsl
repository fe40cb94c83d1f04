// The ground that a forest stands on: a pale tile for each tree. Follows view.wgsl.

struct Ground {
    @builtin(position) position: vec4f,
    // In tiles, from one corner.
    @location(0) place: vec2f,
}

@vertex
fn ground_vertex(@builtin(vertex_index) corner: u32) -> Ground {
    view = uniforms.view;
    let side = vec2f(f32(corner >> 1u), f32(corner & 1u));
    let offset = (side - 0.5) * view.ground_tiles * view.ground_tile;
    return Ground(to_clip(to_view(view.ground_center + vec3f(offset.x, 0.0, offset.y))), side * view.ground_tiles);
}

@fragment
fn ground_fragment(ground: Ground) -> @location(0) vec4f {
    view = uniforms.view;
    let blur = fwidth(ground.place);
    let gap = 0.008 * min(view.ground_tile.x, view.ground_tile.y) / view.ground_tile;
    let inside = saturate((0.5 - abs(fract(ground.place) - 0.5) - gap) / blur + 0.5);
    // Gaps that are too fine to see would shimmer.
    let cover = mix(inside.x * inside.y, 0.95, saturate(12.0 * max(blur.x, blur.y)));
    return vec4f(0.16, 0.20, 0.09, 1.0) * 0.2 * cover * f32(sketched_depth(ground.position) == 0.0);
}
