//! Growth between steps.

use arbora::{Geometry, Options, Scene};
use glam::Vec3;

use crate::program::{Folder, Png};

fn at(scene: &Scene, time: f64) -> Geometry {
    scene.grow(&Options::default().time(time)).unwrap().geometry().unwrap()
}

/// Everything drawn, as stems: a sphere has no length, and a triangle is its three edges.
fn strokes(geometry: &Geometry) -> Vec<[Vec3; 2]> {
    let stems = geometry.segments().iter().map(|stem| [stem.start(), stem.end()]);
    let spheres = geometry.spheres().iter().map(|sphere| [sphere.center(); 2]);
    let edges = geometry.triangles().flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
    stems.chain(spheres).chain(edges).map(|ends| ends.map(Vec3::from)).collect()
}

fn distance(point: Vec3, strokes: &[[Vec3; 2]]) -> f32 {
    let to = |&[a, b]: &[Vec3; 2]| {
        point.distance(
            a.lerp(b, ((point - a).dot(b - a) / a.distance_squared(b).max(1e-20)).clamp(0.0, 1.0)),
        )
    };
    strokes.iter().map(to).fold(point.length(), f32::min)
}

/// How far any point of either drawing is from the other.
fn gap(a: &Geometry, b: &Geometry) -> f32 {
    let one_way = |from: &Geometry, to: &[[Vec3; 2]]| {
        let middles =
            from.segments().iter().map(|stem| Vec3::from(stem.start()).midpoint(stem.end().into()));
        let points: Vec<Vec3> = strokes(from).into_iter().flatten().chain(middles).collect();
        points
            .iter()
            .step_by(points.len() / 900 + 1)
            .map(|&point| distance(point, to))
            .fold(0.0, f32::max)
    };
    one_way(a, &strokes(b)).max(one_way(b, &strokes(a)))
}

/// Scenes that draw with no gap, so that every stem starts on another.
const JOINED: [&str; 9] = [
    "angle: 25\naxiom: X\nX -> F[+X][-X]FX\nF -> FF",
    "angle: 60\naxiom: F\nF -> F+F--F+F",
    "angle: 45\naxiom: F\nF -> +F--F+",
    "tropism: 0.3\naxiom: A(3)\nA(s) -> !(s/9) F(s) [&(40) $ A(s*0.7)] /(137) A(s*0.8)\nF(s) -> F(s*1.1)",
    "angle: 30\naxiom: FA\nA -> [+FB]FA : 1\nA -> [-(ran(50))F]A : 1\nB -> C\nC -> %\nF < F -> F[&F]",
    "angle: 20\naxiom: F+FA\nF+F -> G-G\nG -> *\nA -> F+F|A",
    "angle: 30\naxiom: A(1)\nA(n) -> B(6 + n) [+A(n+1)]\ndecomposition:\nB(n) : n > 0 -> F(0.2)-(5)B(n-1)\ninterpretation:\nA(n) -> F(n/4) [~leaf] @O(0.1)",
    "system: membranes\nangle: 30\nobjects: F A + - / @O\naxiom: [F A]\nA -> F [F + A] [F - / A] : 2\nA -> F + @O A : 1",
    "lsystem: 1\nderivation length: 9\nstart: {k = 1;}\naxiom: FA\nA : 1 {k = k + 1;} --> F(k)[+(k*9)A]B\nB --> -(20)F\nhomomorphism\nA --> G(0.5)\nendlsystem",
];

#[test]
fn just_after_a_step_it_is_that_step_and_just_before_the_next_it_is_the_next() {
    let surfaces = [
        "angle: 60\naxiom: A\nA -> F[+{.f-f-f}]A\nf -> ff",
        "stems: smooth\nwidth: 0.01\nangle: 30\naxiom: FA\nA -> F[+A]-A",
    ];
    for text in JOINED.iter().chain(&surfaces) {
        let scene = Scene::parse("a", text).unwrap();
        for step in [0.0, 1.0, 2.0, 3.0] {
            for (whole, near) in [(step, step + 1e-5), (step + 1.0, step + 1.0 - 1e-5)] {
                let found = gap(&at(&scene, whole), &at(&scene, near));
                assert!(found < 0.01, "{found} at {near} of\n{text}");
            }
        }
    }
}

#[test]
fn between_steps_nothing_jumps_and_every_branch_stays_attached() {
    for text in JOINED {
        let scene = Scene::parse("a", text).unwrap();
        let frames: Vec<Geometry> =
            (0..=20).map(|frame| at(&scene, 2.0 + f64::from(frame) / 20.0)).collect();
        let [low, high] = frames[20].bounds().unwrap().map(Vec3::from);
        assert!(gap(&frames[0], &frames[10]) > 0.05, "{text}");
        assert!(
            frames.windows(2).all(|pair| gap(&pair[0], &pair[1]) < 0.12 * low.distance(high)),
            "{text}"
        );
        for stems in frames.iter().map(Geometry::segments) {
            let is_attached = |at: usize| {
                stems[..at]
                    .iter()
                    .map(|stem| stem.end())
                    .chain([[0.0; 3]])
                    .any(|end| end == stems[at].start())
            };
            assert!((0..stems.len()).all(is_attached), "{text}");
        }
    }
}

#[test]
fn half_way_a_stem_is_half_way_and_its_new_branch_half_grown() {
    let folder = Folder::with("a.grow", "axiom: F(2)A\nF(s) -> F(s+2)\nA -> [-(90)F(6)]");
    folder.ask("export a.grow --step 0.5 -o a.csv");
    let ends: Vec<Vec<f64>> = folder
        .segments("a.csv")
        .iter()
        .map(|row| row[..6].iter().map(|x| (x * 1e4).round() / 1e4).collect())
        .collect();
    assert_eq!(ends, [[0.0, 0.0, 0.0, 0.0, 3.0, 0.0], [0.0, 3.0, 0.0, 3.0, 3.0, 0.0]]);
    assert_eq!(folder.ask("derive a.grow --step 0.5"), "F(2)A\n");
}

#[test]
fn the_picture_is_continuous_at_both_ends() {
    let folder = Folder::new();
    for scene in [
        "two-branch",
        "membrane-tree",
        "herb",
        "random-bush --forest 2 --color-by age",
        "banks-edge --color-by order",
    ] {
        let picture = |time: f64| {
            folder.ask(&format!(
                "render {scene} --step {time} --size 120x120 --camera 20,10 -o a.png"
            ));
            Png::open(&folder.path("a.png"))
        };
        let [first, after, before, last] = [3.0, 3.0001, 3.9999, 4.0].map(picture);
        let change = |a: &Png, b: &Png| {
            a.pixels
                .as_flattened()
                .iter()
                .zip(b.pixels.as_flattened())
                .map(|(a, &b)| u32::from(a.abs_diff(b)))
                .sum::<u32>()
        };
        assert!(
            6 * change(&first, &after).max(change(&before, &last)) < change(&first, &last),
            "{scene}"
        );
    }
}

#[test]
fn a_graph_and_a_plant_with_no_room_move_in_whole_steps() {
    let folder = Folder::new();
    for (scene, step) in [("graph-plant", "2"), ("koch --max-memory 3M", "6")] {
        assert_eq!(
            folder.stats(&format!("{scene} --step {step}.5")),
            folder.stats(&format!("{scene} --step {step}"))
        );
    }
}

#[test]
fn order_counts_brackets_and_age_counts_from_birth() {
    let folder = Folder::with("a.grow", "steps: 3\naxiom: A\nA -> F[+G]A\nG -> G[-F]G");
    let colors = |by: &str| {
        folder.ask(&format!("export a.grow --step 2 --color-by {by} -o a.csv"));
        folder.segments("a.csv").iter().map(|row| row[7]).collect::<Vec<_>>()
    };
    assert_eq!(colors("order"), [0.0, 1.0, 2.0, 1.0, 0.0, 1.0]);
    assert_eq!(colors("age"), [1.0, 1.0, 2.0, 1.0, 2.0, 2.0]);
}
