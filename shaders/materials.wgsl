// Surfaces with textures and back colours. src/render/coats.rs explains how they work. Needs surfaces.wgsl.

struct Coat {
    // The factor that makes the mean of its texels 1, and then 1 if it has a normal map.
    gain_relief: vec4f,
    palette_size: f32,
    // For each palette entry: its back colour, which is negative if it has none, and its packed finish,
    // which is 0 if another coat draws it.
    entries: array<vec4f, PALETTE_COLORS>,
}

@group(1) @binding(0) var<uniform> coat: Coat;
@group(1) @binding(1) var coat_colors: texture_2d<f32>;
@group(1) @binding(2) var coat_normals: texture_2d<f32>;
@group(1) @binding(3) var coat_sampler: sampler;

// A `Surface`, and more.
struct Coated {
    @builtin(position) position: vec4f,
    @location(0) point: vec3f,
    @location(1) normal: vec3f,
    @location(2) color: vec4f,
    @location(3) visibility_roughness: vec2f,
    @location(4) back: vec3f,
    @location(5) uv: vec2f,
}

// The output of a fragment shader that covers only some of a pixel's samples.
struct Partial {
    @location(0) color: vec4f,
    @builtin(sample_mask) mask: u32,
}

// Relief fades in as one copy of a texture grows from this many pixels across to twice as many.
const RELIEF_PIXELS: f32 = 24.0;

fn coated_of(corner: Corner, uv: vec2f) -> Coated {
    let entry = coat.entries[wrapped(corner.color, coat.palette_size)];
    let surface = surface_of(corner, entry.w);
    let back = select(entry.rgb * corner.shade, surface.color.rgb, entry.r < 0.0 || view.ink == 1u);
    let position = select(surface.position, vec4f(0.0, 0.0, 0.0, 1.0), entry.w == 0.0);
    return Coated(position, surface.point, surface.normal, surface.color, surface.visibility_roughness, back, uv);
}

@vertex
fn coated_triangle_vertex(@builtin(vertex_index) corner: u32, triangle: Triangle, @location(7) ab_uv: vec4f, @location(8) c_uv: vec2f) -> Coated {
    view = uniforms.view;
    return coated_of(triangle_corner(triangle, corner), select(select(ab_uv.xy, ab_uv.zw, corner == 1u), c_uv, corner == 2u));
}

@vertex
fn coated_organ_vertex(organ: Organ, vertex: MeshVertex) -> Coated {
    view = uniforms.view;
    return coated_of(organ_corner(organ, vertex), vertex.uv);
}

// The passes of a picture at rest average out the noise of a finer level, which keeps a slanting surface sharp.
fn texel_at(uv: vec2f) -> vec3f {
    return textureSampleBias(coat_colors, coat_sampler, uv, 1.0 - f32(view.samples_per_pixel)).rgb;
}

// Returns the factor by which a texel varies a surface's colour.
fn pattern_of(texel: vec3f) -> vec3f {
    return mix(texel * coat.gain_relief.rgb, vec3f(1.0), f32(view.ink));
}

// Returns a mask of as many of a pixel's four samples as are inside the outline of a cut-out.
fn samples_inside(alpha: f32) -> u32 {
    let cover = saturate(0.5 + (alpha - 0.5) / max(fwidth(alpha), 1e-4));
    let count = select(u32(4.0 * cover + 0.5), 4u * u32(cover >= 0.5), view.samples_per_pixel == 1u);
    return (1u << count) - 1u;
}

// Returns the final colour of a surface that has this texel.
fn shade_coated(surface: Coated, texel: vec3f) -> vec4f {
    let point_by = mat2x3f(dpdx(surface.point), dpdy(surface.point)) * (1.0 / view.pixel);
    let uv_by = mat2x2f(dpdx(surface.uv), dpdy(surface.uv));
    var normal = normalize(surface.normal + vec3f(0.0, 0.0, 1e-6));
    // The triangle's own plane says which side is seen, as a smooth normal cannot near a silhouette.
    let face = cross(point_by[0], point_by[1]);
    let is_back = dot(face, normal) * dot(face, toward_eye(surface.point)) < 0.0;

    let pixels = inverseSqrt(max(max(dot(uv_by[0], uv_by[0]), dot(uv_by[1], uv_by[1])), 1e-20));
    let relief = saturate(pixels / RELIEF_PIXELS - 1.0) * coat.gain_relief.w * f32(1u - view.ink);
    if relief > 0.0 {
        // The image's right and top on the surface follow from those derivatives (Schüler 2013).
        let turn = sign(determinant(uv_by));
        let right = point_by * vec2f(uv_by[1].y, -uv_by[0].y) * turn;
        let top = point_by * vec2f(uv_by[1].x, -uv_by[0].x) * turn;
        let bump = 2.0 * textureSampleGrad(coat_normals, coat_sampler, surface.uv, uv_by[0], uv_by[1]).xyz - 1.0;
        let tilt = bump.x * right / max(length(right), 1e-20) + bump.y * top / max(length(top), 1e-20);
        normal = normalize(normal * bump.z + relief * (tilt - normal * dot(normal, tilt)));
    }
    let color = min(select(surface.color.rgb, surface.back, is_back) * pattern_of(texel), vec3f(1.0));
    let finish = Finish(color, surface.visibility_roughness.y, surface.color.a);
    return vec4f(shade(finish, select(normal, -normal, is_back), surface.point, surface.visibility_roughness.x), 1.0);
}

@fragment
fn coated_fragment(surface: Coated) -> @location(0) vec4f {
    view = uniforms.view;
    let color = shade_coated(surface, texel_at(surface.uv));
    if underlay_depth(surface.position) > surface.position.z {
        discard;
    }
    return color;
}

@fragment
fn cut_out_fragment(surface: Coated) -> Partial {
    view = uniforms.view;
    let texel = textureSample(coat_colors, coat_sampler, surface.uv);
    let mask = samples_inside(texel.a);
    let color = shade_coated(surface, texel.rgb);
    if mask == 0u || underlay_depth(surface.position) > surface.position.z {
        discard;
    }
    return Partial(color, mask);
}

// A `Shaded`, and more.
struct ShadedCoat {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(perspective, centroid) color: vec3f,
    @location(1) @interpolate(perspective, centroid) uv_inside: vec2f,
    @location(2) uv: vec2f,
}

// An image that is fewer pixels across than this has no outline left to smooth. One point of it decides for
// the pixel, which on average keeps the area that it covers.
const OUTLINE_PIXELS: f32 = 12.0;

@vertex
fn small_coated_vertex(organ: Organ, vertex: MeshVertex) -> ShadedCoat {
    view = uniforms.view;
    let coated = coated_of(organ_corner(organ, vertex), vertex.uv);
    let surface = Surface(coated.position, coated.point, coated.normal, coated.color, coated.visibility_roughness);
    return ShadedCoat(coated.position, shade_surface(surface, coated.back), coated.uv, coated.uv);
}

// It serves whole textures too, whose alpha keeps every sample.
@fragment
fn small_coated_fragment(shaded: ShadedCoat) -> Partial {
    view = uniforms.view;
    let uv_by = mat2x2f(dpdx(shaded.uv), dpdy(shaded.uv));
    let excess = max(OUTLINE_PIXELS * max(length(uv_by[0]), length(uv_by[1])), 1.0);
    let texel = textureSampleGrad(coat_colors, coat_sampler, shaded.uv_inside, uv_by[0] / excess, uv_by[1] / excess);
    let mask = select(samples_inside(texel.a), 15u * u32(texel.a >= 0.5), excess > 1.0);
    if mask == 0u || underlay_depth(shaded.position) > shaded.position.z {
        discard;
    }
    return Partial(vec4f(shaded.color * pattern_of(texel.rgb), 1.0), mask);
}
