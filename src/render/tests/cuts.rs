//! Compares pictures of parts with their reference: the same shapes, listed.

use glam::{DVec2, DVec3};

use super::{RENDERER, blurred_difference, opacities, picture, previewers, read, render};
use crate::geometry::Projection;
use crate::picture::{Image, Picture, View};
use crate::render::cut::Cut;
use crate::render::plan::Tile;
use crate::render::{Canvas, GpuGeometry};
use crate::{Options, Scene};

const TREE: &str = "axiom: A(100, 20)\nA(s, w) -> !(w) F(s) [+(30)/(137)A(s*0.75, w*0.7)] [-(35)/(137)A(s*0.8, w*0.7)]";
const KOCH: &str = "angle: 60\nheading: 0\naxiom: F\nF -> F+F--F+F";

fn upload(text: &str, options: &Options) -> GpuGeometry {
    let geometry = Scene::parse("test", text).unwrap().grow(options).unwrap().geometry().unwrap();
    assert_eq!(geometry.instances.is_some(), options.is_instanced, "{text}");
    GpuGeometry::upload(&RENDERER.gpu, &geometry, || true).unwrap()
}

/// Returns the plant listed, and as parts, which a small memory limit brings about.
fn both_ways(text: &str, options: Options) -> [GpuGeometry; 2] {
    [upload(text, &options), upload(text, &options.instanced(true).max_memory(4 << 20))]
}

fn cut(plant: &GpuGeometry, view: &View, budget: usize) -> Cut {
    Cut::new(&RENDERER.gpu, plant, view, Tile::whole(view), budget).unwrap().unwrap()
}

#[test]
fn parts_give_the_picture_that_lists_do() {
    let leafy = format!("{TREE}\ninterpretation:\nA(s, w) -> ;(2) ~leaf(9) {{.f(3)-f(3)}}");
    for (text, step) in [(TREE, 15), (&leafy, 13), (KOCH, 8)] {
        let [listed, parts] = both_ways(text, Options::default().step(step));
        for seed in 0..3 {
            let random = |draw| crate::expr::RandomKey::new(seed).with(draw).uniform();
            let mut view = Picture::new(160, 160)
                .camera(80.0 * random(0), 40.0 * random(1))
                .view(&listed.framing);
            view.camera.zoom(
                1.0 + (seed * seed) as f64,
                DVec2::new(0.1, 0.2),
                listed.geometry.reaches(),
            );
            let found = blurred_difference(&render(&listed, &view), &render(&parts, &view));
            // A cut picks each leaf's level of detail, and so how sharp the shadows on it are.
            let bound = if text == leafy { 0.14 } else { 0.08 };
            assert!(found < bound, "seed {seed}: {found} for {text}");
        }
    }
}

#[test]
fn a_cut_keeps_to_its_budget_and_to_the_coverage_of_every_tile() {
    let leafy = format!("{TREE}\ninterpretation:\nA(s, w) -> ~leaf(4)");
    for text in [TREE, &leafy] {
        let [listed, parts] = both_ways(text, Options::default().step(16));
        let view = picture(240).view(&listed.framing);
        let full = render(&listed, &view);
        let Cut { plant, view } = cut(&parts, &view, 12_000);
        assert!((5_000..13_000).contains(&plant.instances()), "{}", plant.instances());
        let canvas = Canvas::new(&RENDERER, view.size);
        for mut previewer in previewers() {
            previewer.draw(&RENDERER, &canvas, &plant, &view, 0).unwrap();
            let [mean, worst] = read(&canvas).coverage_error(&full);
            assert!(mean < 0.07 && worst < 0.35, "{mean} and {worst} for {text}");
        }
    }
}

/// The curve is self-similar about its peak, so 3¹⁹ times into step 25 it looks as 3 times into step 7.
#[test]
fn a_billion_times_into_a_curve_it_is_as_sharp_as_ever() {
    let at_peak = |step: u32, is_instanced: bool, shift: f64| -> Image {
        let plant = upload(KOCH, &Options::default().step(step).instanced(is_instanced));
        let length = 3f64.powi(step as i32);
        let peak = [0.5 * length + shift, length * 3f64.sqrt() / 6.0, 0.0];
        let view = picture(200).look_at(peak).view_height(400.0).view(&plant.framing);
        render(&plant, &view)
    };
    let near = at_peak(7, false, 0.0);
    assert!(opacities(&near).sum::<f64>() > 500.0);
    for shift in [0.0, 1e-3] {
        let [mean, worst] = at_peak(25, true, shift).coverage_error(&near);
        assert!(mean < 0.01 && worst < 0.03, "{mean} and {worst}");
    }
}

#[test]
fn a_click_finds_the_same_shape_among_parts() {
    let [listed, parts] = both_ways(&TREE.replace("w*0.7", "w*0.8"), Options::default().step(14));
    let mut view = picture(400).view(&listed.framing);
    view.camera.zoom(6.0, DVec2::new(0.1, 0.3), listed.geometry.reaches());
    let mut hits = 0;
    for index in 0..100 {
        let at = DVec2::new((index % 10).into(), (index / 10).into()) / 5.0 - 0.9;
        let [expected, found] =
            [&listed, &parts].map(|plant| view.pick(plant, at).map(|hit| hit.point));
        assert_eq!(expected.is_some(), found.is_some(), "{at}");
        assert!(
            expected.zip(found).is_none_or(|(a, b)| a.distance(b) < 0.01),
            "{expected:?} {found:?}"
        );
        hits += usize::from(found.is_some());
    }
    assert!(hits > 50);
}

#[test]
fn the_ground_of_a_landscape_has_no_holes_and_reaches_the_horizon() {
    let options = Options::default().step(4).forest(300).variants(2).layout(crate::Layout::Natural);
    let plant = upload(TREE, &options.instanced(true));
    let hills = plant.geometry.terrain().unwrap().hills;
    for (elevation, height) in [(0.0, 0.1), (20.0, 3.0), (90.0, 40.0)] {
        let mut view = picture(160).camera(40.0, elevation).view(&plant.framing);
        assert_eq!(view.camera.projection, Projection::Wide);
        view.camera.reach = 0.3 * hills.tree_height;
        view.camera.target += DVec3::Y * height * hills.tree_height - view.camera.eye();
        let ink: Vec<f64> = opacities(&render(&plant, &view)).collect();
        let horizon = 80.0 - 80.0 * elevation.to_radians().tan() / view.camera.convergence();
        let below = 160 * (horizon + 16.0).max(0.0) as usize;
        assert!(ink[below..].iter().all(|&opacity| opacity > 0.99), "at {elevation}");
        assert!(elevation > 30.0 || ink[..160].contains(&0.0));
    }
}
