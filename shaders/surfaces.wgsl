// Triangles and organs. src/render/primitives/surfaces.rs explains how they work.

// The bytes of `Triangle` in src/geometry.
struct Triangle {
    @location(0) a: vec3f,
    @location(1) b: vec3f,
    @location(2) c: vec3f,
    // The w of a normal is the darkness at its corner, divided by 127.
    @location(3) a_normal: vec4f,
    @location(4) b_normal: vec4f,
    @location(5) c_normal: vec4f,
    @location(6) color_layer: vec2i,
}

// The bytes of `Organ` in src/geometry.
struct Organ {
    @location(0) origin: vec3f,
    @location(1) x: vec3f,
    @location(2) y: vec3f,
    @location(3) z: vec3f,
    @location(4) color_layer: vec2i,
}

// The bytes of `MeshVertex` in src/render.
struct MeshVertex {
    @location(5) position_shade: vec4f,
    @location(6) normal: vec3f,
    @location(7) color: i32,
    @location(8) uv: vec2f,
    @location(9) ball: vec4f,
}

// A corner of a triangle of either kind, in the world.
struct Corner {
    point: vec3f,
    normal: vec3f,
    // A colour index, and a factor on that colour.
    color: i32,
    shade: f32,
    // The share of its light that baked shade leaves to it.
    light: f32,
    layer: i32,
    is_tube: bool,
}

struct Surface {
    @builtin(position) position: vec4f,
    @location(0) point: vec3f,
    @location(1) normal: vec3f,
    // The alpha is its translucency.
    @location(2) color: vec4f,
    @location(3) visibility_roughness: vec2f,
}

// Enlarges an LOD proxy about the centre of its bounding ball. Other shapes are left as they are.
fn enlarged(point: vec3f, ball: vec4f) -> vec3f {
    let width = max(2.0 * ball.w, view.finest);
    let speck = MAX_LINE_WIDTH * view.pixel * eye_distance(to_view(ball.xyz)) / view.scale;
    let growth = max(min(sqrt(view.proxy_size), MAX_PROXY_GROWTH * max(width, speck)) / width, 1.0);
    return point + (point - ball.xyz) * (growth - 1.0);
}

// Takes a corner to view space, and gives it a packed finish.
fn surface_of(corner: Corner, packed_finish: f32) -> Surface {
    let in_view = to_view(corner.point);
    let turned = view.rotation * corner.normal;
    // In a flat figure, earlier shapes are pushed back so that later ones hide them.
    let bias = 1.0 - view.layer_bias * (1.0 - f32(corner.layer & 0xffff) / 65535.0);
    let finish = unpack_finish(packed_finish);
    let color = vec4f(palette_entry(corner).rgb * corner.shade, select(finish.y, finish.z, corner.is_tube));
    return Surface(to_clip(in_view) * vec4f(1.0, 1.0, bias, 1.0), in_view, turned / view.scale, color, vec2f(corner.light * visibility_at(in_view), finish.x));
}

fn palette_entry(corner: Corner) -> vec4f {
    return uniforms.palette[palette_index(corner.color) + view.ink];
}

fn triangle_corner(triangle: Triangle, corner: u32) -> Corner {
    let center = (triangle.a + triangle.b + triangle.c) / 3.0;
    let radius = max(distance(triangle.a, center), max(distance(triangle.b, center), distance(triangle.c, center)));
    let point = select(select(triangle.a, triangle.b, corner == 1u), triangle.c, corner == 2u);
    let normal = select(select(triangle.a_normal, triangle.b_normal, corner == 1u), triangle.c_normal, corner == 2u);
    // A triangle whose normals differ is part of a tube.
    let is_tube = any(triangle.a_normal.xyz != triangle.b_normal.xyz) || any(triangle.a_normal.xyz != triangle.c_normal.xyz);
    let light = baked_light(triangle.color_layer.x) * (1.0 - normal.w * (127.0 / 128.0));
    // The ground and obstacles have a negative layer, and stay still.
    let still = enlarged(point, vec4f(center, radius));
    let layer = triangle.color_layer.y;
    return Corner(select(swayed(still), still, layer < 0), normal.xyz, color_index(triangle.color_layer.x), 1.0, light, max(layer, 0), is_tube);
}

fn organ_corner(organ: Organ, vertex: MeshVertex) -> Corner {
    let axes = mat3x3f(organ.x, organ.y, organ.z);
    let scale = max(max(length(organ.x), length(organ.y)), max(length(organ.z), 1e-30));
    let unit = axes * (1.0 / scale);
    // Normals are transformed by the cofactor matrix, since the scale may be uneven.
    var normal = mat3x3f(cross(unit[1], unit[2]), cross(unit[2], unit[0]), cross(unit[0], unit[1])) * vertex.normal;
    let ball = vec4f(organ.origin + axes * vertex.ball.xyz, scale * vertex.ball.w);
    // `ORGAN_COLOR`, which is below every colour index, selects the organ's own colour.
    let color = select(vertex.color, color_index(organ.color_layer.x), vertex.color < -0x8000);
    var offset = axes * vertex.position_shade.xyz;
    if HAS_WIND {
        // A skin is drawn as an organ too, but has no negative layer, and does not flutter.
        let turn = f32(organ.color_layer.y < 0) * flutter(organ.origin, distance(ball.xyz, organ.origin) + ball.w);
        offset = fluttered(offset, turn);
        normal = fluttered(normal, turn);
    }
    let point = swayed(enlarged(organ.origin + offset, ball));
    return Corner(point, normal / max(length(normal), 1e-20), color, vertex.position_shade.w, baked_light(organ.color_layer.x), organ.color_layer.y, false);
}

// Returns the final colour of a surface that has no texture, and this colour on its back.
fn shade_surface(surface: Surface, back: vec3f) -> vec3f {
    let normal = normalize(surface.normal + vec3f(0.0, 0.0, 1e-6));
    let is_back = dot(normal, toward_eye(surface.point)) < 0.0;
    let finish = Finish(select(surface.color.rgb, back, is_back), surface.visibility_roughness.y, surface.color.a);
    return shade(finish, select(normal, -normal, is_back), surface.point, surface.visibility_roughness.x);
}

fn plain_surface(corner: Corner) -> Surface {
    return surface_of(corner, palette_entry(corner).w);
}

@vertex
fn triangle_vertex(@builtin(vertex_index) index: u32, triangle: Triangle) -> Surface {
    view = uniforms.view;
    return plain_surface(triangle_corner(triangle, index));
}

@vertex
fn organ_vertex(organ: Organ, vertex: MeshVertex) -> Surface {
    view = uniforms.view;
    return plain_surface(organ_corner(organ, vertex));
}

@fragment
fn surface_fragment(surface: Surface) -> @location(0) vec4f {
    view = uniforms.view;
    if underlay_depth(surface.position) > surface.position.z {
        discard;
    }
    return vec4f(shade_surface(surface, surface.color.rgb), 1.0);
}

// A corner of a small shape, which is shaded there and not at each pixel. It may be smaller than a pixel,
// whose centre would then lie far outside it.
struct Shaded {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(perspective, centroid) color: vec3f,
}

// In a forest of parts, a small triangle stands for many leaves, whose mean light varies less than one leaf's
// (Cook and others 2007). So its normal goes this share of the way to that of a crowd of leaves.
const CROWDING: f32 = 0.7;

@vertex
fn small_triangle_vertex(@builtin(vertex_index) index: u32, triangle: Triangle) -> Shaded {
    view = uniforms.view;
    let corner = triangle_corner(triangle, index);
    let surface = plain_surface(corner);
    let to_eye = normalize(toward_eye(surface.point));
    let facing = normalize(faceForward(surface.normal, -to_eye, surface.normal) + vec3f(0.0, 0.0, 1e-6));
    let crowding = CROWDING * f32(view.has_baked_shade) * f32(!corner.is_tube);
    let normal = mix(facing, 0.6 * to_eye + 0.4 * view.up, crowding);
    let finish = Finish(surface.color.rgb, mix(surface.visibility_roughness.y, 1.0, crowding), surface.color.a);
    return Shaded(surface.position, shade(finish, normal, surface.point, surface.visibility_roughness.x));
}

@vertex
fn small_organ_vertex(organ: Organ, vertex: MeshVertex) -> Shaded {
    view = uniforms.view;
    let surface = plain_surface(organ_corner(organ, vertex));
    return Shaded(surface.position, shade_surface(surface, surface.color.rgb));
}

@fragment
fn small_fragment(shaded: Shaded) -> @location(0) vec4f {
    view = uniforms.view;
    if underlay_depth(shaded.position) > shaded.position.z {
        discard;
    }
    return vec4f(shaded.color, 1.0);
}
