// Reads the sample buffer. src/render/constants.rs describes the bits of a sample.

@group(0) @binding(1) var<storage, read> samples: array<u32>;

// Returns the depth buffer's value for a sample that is not empty.
fn sample_depth(packed: u32) -> f32 {
    return mix(view.depth_range.x, view.depth_range.y, f32((packed >> DEPTH_SHIFT) - 1u) / MAX_DEPTH_LEVEL);
}
