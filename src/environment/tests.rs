//! Compares the environment's answers with closed forms, and with the reference.

use std::f64::consts::PI;

use glam::{DVec3, Quat, Vec3};
use proptest::prelude::*;

use super::answer::FAR;
use super::reference::World;
use super::*;
use crate::expr::RandomKey;
use crate::geometry::{
    Bounds, Geometry, InstanceBatch, Organ, OrganMesh, Segment, Sphere, Surfaces, Triangle,
};
use crate::job::{Fault, Job};
use crate::testing::seeded;

const SKIES: [Sky; 3] = [Sky::Overcast, Sky::Uniform, Sky::Sun(DVec3::new(0.48, 0.8, -0.36))];

/// A stream of random numbers.
struct Dice(RandomKey);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(RandomKey::new(seed))
    }

    fn below(&mut self, most: f32) -> f32 {
        self.0 = self.0.with(0);
        most * self.0.uniform() as f32
    }

    /// A point of the cube that reaches this far from the origin.
    fn point(&mut self, reach: f32) -> Vec3 {
        Vec3::from([(); 3].map(|()| self.below(2.0 * reach) - reach))
    }

    /// A tree with `count` shapes of each kind, anywhere within 3 of its root.
    fn tree(&mut self, root: Vec3, count: usize) -> Survey {
        let mut segments = Vec::new();
        let mut spheres = Vec::new();
        let mut triangles = Vec::new();
        let mut organs = Vec::new();
        for _ in 0..count {
            let start = self.point(3.0);
            segments.push(Segment::new(start, start + self.point(1.5), self.below(1.0), 0));
            segments.last_mut().unwrap().taper_to(self.below(1.5));
            spheres.push(Sphere::new(self.point(3.0), self.below(0.8), 0));
            let middle = self.point(3.0);
            triangles.push(Triangle::flat([(); 3].map(|()| middle + self.point(2.0)), 0));
            let turn = Quat::from_scaled_axis(self.point(3.0));
            let axes = Vec3::AXES.map(|axis| turn * axis * (0.5 + self.below(2.0)));
            organs.push(Organ::new(self.point(3.0), axes, 0));
        }
        let coarse = &OrganMesh::built_in("leaf").unwrap().levels[2];
        let mesh = OrganMesh::new([(); 3].map(|()| coarse.clone())).into();
        let batches = vec![InstanceBatch { mesh, organs }];
        let surfaces = Surfaces { triangles, batches, ..Surfaces::default() };
        let geometry = Geometry::new(segments.into(), spheres.into(), surfaces);
        Survey { root, geometry, ..Survey::default() }
    }

    /// Two trees and two obstacles. Each tree has `probes` probes, of which some touch its shapes.
    fn forest(&mut self, sensor: Sensor, probes: usize) -> (Vec<Survey>, Vec<Solid>) {
        let mut surveys: Vec<Survey> =
            [Vec3::ZERO, 4.0 * Vec3::X].map(|root| self.tree(root, 3)).into();
        for survey in &mut surveys {
            let geometry = survey.geometry.clone();
            let on_shapes = [
                geometry.segments()[0].end().into(),
                geometry.surfaces.batches[0].organs[0].origin,
            ];
            for probe in 0..probes {
                let position = on_shapes.get(probe).copied().unwrap_or_else(|| self.point(3.0));
                ask(survey, sensor, position, self.point(1.0));
            }
        }
        let slab = Bounds::of_balls([(); 2].map(|()| (self.point(3.0) + 5.0 * Vec3::Y, 0.0)));
        (surveys, vec![Solid::Box(slab), Solid::sphere(self.point(4.0), 1.0)])
    }

    /// A cloud of small balls, which blocks about this `depth` of light that goes straight through.
    fn foliage(&mut self, half_size: Vec3, radius: f32, depth: f32) -> Survey {
        let count = depth * 4.0 * half_size.x * half_size.z / (PI as f32 * radius * radius);
        let ball = |_| Sphere::new(self.point(1.0) * half_size, radius, 0);
        let spheres: Vec<Sphere> = (0..count as usize).map(ball).collect();
        let geometry = Geometry::new(Default::default(), spheres.into(), Surfaces::default());
        Survey { geometry, ..Survey::default() }
    }
}

fn ask(survey: &mut Survey, sensor: Sensor, position: Vec3, heading: Vec3) {
    let heading = heading.as_dvec3().normalize();
    let left = heading.any_orthonormal_vector();
    survey.ask(sensor, Pose { position: position.as_dvec3(), heading, left }, &[0.0; 4]);
}

fn environment(sky: Sky, light: LightMethod, obstacles: &[Solid]) -> Environment {
    let obstacles = Solids::new(obstacles.to_vec()).into();
    Environment { sky, light, obstacles, ..Environment::default() }
}

/// Returns each probe's pose in the forest's frame, and its first value and the other three.
fn answers(environment: &Environment, surveys: &mut [Survey]) -> Vec<(Pose, f64, DVec3)> {
    environment.answer(surveys, 0, RandomKey::new(0), Job::for_test()).unwrap();
    let mut answers = Vec::new();
    for survey in surveys {
        let root = survey.root;
        answers.extend(survey.slots().map(|(_, pose, values)| {
            let pose = pose.in_forest(root);
            (pose, values[0], DVec3::from_slice(&values[1..]))
        }));
    }
    answers
}

fn light_at(point: Vec3, environment: &Environment, mut tree: Survey) -> (f64, DVec3) {
    ask(&mut tree, Sensor::Light, point, Vec3::Y);
    let (_, share, direction) = answers(environment, &mut [tree])[0];
    (share, direction)
}

fn light_among(obstacles: &[Solid], sky: Sky, method: LightMethod) -> (f64, DVec3) {
    light_at(Vec3::ZERO, &environment(sky, method, obstacles), Survey::default())
}

fn slab(min: [f32; 3], max: [f32; 3]) -> Solid {
    Solid::Box(Bounds { min: min.into(), max: max.into() })
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

/// The share of the light that comes from below a height on the unit sphere.
fn share_below(sky: Sky, y: f64) -> f64 {
    if sky == Sky::Overcast { (3.0 + 4.0 * y) * y * y / 7.0 } else { y * y }
}

#[test]
fn the_open_sky_gives_all_its_light_by_every_method() {
    for method in [LightMethod::Exact, LightMethod::Rays(7), LightMethod::Grid(1.0)] {
        for sky in SKIES {
            let (share, direction) = light_among(&[], sky, method);
            assert_eq!(share, 1.0);
            assert!(direction.abs_diff_eq(sky.light(0.0, DVec3::ZERO).direction, 1e-6));
        }
    }
}

#[test]
fn a_round_shape_overhead_hides_a_cap_of_the_sky() {
    for sky in [Sky::Overcast, Sky::Uniform] {
        for sine in [0.1f32, 0.35, 0.6, 0.8, 0.97] {
            let cosine = (1.0 - sine * sine).sqrt();
            let shapes = [
                Solid::sphere(Vec3::Y, sine),
                Solid::ellipsoid(Vec3::Y, Vec3::splat(sine)),
                Solid::frustum(cosine * Vec3::Y, 2.0 * Vec3::Y, sine, 0.0),
            ];
            for shape in shapes {
                let (share, _) = light_among(&[shape], sky, LightMethod::Exact);
                assert_near(share, share_below(sky, cosine.into()), 0.005);
            }
        }
    }
}

#[test]
fn a_rectangle_overhead_hides_its_view_factor() {
    let factor = |a: f64, b: f64| a / a.hypot(1.0) * (b / a.hypot(1.0)).atan() / (2.0 * PI);
    for [a, b] in [[1.0, 1.0], [0.3, 5.0], [20.0, 2.0]] {
        let roof = slab([0.0, 1.0, 0.0], [a as f32, 1.0, b as f32]);
        let (share, _) = light_among(&[roof], Sky::Uniform, LightMethod::Exact);
        assert_near(share, 1.0 - factor(a, b) - factor(b, a), 0.005);
    }
}

/// Half of a uniform sky has its mean direction at `atan(2 / π)` from the vertical.
#[test]
fn a_wall_hides_half_the_sky_from_a_point_on_it() {
    let wall = slab([-1.0, -1.0, -50.0], [0.0, 50.0, 50.0]);
    let (share, direction) = light_among(&[wall], Sky::Uniform, LightMethod::Exact);
    assert_near(share, 0.5, 0.005);
    assert!(
        direction.abs_diff_eq(DVec3::new(2.0 / PI, 1.0, 0.0).normalize(), 0.005),
        "{direction}"
    );
}

/// Beer's law, summed over a uniform sky, gives twice the exponential integral E₃ of the depth.
#[test]
fn foliage_lets_light_through_by_beers_law() {
    let below = Vec3::new(0.0, -2.0, 0.0);
    for (method, tolerance) in [(LightMethod::Exact, 0.02), (LightMethod::Grid(1.0), 0.04)] {
        let mut cloud = Dice::new(1).foliage(Vec3::new(12.0, 0.5, 12.0), 0.07, 0.5);
        for at in [-2.0, 0.0, 2.0] {
            ask(&mut cloud, Sensor::Light, below + at * Vec3::X, Vec3::Y);
        }
        let found = answers(&environment(Sky::Uniform, method, &[]), &mut [cloud]);
        assert_near(found.iter().map(|answer| answer.1).sum::<f64>() / 3.0, 0.4432, tolerance);
    }
}

#[test]
fn the_grid_follows_the_rays_around_two_crowns() {
    for sky in SKIES.into_iter().chain([Sky::Sun(DVec3::new(-0.96, 0.28, 0.0))]) {
        let mut dice = Dice::new(2);
        let mut crowns = [Vec3::ZERO, Vec3::new(9.0, 3.0, 2.0)].map(|root| {
            let mut crown = Survey { root, ..dice.foliage(Vec3::splat(4.0), 0.08, 1.2) };
            (0..20).for_each(|_| ask(&mut crown, Sensor::Light, dice.point(5.0), Vec3::Y));
            crown
        });
        let grid = answers(&environment(sky, LightMethod::Grid(0.5), &[]), &mut crowns);
        let rays = answers(&environment(sky, LightMethod::Rays(256), &[]), &mut crowns);
        let mean = |error: &dyn Fn(usize) -> f64| (0..grid.len()).map(error).sum::<f64>() / 40.0;
        assert_near(mean(&|at| grid[at].1 - rays[at].1), 0.0, 0.1);
        if !matches!(sky, Sky::Sun(_)) {
            assert_near(mean(&|at| (grid[at].1 - rays[at].1).abs()), 0.0, 0.07);
            assert_near(mean(&|at| grid[at].2.distance(rays[at].2)), 0.0, 0.1);
        }
    }
}

#[test]
fn no_light_of_the_grid_slips_through_a_thin_obstacle() {
    let roof = slab([-20.0, 3.0, -20.0], [20.0, 3.0, 20.0]);
    let dome = Solid::ellipsoid(Vec3::ZERO, Vec3::splat(4.0));
    for obstacle in [roof, dome] {
        for sky in SKIES {
            let (share, _) =
                light_among(std::slice::from_ref(&obstacle), sky, LightMethod::Grid(1.0));
            assert_near(share, 0.0, 0.01);
        }
    }
}

#[test]
fn a_large_ball_shades_the_grid_as_it_does_the_rays() {
    let ball = [Solid::sphere(Vec3::new(4.0, 10.0, 0.0), 5.0)];
    let [exact, grid] = [LightMethod::Exact, LightMethod::Grid(0.7)]
        .map(|own| light_among(&ball, Sky::Overcast, own));
    assert_near(grid.0, exact.0, 0.08);
    assert!(grid.1.abs_diff_eq(exact.1, 0.1), "{} is not {}", grid.1, exact.1);
}

fn markers(envelope: Option<Vec<Solid>>, degrees: f64) -> Markers {
    Markers { spacing: 1.0, kill: 0.5, reach: 2.5, degrees, envelope, span: None }
}

#[test]
fn an_envelope_has_a_marker_for_each_cube_of_its_volume() {
    let top = 12.0 * Vec3::Y;
    let shapes = [
        (slab([-5.0; 3], [5.0; 3]), 1000.0),
        (Solid::sphere(top, 6.0), 288.0 * PI),
        (Solid::ellipsoid(top, Vec3::new(4.0, 9.0, 6.0)), 288.0 * PI),
        (Solid::frustum(Vec3::X, Vec3::X + top, 5.0, 1.0), 300.0 * PI),
        (Solid::frustum(top, Vec3::ZERO, 9.0, 0.0), 324.0 * PI),
    ];
    for (shape, volume) in shapes {
        let markers = Markers { reach: 1e9, ..markers(Some(vec![shape]), 180.0) };
        let mut tree = Survey::default();
        ask(&mut tree, Sensor::Markers, -100.0 * Vec3::Y, Vec3::X);
        let (_, count, direction) =
            answers(&Environment { markers, ..Environment::default() }, &mut [tree])[0];
        assert_near(count / volume, 1.0, 0.03);
        assert!(direction.abs_diff_eq(DVec3::Y, 0.02));
    }
}

#[test]
fn no_answer_depends_on_the_threads() {
    let values = |threads: usize| {
        let mut dice = Dice::new(3);
        let mut cloud = [dice.foliage(Vec3::splat(4.0), 0.04, 0.8)];
        for sensor in [Sensor::Light, Sensor::Near, Sensor::Clear, Sensor::Markers] {
            (0..1100).for_each(|_| ask(&mut cloud[0], sensor, dice.point(5.0), dice.point(1.0)));
        }
        let grid = environment(Sky::Overcast, LightMethod::Grid(0.4), &[]);
        let environment = Environment { markers: markers(None, 90.0), ..grid };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| answers(&environment, &mut cloud));
        std::mem::take(&mut cloud[0].values)
    };
    assert!(values(1) == values(3));
}

/// Many probes are answered by projection, and one alone through the BVH.
#[test]
fn projection_gives_the_answers_of_the_bvh() {
    let mut dice = Dice::new(5);
    let (_, obstacles) = dice.forest(Sensor::Light, 0);
    let mut tree = [dice.tree(Vec3::splat(100.0), 12)];
    let geometry = tree[0].geometry.clone();
    let tips = geometry.segments().iter().map(|segment| segment.end().into());
    for point in tips.chain((0..40).map(|_| dice.point(4.0))) {
        ask(&mut tree[0], Sensor::Light, point, Vec3::Y);
    }
    let obstacles: Vec<Solid> = obstacles.iter().map(|own| own.moved(tree[0].root)).collect();
    let environment = environment(Sky::Uniform, LightMethod::Rays(140), &obstacles);
    for (pose, share, direction) in answers(&environment, &mut tree) {
        let alone = Survey { root: tree[0].root, geometry: geometry.clone(), ..Survey::default() };
        let point = (pose.position - alone.root.as_dvec3()).as_vec3();
        assert_eq!(light_at(point, &environment, alone), (share, direction));
    }
}

#[test]
fn every_index_counts_toward_the_memory_limit() {
    let cases = [
        (Sensor::Light, LightMethod::Exact, 1),
        (Sensor::Light, LightMethod::Grid(0.1), 1),
        (Sensor::Clear, LightMethod::Exact, 1),
        (Sensor::Near, LightMethod::Exact, 2000),
        (Sensor::Markers, LightMethod::Exact, 1),
    ];
    for (sensor, method, probes) in cases {
        let mut cloud = Dice::new(4).foliage(Vec3::splat(2.0), 0.05, 1.0);
        (0..probes).for_each(|_| ask(&mut cloud, sensor, -Vec3::Y, Vec3::Y));
        let job = Job { memory: 100_000, ..Job::for_test() };
        let answered =
            environment(Sky::Overcast, method, &[]).answer(&mut [cloud], 0, RandomKey::new(0), job);
        assert_eq!(answered, Err(Fault::Memory), "{sensor:?}");
    }
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn light_is_that_of_the_reference(seed: u64) {
        let (mut surveys, obstacles) = Dice::new(seed).forest(Sensor::Light, 3);
        let world = World::new(&surveys, &obstacles);
        for sky in SKIES {
            let found = answers(&environment(sky, LightMethod::Exact, &obstacles), &mut surveys);
            for (pose, share, direction) in found {
                let expected = world.light(sky, pose.position, 1000);
                assert_near(share, expected.share, 0.02);
                assert_near((share * direction).distance(expected.share * expected.direction), 0.0, 0.02);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn the_clear_way_is_that_of_the_reference(seed: u64) {
        let (mut surveys, obstacles) = Dice::new(seed).forest(Sensor::Clear, 40);
        let world = World::new(&surveys, &obstacles);
        let environment = environment(Sky::Overcast, LightMethod::Exact, &obstacles);
        for (Pose { position, heading, .. }, found, _) in answers(&environment, &mut surveys) {
            assert_near(found, world.clearance(position, heading).unwrap_or(FAR), 1e-3);
        }
    }

    #[test]
    fn the_nearest_probe_is_the_nearest_of_all(seed: u64, probes in 1..150usize) {
        let (mut surveys, _) = Dice::new(seed).forest(Sensor::Near, probes);
        let found = answers(&Environment::default(), &mut surveys);
        for (own, (pose, distance, _)) in found.iter().enumerate() {
            let others = found.iter().enumerate().filter(|&(other, _)| other != own);
            let distances = others.map(|(_, other)| pose.position.distance(other.0.position));
            assert_eq!(*distance, distances.fold(FAR, f64::min));
        }
    }

    #[test]
    fn each_free_marker_goes_to_the_nearest_probe_that_finds_it(seed: u64, degrees in 40.0..220.0f64, is_bounded: bool) {
        let (mut surveys, obstacles) = Dice::new(seed).forest(Sensor::Markers, 6);
        let world = World::new(&surveys, &obstacles);
        let markers = markers(is_bounded.then(|| vec![Solid::sphere(Vec3::Y, 3.0)]), degrees);
        let environment = Environment { markers: markers.clone(), ..environment(Sky::Overcast, LightMethod::Exact, &obstacles) };
        let found = answers(&environment, &mut surveys);

        let mut expected = vec![(0.0, DVec3::ZERO); found.len()];
        for index in 0..18 * 14 * 14 {
            let cube = [index % 18 - 7, index / 18 % 14 - 7, index / (18 * 14) - 7];
            let marker = markers.marker(cube, RandomKey::new(0));
            let offset = |probe: usize| marker - found[probe].0.position;
            let finds = |&probe: &usize| {
                let angle = offset(probe).angle_between(found[probe].0.heading);
                offset(probe).length() < markers.reach && angle.to_degrees() <= degrees
            };
            let by_distance = |&a: &usize, &b: &usize| offset(a).length().total_cmp(&offset(b).length());
            let holds = |tree: &Survey| marker.distance((tree.root + Vec3::Y).as_dvec3()) < 3.0;
            if let Some(probe) = (0..found.len()).filter(finds).min_by(by_distance)
                && (!is_bounded || surveys.iter().any(holds))
                && !world.has_plant_within(marker, markers.kill)
                && !world.has_obstacle_at(marker)
            {
                expected[probe].0 += 1.0;
                expected[probe].1 += offset(probe).normalize();
            }
        }
        for ((pose, count, direction), (expected, sum)) in found.into_iter().zip(expected) {
            assert_eq!(count, expected);
            assert!(direction.abs_diff_eq(sum.normalize_or(pose.heading), 1e-6));
        }
    }
}
