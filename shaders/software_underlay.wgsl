// The underlay of a software preview: what the CPU rasterizer has drawn, one sample to a pixel of its tile.

fn underlay_depth(position: vec4f) -> f32 {
    let at = vec2u(position.xy * view.tile_per_canvas);
    let packed = samples[at.y * view.grid_size.x + at.x];
    return select(sample_depth(packed), 0.0, packed == 0u);
}
