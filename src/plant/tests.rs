//! Compares shared subtrees with their reference: the same plant, derived and drawn module by module.

use glam::Vec3;
use proptest::prelude::*;

use super::growth::Growth;
use super::trees::Plant;
use crate::geometry::{Form, Geometry, Label, Posed, Segment, Shape};
use crate::job::{Job, Progress};
use crate::testing::seeded;
use crate::{Options, Scene, Timeline};

/// Returns the scene's geometry as lists and, however small it is, as parts.
fn both_ways(text: &str, options: &Options) -> (Plant, Geometry, Plant, Geometry) {
    let scene = Scene::parse("test", text).unwrap();
    let flat = scene.grow(options).unwrap();
    let growth = Growth::new(&scene, options).unwrap();
    assert!(growth.grammar.turtle().is_rigid(), "{text}");
    let tree = growth.grammar.clone().shared(growth.step, Job::for_test()).unwrap();
    let mut shared = flat.clone();
    shared.trees = [tree.unwrap_or_else(|| panic!("{text} is not shared")).into_tree(1.0)].into();
    let geometries = [&flat, &shared].map(|plant| plant.geometry().unwrap());
    let [listed, parts] = geometries;
    (flat, listed, shared, parts)
}

/// Visits every shape of a part, with the labels that lead to it.
fn visit(
    posed: Posed,
    labels: &mut Vec<Label>,
    found: &mut impl FnMut(&[Label], Posed, &Form, u32),
) {
    posed.part.shapes().for_each(|(form, index)| found(labels, posed, form, index));
    for (label, child) in posed.children() {
        labels.push(label);
        visit(child, labels, found);
        labels.pop();
    }
}

/// A shape as numbers: a point of it at each end or corner, its widths, and its colour.
fn numbers(form: Form, geometry: &Geometry) -> Vec<f32> {
    let of_stem = |stem: Segment| {
        (
            vec![stem.start().into(), stem.end().into()],
            [stem.width(), stem.end_width()],
            stem.color(),
        )
    };
    let (points, widths, color): (Vec<Vec3>, _, _) = match form {
        Form::Segment(stem) | Form::Sphere(stem) => of_stem(stem),
        Form::Triangle(own) | Form::Mapped(_, own) => {
            (vec![own.corners.iter().sum()], [0.0; 2], own.color.into())
        }
        Form::Organ(_, own) => (vec![own.origin, own.place(Vec3::ONE)], [0.0; 2], own.color.into()),
    };
    let rgba = geometry.color(color).rgba().map(f32::from);
    points.iter().flat_map(Vec3::to_array).chain(widths).chain(rgba).collect()
}

fn assert_same(text: &str, options: &Options) {
    let (flat, listed, shared, parts) = both_ways(text, options);
    assert_eq!(flat.totals(&listed), shared.totals(&parts), "{text}");
    assert_eq!((listed.counts(), &listed.look), (parts.counts(), &parts.look), "{text}");
    let Some(instances) = &parts.instances else { return assert!(listed.is_empty(), "{text}") };
    let slack = 1e-4 * (1.0 + listed.extent().radius() as f32);
    let is_near = |a: &[f32], b: &[f32]| {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < slack)
    };
    let bounds = [&listed, &parts].map(|geometry| geometry.bounds().unwrap());
    assert!(is_near(bounds[0].as_flattened(), bounds[1].as_flattened()), "{bounds:?} for {text}");

    let forms = Form::all(listed.segments(), listed.spheres(), &listed.surfaces);
    let mut expected: Vec<Vec<f32>> = forms.map(|(form, _)| numbers(form, &listed)).collect();
    visit(instances.root.posed(), &mut Vec::new(), &mut |_, posed, form, _| {
        let (transform, scale) = posed.narrowed();
        let found = numbers(form.transformed(&transform, scale), &parts);
        let twin = expected.iter().position(|known| is_near(known, &found));
        expected.remove(twin.unwrap_or_else(|| panic!("{found:?} is not drawn by {text}")));
    });
    assert!(expected.is_empty(), "{expected:?} is missing from {text}");
}

/// A successor of modules of every rigid kind, with branches or without.
fn successor() -> impl Strategy<Value = String> {
    let modules = [
        "F",
        "F(x)",
        "f(0.5)",
        "G(2)",
        "+",
        "-(x*10)",
        "&(33)",
        "/",
        "|",
        "!(x/9)",
        "!",
        "#",
        ";",
        ";(x)",
        "@O",
        "@O(x/4)",
        "~leaf(x)",
        "{.F+f(x)}",
        "{.K+f}",
        "A(x*0.7)",
        "A(x - 1)",
        "B(x + 1)",
        "B(2)",
        "D(2)",
        "L(x)",
    ];
    let run = prop::collection::vec(prop::sample::select(modules.to_vec()), 0..4)
        .prop_map(|run| run.concat());
    prop::collection::vec((run, any::<bool>()), 1..4).prop_map(|runs| {
        let piece = |(run, is_branch)| if is_branch { format!("[{run}]") } else { run };
        runs.into_iter().map(piece).collect()
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_shared_l_system_draws_what_the_flat_one_does(
        [a, b, other] in [successor(), successor(), successor()],
        step in 0..5u32,
        by_order: bool,
    ) {
        let text = format!(
            "angle: 25\nwidth step: 0.1\naxiom: F A(3) + B(1) F\nA(x) : x > 1.2 -> {a} A(x - 0.5)\n\
             A(x) : x > 0 -> {other} F\nB(x) -> F {b}\nK -> F\ndecomposition:\nD(n) : n > 0 -> F(n)^D(n - 1)\n\
             interpretation:\nL(x) -> [~lance(x)] F\nB(x) -> @O(0.1)"
        );
        // A polygon has the order of its brace, whatever brackets lie within it.
        assert_same(&text, &Options::default().step(step).color_by(if by_order { "order" } else { "palette" }));
    }
}

#[test]
fn shared_membranes_and_curves_draw_what_the_flat_ones_do() {
    let copies = "system: membranes\nobjects: F A B + &\naxiom: [F A*5]\nA -> [F*2 + B*3]\nB -> [F & A] (F, out)";
    assert_same(copies, &Options::default().step(4));
    for (name, step, coloring) in [
        ("membrane-tree", 6, "palette"),
        ("membrane-tree", 5, "W"),
        ("membrane-tree", 5, "order"),
        ("koch", 5, "palette"),
        ("hilbert", 3, "palette"),
        ("two-branch", 7, "order"),
    ] {
        let text = Scene::built_in(name).unwrap().source().text.clone();
        assert_same(&text, &Options::default().step(step).color_by(coloring));
    }
}

#[test]
fn a_shared_shape_is_traced_as_the_flat_one_is() {
    let text = "axiom: F(9) A(3)\nA(s) : s > 1 -> G(s) [+A(s - 1)] B\nB -> F(2) B\nF(x) -> F(x*2)\ninterpretation:\nB -> G(7)";
    let options = Options::default().step(4);
    let (.., shared, parts) = both_ways(text, &options);
    let progress = Progress::new();
    let flat = Timeline::new(shared.scene(), &options).unwrap().at(4.0, &progress).unwrap();
    let all = &shared.trees[0].state.as_shared().unwrap().all;
    let mut segments = 0..;
    let root = parts.instances.as_ref().unwrap().root.posed();
    visit(root, &mut Vec::new(), &mut |labels, posed, form, index| {
        let site = flat.geometry.site(Shape::Segment(segments.next().unwrap()));
        let found = all.describe(&parts.site_in(labels, posed, form, index).path);
        assert_eq!(found, flat.describe(&site, &progress));
    });
    assert_eq!(segments.next(), Some(flat.geometry.segments().len()));
}

#[test]
fn what_depends_on_its_place_is_not_shared() {
    for rules in [
        "A -> F(ran(1))AA",
        "A -> FAA : 1\nA -> F : 1",
        "F < A -> FAA",
        "F A -> FAFA",
        "A -> F[A%]A",
        "A -> [FB\nB -> A]A",
        "A -> F+$AA",
        "tropism: 0.1\nA -> F+AA",
        "stems: smooth\nA -> F+AA",
        "A -> {.FB\nB -> +F}AA",
    ] {
        let scene = Scene::parse("test", &format!("axiom: FA\n{rules}")).unwrap();
        let growth = Growth::new(&scene, &Options::default().instanced(true)).unwrap();
        assert!(Plant::shared(&growth, 60, Job::for_test()).unwrap().is_none(), "{rules}");
    }
}

#[test]
fn samples_keep_the_area_and_the_colours_of_a_part() {
    let text = "steps: 30\npalette: red, blue\naxiom: A(1)\nA(s) -> !(s/99) F(s) [+(70)/A(s*0.6)] [-(50)/A(s*0.65)] ; ~leaf(s/9)";
    let plant =
        Scene::parse("test", text).unwrap().grow(&Options::default().instanced(true)).unwrap();
    let instances = plant.geometry().unwrap().instances.unwrap();
    let whole = instances.root.totals;
    let samples = instances.root.sampled(2000, &instances.meshes).shapes;
    let areas = samples.iter().map(|sample| sample.form.totals(&instances.meshes));
    let [area, stem_area] =
        areas.fold([0.0; 2], |[all, stems], own| [all + own.area, stems + own.stem_area]);
    assert!(samples.len() <= 2001 && whole.count > 2e9);
    assert!(
        (area / whole.area - 1.0).abs() < 0.03 && (stem_area / whole.stem_area - 1.0).abs() < 0.05
    );
}
