// The breeze. src/wind.rs explains how it works, describes each field, and has the same functions.
// Pipelines for calm air are built without it.

struct Breeze {
    to_tree: vec4f,
    hill_waves: array<mat4x4f, 2>,
    hill_heights: array<vec4f, 2>,
    row_height: f32,
    rows_per_height: f32,
    row_bottom: f32,
    alone: f32,
    depth: f32,
    trunk_waves: mat4x4f,
    limb_waves: mat4x4f,
    leaf_waves: mat4x4f,
    lean: f32,
    swing: f32,
    flutter_angle: f32,
    flutter_reach: f32,
}

fn sines(waves: mat4x4f, point: vec3f) -> vec4f {
    return sin(6.2831853 * (fract(waves * vec4f(point, 1.0) + 0.5) - 0.5));
}

// Returns how high a point is in its tree, and how far out.
fn place_in_tree(point: vec3f) -> vec2f {
    let breeze = &uniforms.breeze;
    let own = point * breeze.to_tree.w + breeze.to_tree.xyz;
    let ground = dot(sines(breeze.hill_waves[0], point), breeze.hill_heights[0]) + dot(sines(breeze.hill_waves[1], point), breeze.hill_heights[1]);
    let row = breeze.row_height * floor((own.y - breeze.row_bottom) * breeze.rows_per_height);
    return vec2f(own.y - ground - row, length(own.xz));
}

// Returns how far the trunk's lean, and the limbs' swing, move a point at this place.
fn sway_amplitudes(place: vec2f) -> vec2f {
    let breeze = &uniforms.breeze;
    let up = saturate(place.x);
    let out = mix(0.35 * up, min(place.y, 1.0), breeze.alone);
    return vec2f(breeze.lean * up * (0.35 + 0.65 * up), breeze.swing * (0.3 * up + out) * min(5.0 * up, 1.0));
}

// Returns where the breeze takes a point of a plant.
fn swayed(point: vec3f) -> vec3f {
    if !HAS_WIND {
        return point;
    }
    let breeze = &uniforms.breeze;
    let amplitudes = sway_amplitudes(place_in_tree(point));
    let trunk = sines(breeze.trunk_waves, point);
    let limbs = sines(breeze.limb_waves, point);
    let gust = 0.62 + 0.26 * trunk.x + 0.12 * trunk.y;
    let lean = vec3f(0.4 + 0.6 * trunk.z, 0.0, 0.3 * trunk.w);
    let swing = (limbs.xyz + vec3f(0.5, 0.5, -0.5) * limbs.w) * vec3f(1.0, 0.7, 1.0);
    return point + gust * (amplitudes.x * lean + amplitudes.y * swing) * vec3f(1.0, 1.0, breeze.depth);
}

// Returns the axis that an organ flutters about, times the angle. It reaches this far from its origin.
fn flutter(origin: vec3f, size: f32) -> vec3f {
    let breeze = &uniforms.breeze;
    let leaves = sines(breeze.leaf_waves, origin);
    let gust = 0.65 + 0.35 * sines(breeze.trunk_waves, origin).x;
    let angle = min(breeze.flutter_angle, breeze.flutter_reach / max(size, 1e-30));
    return 0.38 * gust * angle * (leaves.xyz + 0.5 * leaves.w) * vec3f(breeze.depth, breeze.depth, 1.0);
}

// Turns a vector by a small rotation.
fn fluttered(vector: vec3f, turn: vec3f) -> vec3f {
    let step = cross(turn, vector);
    return vector + step + 0.5 * cross(turn, step);
}
