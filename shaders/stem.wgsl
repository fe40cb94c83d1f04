// Takes a segment to view space, for capsules.wgsl and lines.wgsl. A stem is the convex hull of two
// balls, so joints are closed and widths taper; a sphere is a stem of no length.

// The bytes of `Segment` in src/geometry. It is both a vertex input and an element of a storage buffer.
struct Segment {
    @location(0) start_width: vec4f,
    @location(1) end: vec3f,
    // The colour index in the high half, and a shortened float for the tip's width in the low half.
    @location(2) tip_color: u32,
}

struct Stem {
    // The balls at its ends: centre, then radius.
    a: vec4f,
    b: vec4f,
    // An index into the palette.
    color: u32,
    // Its greatest width in pixels, which decides whether it is a capsule or a line.
    pixels: f32,
    // The number of stems that it represents: more than 1 for an LOD proxy.
    weight: f32,
}

const PI: f32 = 3.14159;

// A segment smaller than `proxy_size` is an LOD proxy, and is enlarged to cover as much of the
// picture as the segments that it represents.
fn stem_of(segment: Segment, proxy_size: f32) -> Stem {
    let width = segment.start_width.w;
    let tip_bits = segment.tip_color & 0xffffu;
    let tip = select(bitcast<f32>(tip_bits << 15u), width, tip_bits == 0u);
    var a = to_view(segment.start_width.xyz);
    var b = to_view(segment.end);
    let distances = max(vec2f(eye_distance(a), eye_distance(b)), vec2f(NEAR));
    var radii = max(0.5 * view.scale * vec2f(width, tip), view.min_radius * distances);
    let pixels = view.scale * vec2f(width, tip) / (view.pixel * distances);

    let span = distance(segment.start_width.xyz, segment.end);
    let girth = max(width, view.width_floor);
    let weight = proxy_size / ((span + girth) * girth);
    // Not `proxy_size > 0.0`: where a branch depends on uniforms alone, Mesa's software adapter
    // compiles the shader again for every frame.
    if weight > 1.0 {
        // The proxy is first lengthened, which suits a chain of short segments, and then widened.
        let stretch = clamp(MAX_PROXY_LENGTH * view.pixel * distances.x / max(span * view.scale, 1e-20), 1.0, weight);
        let more = 0.5 * (stretch - 1.0) * (b - a);
        a -= more;
        b += more;
        // Solves for the radius of a capsule with this outline area, in units of the old radius.
        let drawn = distance(a, b) / radii.x;
        let area = (2.0 * drawn + PI) * weight / stretch;
        radii *= min((sqrt(drawn * drawn + PI * area) - drawn) / PI, MAX_PROXY_WIDENING);
    }
    return Stem(vec4f(a, radii.x), vec4f(b, radii.y), palette_index(bitcast<i32>(segment.tip_color) >> 16u), max(pixels.x, pixels.y), max(weight, 1.0));
}

// Returns unit vectors along and across the line between two points of the picture plane.
fn line_axes(start: vec2f, end: vec2f) -> mat2x2f {
    let line = end - start;
    let along = select(vec2f(1.0, 0.0), normalize(line), dot(line, line) > 1e-14);
    return mat2x2f(along, vec2f(-along.y, along.x));
}
