// The lighting that every primitive shares: a key light, a fill light, hemispheric ambient light,
// ambient occlusion and a little fog or else haze. Positions and normals are in view space.

@group(0) @binding(2) var occlusion_volume: texture_3d<f32>;
@group(0) @binding(3) var ground_shadow: texture_2d<f32>;
@group(0) @binding(4) var linear_sampler: sampler;

// Returns the diffuse light on a surface with this normal.
fn diffuse_light(normal: vec3f) -> vec3f {
    let key = max((dot(normal, KEY_LIGHT) + KEY_WRAP) / (1.0 + KEY_WRAP), 0.0) * KEY_COLOR;
    let fill = max(dot(normal, FILL_LIGHT), 0.0) * FILL_COLOR;
    return key + fill + mix(AMBIENT_BELOW, AMBIENT_ABOVE, 0.5 + 0.5 * dot(normal, view.up));
}

// Returns the share of its light that ambient occlusion leaves to a surface at this point.
fn visibility_at(p: vec3f) -> f32 {
    return textureSampleLevel(occlusion_volume, linear_sampler, (view.to_occlusion * vec4f(p, 1.0)).xyz, 0.0).r;
}

// Returns the share of its contrast that haze leaves to this point.
fn clarity_at(p: vec3f) -> f32 {
    return exp(-view.haze_rate * length(toward_eye(p)));
}

// Turns a lit colour grey in the ink style, and fades it with distance.
fn apply_fog(color: vec3f, p: vec3f) -> vec3f {
    let inked = mix(color, color.ggg, f32(view.ink));
    let fog = view.max_fog * saturate((view.fog_start - p.z) * view.fog_rate);
    return mix(view.fog_color, inked, clarity_at(p) - fog);
}

// Halfway between the key light and the eye.
const KEY_HALFWAY: vec3f = vec3f(-0.28, 0.347, 0.895);

// How a surface answers light. Its roughness and translucency are from 0 to 1.
struct Finish {
    color: vec3f,
    roughness: f32,
    translucency: f32,
}

// Returns the final colour of a surface, whose normal faces the eye and which sees this share of the sky.
fn shade(finish: Finish, normal: vec3f, p: vec3f, visibility: f32) -> vec3f {
    let transmitted = TRANSMITTED_COLOR * finish.translucency * max(-dot(normal, KEY_LIGHT), 0.0);
    // A Blinn-Phong highlight, with an exponent of 32.
    var highlight = max(dot(normal, KEY_HALFWAY), 0.0);
    highlight *= highlight;
    highlight *= highlight;
    highlight *= highlight;
    highlight *= highlight;
    return apply_fog(visibility * (finish.color * (diffuse_light(normal) + transmitted) + 0.05 * highlight * highlight), p);
}
