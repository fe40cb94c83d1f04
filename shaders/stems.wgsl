// Stems and spheres. A stem is the hull of two balls, so joints close and widths flow; a sphere
// is a stem of no length. Each is one quad. Follows view.wgsl.

// Mirrors `Segment`.
struct Instance {
    @location(0) start_width: vec4f,
    @location(1) end: vec3f,
    @location(2) tip_color: u32,
}

// Two balls in view space: centre, then radius.
struct Stem {
    a: vec4f,
    b: vec4f,
    // Into the palette.
    color: u32,
    // Its greatest width in pixels, which decides whether it is a solid or a hair.
    pixels: f32,
    // How many stems it stands for.
    share: f32,
}

// A stem up to this many pixels wide is a hair. Near the limit it is drawn both ways, so that no
// rounding can lose it.
const WIDEST_HAIR: f32 = 2.0;

// A draft lengthens a stand-in up to this many pixels, and then widens it up to this many times.
const LONGEST_STAND_IN: f32 = 4.0;
const MOST_WIDENED: f32 = 8.5;
const PI: f32 = 3.14159;

// In a draft, a shape smaller than `draft_size` stands in for others that were left out.
fn stem_of(instance: Instance, draft_size: f32) -> Stem {
    let width = instance.start_width.w;
    let tip_bits = instance.tip_color & 0xffffu;
    let tip = select(bitcast<f32>(tip_bits << 15u), width, tip_bits == 0u);
    var a = to_view(instance.start_width.xyz);
    var b = to_view(instance.end);
    let distances = max(vec2f(distance_of(a), distance_of(b)), vec2f(NEAR));
    var radii = max(0.5 * view.scale * vec2f(width, tip), view.least_radius * distances);
    let pixels = view.scale * vec2f(width, tip) / (view.pixel * distances);

    let span = distance(instance.start_width.xyz, instance.end);
    let girth = max(width, view.least_width);
    let share = draft_size / ((span + girth) * girth);
    // Not `draft_size > 0.0`: where a branch depends on uniforms alone, Mesa's software adapter
    // compiles the shader again for every frame.
    if share > 1.0 {
        // Lengthening is right for the links of a chain, whose ends overlap. Past that, the stand-in
        // is widened until it covers what those that it stands for would.
        let stretch = clamp(LONGEST_STAND_IN * view.pixel * distances.x / max(span * view.scale, 1e-20), 1.0, share);
        let more = 0.5 * (stretch - 1.0) * (b - a);
        a -= more;
        b += more;
        let drawn = distance(a, b) / radii.x;
        let area = (2.0 * drawn + PI) * share / stretch;
        radii *= min((sqrt(drawn * drawn + PI * area) - drawn) / PI, MOST_WIDENED);
    }
    return Stem(vec4f(a, radii.x), vec4f(b, radii.y), wrapped(bitcast<i32>(instance.tip_color) >> 16u), max(pixels.x, pixels.y), max(share, 1.0));
}

// Along the line from one point of the picture plane to another, and across it.
fn axes(start: vec2f, end: vec2f) -> mat2x2f {
    let line = end - start;
    let along = select(vec2f(1.0, 0.0), normalize(line), dot(line, line) > 1e-14);
    return mat2x2f(along, vec2f(-along.y, along.x));
}

// Solids: a ray is cast at every sample, so a stem is round at any zoom.

struct Solid {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(linear, sample) point: vec2f,
    @location(1) @interpolate(flat) a: vec4f,
    @location(2) @interpolate(flat) b: vec4f,
    @location(3) @interpolate(flat) color: vec3f,
    @location(4) @interpolate(linear) open: f32,
    // One for a stem that stands on the ground, which hides its round end.
    @location(5) @interpolate(flat) stands: f32,
}

// Whether the ball is wholly beyond the left, bottom, right and top of the canvas.
fn outside(ball: vec4f) -> vec4<bool> {
    let beyond = vec4f(-1.0, -1.0, 1.0, 1.0) * (ball.xyxy - view.window * distance_of(ball.xyz));
    let slope = view.window * view.convergence;
    return beyond > ball.w * sqrt(1.0 + slope * slope);
}

// A circle on the picture plane around the ball's outline.
fn outline(ball: vec4f) -> vec3f {
    let w = distance_of(ball.xyz);
    let center = ball.xy / w;
    let slant = center * view.convergence;
    return vec3f(center, ball.w * sqrt(1.0 + dot(slant, slant)) / (w - ball.w * view.convergence));
}

@vertex
fn solid_vertex(@builtin(vertex_index) corner: u32, instance: Instance) -> Solid {
    view = uniforms.view;
    let stem = stem_of(instance, view.draft_size);
    let side = vec2<bool>(corner >= 2u, (corner & 1u) == 1u);
    let distances = vec2f(distance_of(stem.a.xyz), distance_of(stem.b.xyz));
    let reach = vec2f(stem.a.w, stem.b.w) * view.convergence;

    var point = vec2f(0.0);
    if stem.pixels < 0.99 * WIDEST_HAIR || any(outside(stem.a) & outside(stem.b)) || all(distances + reach < vec2f(NEAR)) {
        // A hair, or out of sight: the four corners coincide.
    } else if any(distances - reach < vec2f(NEAR)) {
        // It passes the eye, so its outline has no bounds.
        point = select(view.window.xy, view.window.zw, side);
    } else {
        let a = outline(stem.a);
        let b = outline(stem.b);
        let span = distance(a.xy, b.xy);
        let radius = max(a.z, b.z);
        let least = vec2f(min(-a.z, span - b.z), -radius);
        let greatest = vec2f(max(a.z, span + b.z), radius);
        point = a.xy + axes(a.xy, b.xy) * select(least, greatest, side);
    }
    let end = select(stem.a, stem.b, side.x);
    let open = openness_at(end.xyz + vec3f(0.0, 0.0, end.w));
    let rise = instance.end - instance.start_width.xyz;
    let stands = view.ground_size.x > 0.0 && instance.start_width.y == view.ground_corner.y && rise.y > 0.7 * length(rise);
    return Solid(vec4f(plane_to_clip(point), 0.5, 1.0), point, stem.a, stem.b, uniforms.palette[stem.color].rgb, open, f32(stands));
}

const MISS: f32 = 1e30;

// The normal where the ray enters the ball, and how far along the ray that is.
fn hit_ball(origin: vec3f, ray: vec3f, ball: vec4f) -> vec4f {
    let nearest = dot(ball.xyz - origin, ray);
    let offset = origin + nearest * ray - ball.xyz;
    let inside = ball.w * ball.w - dot(offset, offset);
    let back = sqrt(max(inside, 0.0));
    return vec4f(offset - back * ray, select(MISS, nearest - back, inside > 0.0));
}

// The same for the cone that touches both balls.
fn hit_cone(origin: vec3f, ray: vec3f, a: vec4f, b: vec4f) -> vec4f {
    let span = max(distance(a.xyz, b.xyz), 1e-20);
    let axis = (b.xyz - a.xyz) / span;
    let sine = (a.w - b.w) / span;
    let cosine = sqrt(max(1.0 - sine * sine, 1e-12));
    let ray_along = dot(ray, axis);
    let ray_across = ray - ray_along * axis;

    // Starting from where the ray passes the axis keeps the terms as small as the radius, which
    // 32 bits need for a long, thin stem.
    let from_a = origin - a.xyz;
    let ends = vec2f(dot(-from_a, ray), dot(b.xyz - origin, ray));
    let passing = -dot(from_a, ray_across) / max(dot(ray_across, ray_across), 1e-12);
    let shift = clamp(passing, min(ends.x, ends.y), max(ends.x, ends.y));
    let start = from_a + shift * ray;
    let along = dot(start, axis);
    let across = start - along * axis;

    let radius = (a.w - along * sine) / cosine;
    let widening = -ray_along * sine / cosine;
    let square = dot(ray_across, ray_across) - widening * widening;
    let linear = dot(across, ray_across) - radius * widening;
    let discriminant = linear * linear - square * (dot(across, across) - radius * radius);
    let t = (-linear - sqrt(max(discriminant, 0.0))) / square;
    let height = along + t * ray_along;
    let hits = discriminant > 0.0 && abs(sine) < 0.9999 && height >= a.w * sine && height <= span + b.w * sine;
    let outward = across + t * ray_across;
    return vec4f(outward * cosine + axis * sine * length(outward), select(MISS, shift + t, hits));
}

struct Surface {
    @location(0) color: vec4f,
    @builtin(frag_depth) depth: f32,
}

@fragment
fn solid_fragment(solid: Solid) -> Surface {
    view = uniforms.view;
    let origin = vec3f(solid.point, 0.0);
    let ray = normalize(vec3f(solid.point * view.convergence, -1.0));
    var hit = hit_cone(origin, ray, solid.a, solid.b);
    if hit.w == MISS {
        let a = hit_ball(origin, ray, solid.a);
        let b = hit_ball(origin, ray, solid.b);
        hit = select(a, b, b.w < a.w);
    }
    let point = origin + hit.w * ray;
    let is_buried = solid.stands * max(dot(point - solid.a.xyz, view.sky), dot(ray, view.sky)) < 0.0;
    if hit.w == MISS || is_buried || distance_of(point) < NEAR || sketched_depth(solid.position) > depth_of(point) {
        discard;
    }
    return Surface(vec4f(shade(solid.color, normalize(hit.xyz), point.z, vec3f(0.0), solid.open), 1.0), depth_of(point));
}
