// Copies one pass onto the picture. The blend constant makes the picture the mean of the passes.

@group(0) @binding(0) var latest: texture_2d<f32>;

@vertex
fn accumulate_vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return full_screen(corner);
}

@fragment
fn accumulate_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return textureLoad(latest, vec2u(position.xy), 0);
}
