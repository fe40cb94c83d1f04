//! Submissions are bounded by their fill, and splitting them changes no picture.

use super::{RENDERER, TREE, picture, preview, previewers, previewers_within, read, upload};
use crate::picture::{Picture, View};
use crate::render::pacer::Pacer;
use crate::render::plan::{Cursor, Part, Plan, Primitive, Tile};
use crate::render::progressive::ProgressiveRender;
use crate::render::{Canvas, GpuGeometry};

/// Returns a scene with 200 copies of some shapes, almost in one place.
fn pile(shapes: &str) -> GpuGeometry {
    upload(&format!("steps: 200\naxiom: A\nA -> [{shapes}] f(0.001) A"))
}

fn plan(plant: &GpuGeometry, view: &View) -> Plan {
    Plan::new(plant, view, Tile::whole(view), usize::MAX)
}

fn parts(plant: &GpuGeometry, plan: &Plan, budget: usize) -> Vec<Part> {
    let from = |start| plan.part(plant, start, 4, budget);
    std::iter::successors(Some(from(Cursor::default())), |part| part.next.map(from)).collect()
}

fn from_afar(mut view: View) -> View {
    view.camera.reach *= 30.0;
    view
}

#[test]
fn a_pile_of_any_primitive_is_split_when_near_and_not_when_far() {
    for (shapes, primitive, budget) in [
        ("@O(10)", Primitive::Capsules, 2_000_000),
        ("{.f(10)-f(10)}", Primitive::Triangles, 2_000_000),
        ("~disc(10)", Primitive::Organs, 2_000_000),
        ("!(0) F(10)", Primitive::Lines, 8_000),
    ] {
        let plant = pile(shapes);
        let near = picture(1000).view(&plant.framing);
        assert_eq!(parts(&plant, &plan(&plant, &from_afar(near)), budget).len(), 1, "{shapes}");

        let plan = plan(&plant, &near);
        assert!(plan.draws.len() == 1 && plan.draws[0].primitive == primitive, "{shapes}");
        let parts = parts(&plant, &plan, budget);
        assert!(parts.len() >= 4, "{shapes}: {}", parts.len());
        assert!(parts.iter().all(|part| part.cost <= budget), "{shapes}");
        assert!(parts[..parts.len() - 1].iter().all(|part| part.cost > budget / 2), "{shapes}");
        let drawn = parts.iter().flat_map(|part| part.draws[0].instances.clone());
        assert!(drawn.eq(0..200), "{shapes}");
    }
}

#[test]
fn planned_fill_is_the_area_of_the_quads() {
    let plant = upload("projection: parallel\nsteps: 200\naxiom: A\nA -> @O(10) A");
    let view = picture(1000).view(&plant.framing);
    let plan = plan(&plant, &view);
    // A fitted sphere is nine tenths as high as the picture.
    let expected = Primitive::Capsules.fill_cost(200.0 * 900.0 * 900.0, 4) as f64;
    // The first budget takes the cluster's bound, and the second measures each instance.
    for budget in [usize::MAX, 1_000_000] {
        let cost: usize = parts(&plant, &plan, budget).iter().map(|part| part.cost).sum();
        assert!((cost as f64 / expected - 1.0).abs() < 0.02, "{cost} is not {expected}");
    }
}

#[test]
fn a_shape_around_the_eye_and_the_ground_each_count_as_the_whole_tile() {
    let plant = pile("@O(10) [+(90) F(11)] &(90) F(11)");
    let mut view = Picture::new(400, 400).view(&plant.framing);
    view.camera.reach /= 100.0;
    let parts = parts(&plant, &plan(&plant, &view), 1);
    assert!(parts.iter().all(|part| part.draws.len() == 1 && part.draws[0].instances.len() == 1));
    let filling = |primitive: Primitive| {
        let whole = primitive.fill_cost(400.0 * 400.0, 4);
        let costs = whole..whole + 100;
        parts
            .iter()
            .filter(|part| part.draws[0].primitive == primitive && costs.contains(&part.cost))
            .count()
    };
    assert_eq!(filling(Primitive::Ground), 1);
    assert!(filling(Primitive::Capsules) >= 200);
}

#[test]
fn splitting_changes_no_pixel() {
    let plant = upload(&format!(
        "{}\ninterpretation:\nA(s, w) -> ; ~leaf(25) ; {{.f(9)-f(9)}}",
        TREE.replace("12", "7").replace("A(100, 20)", "@O(90) f(9) @O(90) f(9) @O(90) A(100, 20)")
    ));
    let view = Picture::new(200, 200).view(&plant.framing);
    let draws = plan(&plant, &view).draws;
    assert_eq!(draws.chunk_by(|a, b| a.primitive == b.primitive).count(), 5);

    let progressive = |budget| {
        let canvas = Canvas::new(&RENDERER, view.size);
        let mut render =
            ProgressiveRender::new(&RENDERER, &plant, &view, Tile::whole(&view)).unwrap();
        let mut with_lines = 0;
        while !render.is_finished() {
            let part = render.next_part(&plant, budget);
            with_lines += usize::from(part.draws.last().unwrap().primitive == Primitive::Lines);
            render.advance(&RENDERER, &canvas, &plant, &part, &mut Pacer::fixed(budget)).unwrap();
        }
        (read(&canvas), with_lines)
    };
    let (whole, _) = progressive(usize::MAX);
    let (split, with_lines) = progressive(150);
    assert!(with_lines > 4, "the lines of a pass were not split");
    assert!(whole.pixels() == split.pixels());

    for (mut whole, mut split) in previewers().into_iter().zip(previewers_within(100)) {
        let [whole, split] = [&mut whole, &mut split].map(|each| preview(each, &plant, &view));
        assert!(whole.pixels() == split.pixels());
    }
}

/// The rasterizer takes the line, and leaves the shaders no plan but only the spheres that it skips.
#[test]
fn a_software_preview_keeps_its_depths_between_submissions() {
    let plant = upload("palette: red, blue\naxiom: @O(2) ; f @O(2) ; f @O(2) !(0) F(3)");
    let view = picture(200).view(&plant.framing);
    let [[_, mut whole], [_, mut split]] = [previewers(), previewers_within(1)];
    assert!(
        preview(&mut whole, &plant, &view).pixels() == preview(&mut split, &plant, &view).pixels()
    );
}
