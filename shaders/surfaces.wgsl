// Facets and organs: triangles that are lit from both sides. Follows hair.wgsl.

// A draft enlarges a stand-in up to this many times.
const MOST_ENLARGED: f32 = 5.0;

// What a thin sheet passes on of the key light behind it.
const GLOW: vec3f = vec3f(0.50, 0.48, 0.24);

// Mirrors `Facet`.
struct Facet {
    @location(0) a: vec3f,
    @location(1) b: vec3f,
    @location(2) c: vec3f,
    @location(3) a_normal: vec4f,
    @location(4) b_normal: vec4f,
    @location(5) c_normal: vec4f,
    @location(6) color_layer: vec2i,
}

// Mirrors `Organ`.
struct Organ {
    @location(0) origin: vec3f,
    @location(1) x: vec3f,
    @location(2) y: vec3f,
    @location(3) z: vec3f,
    @location(4) color_layer: vec2i,
}

// Mirrors `Vertex`, and then has the ball around the mesh.
struct Vertex {
    @location(5) position_shade: vec4f,
    @location(6) normal: vec3f,
    @location(7) color: i32,
    @location(8) ball: vec4f,
}

struct Sheet {
    @builtin(position) position: vec4f,
    @location(0) point: vec3f,
    @location(1) normal: vec3f,
    // And how much light passes through.
    @location(2) color: vec4f,
    @location(3) open: f32,
}

// In a draft, a shape smaller than `draft_size` stands in for others that were left out.
fn enlarged(point: vec3f, ball: vec4f) -> vec3f {
    let growth = clamp(sqrt(view.draft_size) / max(2.0 * ball.w, view.least_width), 1.0, MOST_ENLARGED);
    return point + (point - ball.xyz) * (growth - 1.0);
}

fn sheet_of(point: vec3f, normal: vec3f, color: vec4f, layer: i32) -> Sheet {
    let seen = to_view(point);
    let turned = vec3f(dot(view.rows[0].xyz, normal), dot(view.rows[1].xyz, normal), dot(view.rows[2].xyz, normal));
    let sunk = 1.0 - view.layering * (1.0 - f32(layer & 0xffff) / 65535.0);
    return Sheet(to_clip(seen) * vec4f(1.0, 1.0, sunk, 1.0), seen, turned / view.scale, color, openness_at(seen));
}

@vertex
fn facet_vertex(@builtin(vertex_index) corner: u32, facet: Facet) -> Sheet {
    view = uniforms.view;
    let center = (facet.a + facet.b + facet.c) / 3.0;
    let radius = max(distance(facet.a, center), max(distance(facet.b, center), distance(facet.c, center)));
    let point = select(select(facet.a, facet.b, corner == 1u), facet.c, corner == 2u);
    let normal = select(select(facet.a_normal, facet.b_normal, corner == 1u), facet.c_normal, corner == 2u);
    // A curved facet is part of a tube, which is mostly in its own shade.
    let glow = select(0.3, 1.0, all(facet.a_normal == facet.b_normal) && all(facet.a_normal == facet.c_normal));
    let color = uniforms.palette[wrapped(facet.color_layer.x) + view.ink].rgb;
    return sheet_of(enlarged(point, vec4f(center, radius)), normal.xyz, vec4f(color, glow), facet.color_layer.y);
}

@vertex
fn organ_vertex(organ: Organ, vertex: Vertex) -> Sheet {
    view = uniforms.view;
    let axes = mat3x3f(organ.x, organ.y, organ.z);
    let scale = max(max(length(organ.x), length(organ.y)), max(length(organ.z), 1e-30));
    let unit = axes * (1.0 / scale);
    let normal = mat3x3f(cross(unit[1], unit[2]), cross(unit[2], unit[0]), cross(unit[0], unit[1])) * vertex.normal;
    let ball = vec4f(organ.origin + axes * vertex.ball.xyz, scale * vertex.ball.w);
    let index = select(vertex.color, organ.color_layer.x, vertex.color < -0x8000);
    let color = uniforms.palette[wrapped(index) + view.ink].rgb * vertex.position_shade.w;
    let point = enlarged(organ.origin + axes * vertex.position_shade.xyz, ball);
    return sheet_of(point, normal / max(length(normal), 1e-20), vec4f(color, 1.0), organ.color_layer.y);
}

@fragment
fn sheet_fragment(sheet: Sheet) -> @location(0) vec4f {
    view = uniforms.view;
    if sketched_depth(sheet.position) > sheet.position.z {
        discard;
    }
    let toward_eye = vec3f(-sheet.point.xy * view.convergence, distance_of(sheet.point));
    let normal = normalize(sheet.normal + vec3f(0.0, 0.0, 1e-6));
    let facing = select(normal, -normal, dot(normal, toward_eye) < 0.0);
    let glow = GLOW * sheet.color.a * max(-dot(facing, KEY), 0.0);
    return vec4f(shade(sheet.color.rgb, facing, sheet.point.z, glow, sheet.open), 1.0);
}
