// Reads the shadow maps. src/render/shadows.rs explains how they work.

// `Cascade`, `Projector` and `ShadowUniforms` in src/render/lighting/projector.rs describe each field.
struct Cascade {
    scale: vec3f,
    texel: f32,
    offset: vec3f,
    texels_per_depth: f32,
    layer: i32,
}

struct Projector {
    rotation: mat3x3f,
    cascades: array<Cascade, CASCADES>,
}

struct ShadowUniforms {
    sun: Projector,
    sky: array<Projector, SKY_DIRECTIONS>,
    sun_side: f32,
    sky_side: f32,
    widest_penumbra: f32,
    penumbra_slope: f32,
    noise_shift: f32,
}

const_assert CASCADES == 4 && SKY_CASCADES == 2 && SKY_DIRECTIONS == 4;

@group(0) @binding(5) var sun_maps: texture_depth_2d_array;
@group(0) @binding(6) var sky_maps: texture_depth_2d_array;

// A point on one shadow map.
struct Receiver {
    // Its column, row and depth.
    at: vec3f,
    texel: f32,
    texels_per_depth: f32,
    // The map's layer, or -1 if no map holds the point.
    layer: i32,
}

// Returns where a point of the light's frame is on a cascade whose maps have this side, or else `wider`. It is
// moved a little along `outward`, so that a surface does not shadow itself.
fn on_cascade(cascade: Cascade, side: f32, turned: vec3f, outward: vec3f, wider: Receiver) -> Receiver {
    let at = (turned + outward * NORMAL_OFFSET * cascade.texel) * cascade.scale + cascade.offset;
    let is_inside = all(abs(at.xy - 0.5 * side) < vec2f(0.5 * MAP_SHARE * side));
    return Receiver(
        select(wider.at, at, is_inside),
        select(wider.texel, cascade.texel, is_inside),
        select(wider.texels_per_depth, cascade.texels_per_depth, is_inside),
        select(wider.layer, cascade.layer, is_inside),
    );
}

const OFF_THE_MAPS = Receiver(vec3f(0.0), 1.0, 0.0, -1);

// Finds a point on the finest of the sun's maps that holds it. A loop would index the uniforms, which is slow.
fn under_sun(p: vec3f, outward: vec3f) -> Receiver {
    let side = uniforms.shadows.sun_side;
    let turned = uniforms.shadows.sun.rotation * p;
    let lift = uniforms.shadows.sun.rotation * outward;
    var found = on_cascade(uniforms.shadows.sun.cascades[3], side, turned, lift, OFF_THE_MAPS);
    found = on_cascade(uniforms.shadows.sun.cascades[2], side, turned, lift, found);
    found = on_cascade(uniforms.shadows.sun.cascades[1], side, turned, lift, found);
    return on_cascade(uniforms.shadows.sun.cascades[0], side, turned, lift, found);
}

// Returns how many texels nearer to the light than the receiver the first shape is, at an offset from it.
fn height_over(maps: texture_depth_2d_array, side: f32, receiver: Receiver, offset: vec2f) -> f32 {
    let texel = vec2i(clamp(receiver.at.xy + offset, vec2f(0.0), vec2f(side - 1.0)));
    let depth = textureLoad(maps, texel, max(receiver.layer, 0), 0);
    return select((depth - receiver.at.z) * receiver.texels_per_depth - DEPTH_BIAS, -1.0, depth == 0.0);
}

// Returns 1 if a point sees the middle of the sun and 0 if not, or `baked` if it is on no map.
fn sees_sun(p: vec3f, outward: vec3f, baked: f32) -> f32 {
    let side = uniforms.shadows.sun_side;
    let receiver = under_sun(p, outward);
    return select(f32(height_over(sun_maps, side, receiver, vec2f(0.0)) <= 0.0), baked, receiver.layer < 0);
}

// The rotation by the golden angle, which spreads taps evenly along a spiral.
const NEXT_TAP = mat2x2f(-0.7373688, 0.6754904, -0.6754904, -0.7373688);

// Whether a shape this high, and this far aside, can hide any of the sun. The receiver's own surface cannot.
fn blocks(height: f32, aside: f32) -> bool {
    return height * 2.0 * uniforms.shadows.penumbra_slope > max(aside - 1.0, 0.0);
}

// Returns the share of the sun that a point sees, or `baked` if it is on no map. These are percentage-closer
// soft shadows (Fernando 2005): a search finds how far away the casters are, and so how wide a blur to apply.
fn sun_visibility(p: vec3f, outward: vec3f, baked: f32) -> f32 {
    if SHADOW_TAPS == 1 {
        return sees_sun(p, outward, baked);
    }
    let side = uniforms.shadows.sun_side;
    let receiver = under_sun(p, outward);
    // Interleaved gradient noise (Jimenez 2014) turns the spiral differently in each pixel.
    let pixel = floor(p.xy / (eye_distance(p) * view.pixel));
    let noise = fract(52.982918 * fract(dot(pixel, vec2f(0.06711056, 0.00583715))) + uniforms.shadows.noise_shift);
    var toward = vec2f(cos(6.2831853 * noise), sin(6.2831853 * noise));
    let widest = clamp(uniforms.shadows.widest_penumbra / receiver.texel, 1.5, 0.1 * side);

    var heights = 0.0;
    var casters = 0.0;
    for (var tap = 0; tap < SEARCH_TAPS; tap++) {
        let aside = max(f32(tap) - noise, 0.0) * widest / f32(SEARCH_TAPS - 1);
        let height = height_over(sun_maps, side, receiver, toward * aside);
        let weight = f32(blocks(height, aside)) / (1.0 + aside * aside);
        heights += weight * height;
        casters += weight;
        toward = NEXT_TAP * toward;
    }
    let radius = clamp(uniforms.shadows.penumbra_slope * heights / max(casters, 1e-9), 1.0, widest);
    var blocked = 0.0;
    for (var tap = 0; tap < select(0, SHADOW_TAPS, casters > 0.0); tap++) {
        let aside = radius * sqrt((f32(tap) + noise) / f32(SHADOW_TAPS));
        blocked += f32(blocks(height_over(sun_maps, side, receiver, toward * aside), aside));
        toward = NEXT_TAP * toward;
    }
    return select(1.0 - blocked / f32(SHADOW_TAPS), baked, receiver.layer < 0);
}

// Returns the light that a surface gets from one direction of the sky, and what it would get in the open.
fn sky_sample(projector: Projector, p: vec3f, normal: vec3f, translucency: f32, baked: f32) -> vec2f {
    let side = uniforms.shadows.sky_side;
    let facing = select(projector.rotation * normal, vec3f(0.0, 0.0, 1.0), all(normal == vec3f(0.0)));
    let weight = max(facing.z, -translucency * TRANSMITTED_COLOR.g * facing.z);
    let turned = projector.rotation * p;
    let outward = facing * sign(facing.z);
    let wider = on_cascade(projector.cascades[1], side, turned, outward, OFF_THE_MAPS);
    let receiver = on_cascade(projector.cascades[0], side, turned, outward, wider);
    let is_open = height_over(sky_maps, side, receiver, vec2f(0.0)) <= 0.0;
    return weight * vec2f(select(select(DARKEST, 1.0, is_open), baked, receiver.layer < 0), 1.0);
}

// Returns the share of the sky's light that a surface gets, from this pass's directions if it has any, or
// else `baked`. A normal of no length takes light from all sides.
fn sky_visibility(p: vec3f, normal: vec3f, translucency: f32, baked: f32) -> f32 {
    if !HAS_SKY_MAPS {
        return baked;
    }
    // A surface that faces none of the directions keeps its estimate.
    let sum = 0.02 * vec2f(baked, 1.0)
        + sky_sample(uniforms.shadows.sky[0], p, normal, translucency, baked)
        + sky_sample(uniforms.shadows.sky[1], p, normal, translucency, baked)
        + sky_sample(uniforms.shadows.sky[2], p, normal, translucency, baked)
        + sky_sample(uniforms.shadows.sky[3], p, normal, translucency, baked);
    return sum.x / sum.y;
}
