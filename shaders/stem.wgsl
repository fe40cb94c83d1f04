// Takes a segment to view space, for capsules.wgsl and lines.wgsl. A stem is the convex hull of two
// balls, so joints are closed and widths taper; a sphere is a stem of no length.

// The bytes of `Segment` in src/geometry. It is both a vertex input and an element of a storage buffer.
struct Segment {
    // The width is negative if a skin covers it.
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
    // The share of its light that baked shade leaves to it.
    light: f32,
    // Its greatest width in pixels, which decides whether it is a capsule or a line.
    pixels: f32,
    // The number of stems that it represents: more than 1 for an LOD proxy.
    weight: f32,
}

const PI: f32 = 3.14159;

// These two follow `StemScale` in src/geometry/stem_scale.rs, and work in world units.
fn lod_size(span: f32, width: f32) -> f32 {
    let girth = max(width, view.finest);
    let borne = select(0.0, view.limb * girth * girth, span > 0.0);
    return (span + girth) * girth + borne * borne;
}

fn drawn_widths(widths: vec2f, lines: vec2f) -> vec2f {
    let widening = max(lines * view.per_widest_bare, vec2f(1.0));
    return max(widths, min(max(widths, vec2f(view.finest)) * widening, lines));
}

// A segment smaller than `proxy_size` is an LOD proxy, and is enlarged to cover as much of the
// picture as the segments that it represents.
fn stem_of(segment: Segment, proxy_size: f32) -> Stem {
    let width = abs(segment.start_width.w);
    let tip_bits = segment.tip_color & 0xffffu;
    let tip = select(bitcast<f32>(tip_bits << 15u), width, tip_bits == 0u);
    var a = to_view(swayed(segment.start_width.xyz));
    var b = to_view(swayed(segment.end));
    let distances = max(vec2f(eye_distance(a), eye_distance(b)), vec2f(NEAR));
    let line_radii = view.min_radius * distances;
    var radii = 0.5 * view.scale * drawn_widths(vec2f(width, tip), line_radii * (2.0 / view.scale));
    let pixels = view.scale * vec2f(width, tip) / (view.pixel * distances);

    let span = distance(segment.start_width.xyz, segment.end);
    let weight = proxy_size / lod_size(span, width);
    // Not `proxy_size > 0.0`: where a branch depends on uniforms alone, Mesa's software adapter
    // compiles the shader again for every frame.
    if weight > 1.0 {
        // The proxy is first lengthened, which suits a chain of short segments, and then widened.
        // A ball can only be widened.
        let stretch = clamp(MAX_PROXY_LENGTH * view.pixel * distances.x / max(span * view.scale, 1e-20), 1.0, select(1.0, weight, span > 0.0));
        let more = 0.5 * (stretch - 1.0) * (b - a);
        a -= more;
        b += more;
        // Solves for the radius of a capsule with this outline area, in units of the old radius.
        let drawn = distance(a, b) / radii.x;
        let area = (2.0 * drawn + PI) * weight / stretch;
        let widening = area / (sqrt(drawn * drawn + PI * area) + drawn);
        radii = min(radii * widening, MAX_PROXY_WIDENING * max(radii, line_radii));
    }
    let color = bitcast<i32>(segment.tip_color) >> 16u;
    return Stem(vec4f(a, radii.x), vec4f(b, radii.y), palette_index(color_index(color)), baked_light(color), max(pixels.x, pixels.y), max(weight, 1.0));
}

// Returns unit vectors along and across the line between two points of the picture plane.
fn line_axes(start: vec2f, end: vec2f) -> mat2x2f {
    let line = end - start;
    let along = select(vec2f(1.0, 0.0), normalize(line), dot(line, line) > 1e-14);
    return mat2x2f(along, vec2f(-along.y, along.x));
}
