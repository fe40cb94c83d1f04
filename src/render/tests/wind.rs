//! The wind moves every primitive alike, in the shaders and in the CPU rasterizer, and culling allows for it.

use super::{
    RENDERER, TREE, blurred_difference, picture, preview, previewers_within, read, render, upload,
};
use crate::job::Progress;
use crate::picture::View;
use crate::render::{Canvas, GpuGeometry};
use crate::wind::Wind;
use crate::{Options, Scene};

const LEAVES: &str = "interpretation:\nA(s, w) -> ;(2) ~leaf(14) {.f(5)-f(5)}";

fn in_wind(plant: &GpuGeometry, view: &View) -> View {
    View { wind: Wind::new(1.0, 0.9, &plant.framing.footing, view.camera.reach), ..*view }
}

/// One leafy tree, and a few of them on hills as parts.
fn plants() -> [GpuGeometry; 2] {
    let text = format!("{}\n{LEAVES}", TREE.replace("12", "7"));
    let landscape =
        Scene::parse("test", &format!("forest: 5\nvariants: 1\nlayout: natural\n{text}"));
    let plant = landscape.unwrap().grow(&Options::default().instanced(true)).unwrap();
    [
        upload(&text),
        GpuGeometry::upload(&RENDERER.gpu, &plant.geometry().unwrap(), || true).unwrap(),
    ]
}

#[test]
fn the_rasterizer_sways_a_plant_as_the_shaders_do() {
    let plant = upload(&format!("style: ink\n{}\n{LEAVES}", TREE.replace("12", "8")));
    let calm = picture(200).view(&plant.framing);
    let windy = in_wind(&plant, &calm);
    let [shaders, software] = &mut previewers_within(usize::MAX);
    let expected = preview(shaders, &plant, &windy);
    // With a budget a little short of the shaders' cost, the rasterizer takes the surfaces too.
    let canvas = Canvas::new(&RENDERER, windy.size);
    let whole = software.draw(&RENDERER, &canvas, &plant, &windy, usize::MAX).unwrap().cost;
    for budget in [usize::MAX, whole - 1] {
        software.draw(&RENDERER, &canvas, &plant, &windy, budget).unwrap();
        let error = blurred_difference(&read(&canvas), &expected);
        let motion = blurred_difference(&read(&canvas), &preview(shaders, &plant, &calm));
        assert!(motion > 0.2 && error < motion / 3.0, "{error} and {motion}");
    }
}

#[test]
fn nothing_that_sways_into_a_tile_is_culled() {
    for plant in plants() {
        let mut calm = picture(120).style(crate::Style::Ink).view(&plant.framing);
        let tree =
            plant.geometry.trees().first().map_or(plant.geometry.extent(), |tree| tree.extent);
        calm.camera.target = tree.center().with_y(tree.max.y - 0.2 * tree.size().y).into();
        calm.camera.reach = 0.2 * f64::from(tree.size().y);
        let windy = in_wind(&plant, &calm);
        let whole = render(&plant, &windy);
        let tiled = RENDERER.render_in_tiles(&plant, &windy, 30, &Progress::default()).unwrap();
        let error = blurred_difference(&whole, &tiled);
        let motion = blurred_difference(&whole, &render(&plant, &calm));
        assert!(motion > 0.3 && error < 0.06, "{error} and {motion}");
    }
}

#[test]
fn obstacles_and_the_foot_of_a_trunk_stay_still() {
    let plant = upload(
        "style: ink\nprojection: parallel\nobstacle: box (-9, 0, -1) (-5, 10, 1)\naxiom: !(1) F(2)F(2)F(2)F(2)F(2)",
    );
    let calm = picture(100).camera(0.0, 0.0).view(&plant.framing);
    let [before, after] = [calm, in_wind(&plant, &calm)].map(|view| render(&plant, &view));
    let pairs = (0..).zip(before.pixels().iter().zip(after.pixels()));
    let changed: Vec<[u32; 2]> = pairs
        .filter(|(_, (a, b))| a[3].abs_diff(b[3]) > 64)
        .map(|(at, _)| [at % 100, at / 100])
        .collect();
    assert!(changed.len() > 20 && changed.iter().all(|&[x, y]| x > 70 && y < 85), "{changed:?}");
}
