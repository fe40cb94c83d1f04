// Copies one pass onto the picture. The blend constant makes the picture the mean of the passes.

@group(0) @binding(0) var latest: texture_2d<f32>;

@vertex
fn blend_vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(select(-1.0, 1.0, corner >= 2u), select(-1.0, 1.0, (corner & 1u) == 1u), 0.0, 1.0);
}

@fragment
fn blend_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return textureLoad(latest, vec2u(position.xy), 0);
}
