// Mixes one pass into the mean of those before it, and puts that mean on the picture.

@group(0) @binding(0) var latest: texture_2d<f32>;
// For each pixel, a linear colour with 16 bits to a channel. The picture's 8 would lose a late pass.
@group(0) @binding(1) var<storage, read_write> means: array<vec2u>;
// The share of the latest pass in the mean, in x.
@group(0) @binding(2) var<uniform> weight: vec4f;

@vertex
fn accumulate_vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return full_screen(corner);
}

@fragment
fn accumulate_fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel = vec2u(position.xy);
    let index = pixel.y * textureDimensions(latest).x + pixel.x;
    let earlier = vec4f(unpack2x16unorm(means[index].x), unpack2x16unorm(means[index].y));
    let mean = mix(earlier, textureLoad(latest, pixel, 0), weight.x);
    means[index] = vec2u(pack2x16unorm(mean.xy), pack2x16unorm(mean.zw));
    return mean;
}
