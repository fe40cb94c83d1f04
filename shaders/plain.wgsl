// Level ground as far as the horizon, under the sky. Needs materials.wgsl and ground.wgsl.

// The texture is also laid this many times as large, which makes patches and hides its repeats.
const PATCH_SCALE: f32 = 23.3;

@fragment
fn plain_fragment(backdrop: Backdrop) -> @location(0) vec4f {
    view = uniforms.view;
    let origin = vec3f(backdrop.on_plane, 0.0);
    let ray = normalize(vec3f(backdrop.on_plane * view.convergence, -1.0));
    let fall = -dot(ray, view.up);
    let height = dot(origin, view.up) + (view.look_at.y - view.ground_corner.y) * view.scale;
    let point = origin + ray * height / max(fall, 1e-6);
    let uv = view.ground_uv.xy + level_offset(point) * view.ground_uv.z;
    let patches = pattern_of(textureSampleLevel(coat_colors, coat_sampler, uv / PATCH_SCALE, 4.5).rgb);
    let color = GROUND_COLOR * mix(patches, patches.ggg, 0.6);
    let visibility = ground_visibility(ground_place(point));
    let surface = Coated(backdrop.position, point, view.up, vec4f(color, 0.0), vec2f(visibility, 1.0), color, uv);
    let ground = shade_coated(surface, texel_at(uv)).rgb;
    let seen = select(sky_color(ray), ground, fall > 1e-6 && eye_distance(point) > 0.0);
    return vec4f(seen, 1.0) * f32(underlay_depth(backdrop.position) == 0.0);
}
