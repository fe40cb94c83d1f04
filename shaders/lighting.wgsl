// The lighting that every primitive shares: a sun, a sky, a fill light, and a little fog or else haze.
// Positions and normals are in view space. Needs shadows.wgsl.

// `Daylight` in src/render/lighting/daylight.rs describes each field.
struct Daylight {
    sun: vec3f,
    sun_color: vec3f,
    sun_spread: f32,
    sky_color: vec3f,
    ground_color: vec3f,
    fill_color: vec3f,
    mean_ambient: vec3f,
    scatter_color: vec3f,
    shade_contrast: f32,
    filmic: f32,
}

// How a surface answers light. Its roughness and translucency are from 0 to 1.
struct Finish {
    color: vec3f,
    roughness: f32,
    translucency: f32,
}

@group(0) @binding(2) var occlusion_volume: texture_3d<f32>;
@group(0) @binding(3) var ground_occlusion: texture_2d<f32>;
@group(0) @binding(4) var linear_sampler: sampler;

// Returns the share of the sky's light that the ambient-occlusion volume leaves to this point.
fn visibility_at(p: vec3f) -> f32 {
    return textureSampleLevel(occlusion_volume, linear_sampler, (view.to_occlusion * vec4f(p, 1.0)).xyz, 0.0).r;
}

// Returns all the light but the sun's on a surface in the open.
fn ambient_light(normal: vec3f) -> vec3f {
    let daylight = uniforms.daylight;
    let fill = max(dot(normal, FILL_LIGHT), 0.0) * daylight.fill_color;
    return fill + mix(daylight.ground_color, daylight.sky_color, 0.5 + 0.5 * dot(normal, view.up));
}

fn deepened(visibility: f32) -> f32 {
    return max(1.0 - uniforms.daylight.shade_contrast * (1.0 - visibility), 0.0);
}

// Returns the light that a surface gets from those that hide the sky, which are taken to have its colour.
fn scattered_light(color: vec3f, visibility: f32) -> vec3f {
    return uniforms.daylight.scatter_color * color * (1.0 - visibility);
}

// Returns the share of its contrast that haze leaves to this point.
fn clarity_at(p: vec3f) -> f32 {
    let depth = view.haze_rate * length(toward_eye(p));
    return exp(-depth * depth / (depth + CLEAR_DEPTH));
}

// Turns the light that leaves a point into the picture's colour: by a filmic curve outdoors, and to grey
// in the ink style. It then fades with distance.
fn tone_mapped(light: vec3f, p: vec3f) -> vec3f {
    let filmic = light * (FILM_ABOVE.x * light + FILM_ABOVE.y) / (light * (FILM_BELOW.x * light + FILM_BELOW.y) + FILM_BELOW.z);
    let color = mix(light, filmic, uniforms.daylight.filmic);
    let inked = mix(color, color.ggg, f32(view.ink));
    let fog = view.max_fog * saturate((view.fog_start - p.z) * view.fog_rate);
    return mix(view.fog_color, inked, clarity_at(p) - fog);
}

// Returns the share of the sun's light that is reflected toward the eye as gloss: the GGX distribution,
// with Kelemen's visibility term and Schlick's Fresnel term.
fn gloss(roughness: f32, normal: vec3f, p: vec3f) -> f32 {
    let halfway = uniforms.daylight.sun + normalize(toward_eye(p));
    let length_squared = max(dot(halfway, halfway), 0.6);
    let along = dot(normal, halfway);
    let width = max(roughness * roughness, 0.03);
    let lobe = width / (min(along * along / length_squared, 1.0) * (width * width - 1.0) + 1.0);
    let grazing = 1.0 - 0.5 * sqrt(length_squared);
    let fresnel = mix(0.04, 1.0, grazing * grazing * grazing * grazing * grazing);
    // On a rough surface, the facets hide one another.
    return lobe * lobe * fresnel / length_squared * (1.0 - width) * (1.0 - width);
}

// Returns the final colour of a surface whose normal faces the eye. `baked` is the estimate of the share
// of the sky's light that it gets.
fn shade(finish: Finish, normal: vec3f, p: vec3f, baked: f32) -> vec3f {
    if IS_SHADOW_PASS {
        return vec3f(0.0);
    }
    let cosine = dot(normal, uniforms.daylight.sun);
    let through = finish.translucency * TRANSMITTED_COLOR;
    let sunlight = uniforms.daylight.sun_color * sun_visibility(p, normal * sign(cosine), baked);
    let visibility = deepened(sky_visibility(p, normal, finish.translucency, baked));
    let ambient = (ambient_light(normal) + through * ambient_light(-normal)) * visibility + scattered_light(finish.color, visibility);
    let diffuse = ambient + sunlight * (max(cosine, 0.0) + through * max(-cosine, 0.0));
    return tone_mapped(finish.color * diffuse + sunlight * max(cosine, 0.0) * gloss(finish.roughness, normal, p), p);
}
