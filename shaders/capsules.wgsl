// Capsule impostors. src/render/primitives/capsules.rs explains how they work. Needs stem.wgsl.

struct Capsule {
    @builtin(position) position: vec4f,
    // On the picture plane.
    @location(0) @interpolate(linear, sample) point: vec2f,
    @location(1) @interpolate(flat) a: vec4f,
    @location(2) @interpolate(flat) b: vec4f,
    // Its entry in the palette.
    @location(3) @interpolate(flat) color: vec4f,
    @location(4) @interpolate(linear) visibility: f32,
    // 1 if the stem is_planted on the ground, which then hides its round end; otherwise 0.
    @location(5) @interpolate(flat) is_planted: f32,
}

// Returns whether the ball is wholly beyond the left, bottom, right and top of the canvas.
fn outside(ball: vec4f) -> vec4<bool> {
    let beyond = vec4f(-1.0, -1.0, 1.0, 1.0) * (ball.xyxy - view.window * eye_distance(ball.xyz));
    let slope = view.window * view.convergence;
    return beyond > ball.w * sqrt(1.0 + slope * slope);
}

// Returns the centre and radius of a circle on the picture plane that holds the ball's silhouette.
fn bounding_circle(ball: vec4f) -> vec3f {
    let w = eye_distance(ball.xyz);
    let center = ball.xy / w;
    let slant = center * view.convergence;
    return vec3f(center, ball.w * sqrt(1.0 + dot(slant, slant)) / (w - ball.w * view.convergence));
}

@vertex
fn capsule_vertex(@builtin(vertex_index) corner: u32, segment: Segment) -> Capsule {
    view = uniforms.view;
    let stem = stem_of(segment, view.proxy_size);
    let side = vec2<bool>(corner >= 2u, (corner & 1u) == 1u);
    let distances = vec2f(eye_distance(stem.a.xyz), eye_distance(stem.b.xyz));
    let depth_radii = vec2f(stem.a.w, stem.b.w) * view.convergence;

    let has_skin = (bitcast<i32>(segment.start_width.w) < 0) & (stem.pixels >= SKIN_PIXELS) & (view.ink == 0u);

    var point = vec2f(0.0);
    if stem.pixels < 0.99 * MAX_LINE_WIDTH || has_skin || any(outside(stem.a) & outside(stem.b)) || all(distances + depth_radii < vec2f(NEAR)) {
        // It is a line, has a skin, or is outside the view: the four corners coincide, and nothing is
        // drawn. A stem just under a limit is drawn both ways, so that no rounding can lose it.
    } else if any(distances - depth_radii < vec2f(NEAR)) {
        // It crosses the near plane, so its silhouette is unbounded.
        point = select(view.window.xy, view.window.zw, side);
    } else {
        let a = bounding_circle(stem.a);
        let b = bounding_circle(stem.b);
        let span = distance(a.xy, b.xy);
        let radius = max(a.z, b.z);
        let least = vec2f(min(-a.z, span - b.z), -radius);
        let greatest = vec2f(max(a.z, span + b.z), radius);
        point = a.xy + line_axes(a.xy, b.xy) * select(least, greatest, side);
    }
    let end = select(stem.a, stem.b, side.x);
    let visibility = stem.light * visibility_at(end.xyz + vec3f(0.0, 0.0, end.w));
    let rise = segment.end - segment.start_width.xyz;
    let is_planted = view.ground_size.x > 0.0 && segment.start_width.y == view.ground_corner.y && rise.y > MIN_UPRIGHTNESS * length(rise);
    return Capsule(vec4f(plane_to_clip(point), 0.5, 1.0), point, stem.a, stem.b, uniforms.palette[stem.color], visibility, f32(is_planted));
}

const MISS: f32 = 1e30;

// Returns the normal where the ray enters the ball, and the distance along the ray or `MISS`.
fn hit_ball(origin: vec3f, ray: vec3f, ball: vec4f) -> vec4f {
    let nearest = dot(ball.xyz - origin, ray);
    let offset = origin + nearest * ray - ball.xyz;
    let inside = ball.w * ball.w - dot(offset, offset);
    let back = sqrt(max(inside, 0.0));
    return vec4f(offset - back * ray, select(MISS, nearest - back, inside > 0.0));
}

// As `hit_ball`, for the cone that is tangent to both balls.
fn hit_cone(origin: vec3f, ray: vec3f, a: vec4f, b: vec4f) -> vec4f {
    let span = max(distance(a.xyz, b.xyz), 1e-20);
    let axis = (b.xyz - a.xyz) / span;
    let sine = (a.w - b.w) / span;
    let cosine = sqrt(max(1.0 - sine * sine, 1e-12));
    let ray_along = dot(ray, axis);
    let ray_across = ray - ray_along * axis;

    // The ray is restarted where it passes the axis. That keeps the terms as small as the radius,
    // without which 32-bit floats are too coarse for a long, thin stem.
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

@fragment
fn capsule_fragment(capsule: Capsule) -> Fragment {
    view = uniforms.view;
    let origin = vec3f(capsule.point, 0.0);
    let ray = normalize(vec3f(capsule.point * view.convergence, -1.0));
    var hit = hit_cone(origin, ray, capsule.a, capsule.b);
    if hit.w == MISS {
        let a = hit_ball(origin, ray, capsule.a);
        let b = hit_ball(origin, ray, capsule.b);
        hit = select(a, b, b.w < a.w);
    }
    let point = origin + hit.w * ray;
    let is_buried = capsule.is_planted * max(dot(point - capsule.a.xyz, view.up), dot(ray, view.up)) < 0.0;
    if hit.w == MISS || is_buried || eye_distance(point) < NEAR || underlay_depth(capsule.position) > depth_of(point) {
        discard;
    }
    return Fragment(vec4f(shade(Finish(capsule.color.rgb, unpack_finish(capsule.color.w).x, 0.0), normalize(hit.xyz), point, capsule.visibility), 1.0), depth_of(point));
}
