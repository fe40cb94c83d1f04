// Reads the sample buffer. src/render/constants.rs describes the bits of a sample.

@group(0) @binding(1) var<storage, read> samples: array<u32>;

// Returns the depth buffer's value for a sample that is not empty.
fn sample_depth(packed: u32) -> f32 {
    return bitcast<f32>(bitcast<u32>(view.least_depth) + u32(f32((packed >> DEPTH_SHIFT) - 1u) / view.levels_per_ulp));
}
