// The underlay of a software preview: what the CPU rasterizer has drawn, one sample to a pixel.

fn underlay_depth(position: vec4f) -> f32 {
    let packed = samples[u32(position.y) * view.grid_size.x + u32(position.x)];
    return select(sample_depth(packed), 0.0, packed == 0u);
}
