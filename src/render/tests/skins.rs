//! Compares pictures of stems that have bark with their reference: the same stems as capsules.

use glam::{DVec2, DVec3};

use super::{RENDERER, TREE, picture, preview, previewers, render, upload};
use crate::geometry::Style;
use crate::picture::View;
use crate::render::GpuGeometry;
use crate::render::cut::Cut;
use crate::render::plan::{Plan, Tile};
use crate::{Layout, Options, Scene};

const BARK: &str = "material: 0 = bark";

fn skin_triangles(plant: &GpuGeometry, view: &View) -> usize {
    let plan = Plan::new(plant, view, Tile::whole(view), usize::MAX);
    plan.skins.iter().map(|batch| batch.triangles * batch.instances.len()).sum()
}

#[test]
fn a_skin_covers_what_its_capsules_would_at_any_distance() {
    let tree =
        TREE.replace("steps: 12", "steps: 7").replace("axiom:", "axiom: f").replace("20)", "12)");
    let [plain, skinned] = ["", BARK].map(|material| upload(&format!("{material}\n{tree}")));
    for zoom in [1.0, 2.5, 7.0] {
        let mut view = picture(240).camera(30.0, 10.0).view(&plain.framing);
        view.camera.zoom(zoom, DVec2::new(0.0, -0.1), plain.geometry.reaches());
        assert!(skin_triangles(&skinned, &view) > 0);
        let expected = render(&plain, &view);
        let previews = previewers().map(|mut previewer| preview(&mut previewer, &skinned, &view));
        for image in previews.into_iter().chain([render(&skinned, &view)]) {
            let [mean, worst] = image.coverage_error(&expected);
            assert!(mean < 0.12 && worst < 0.5, "{mean} and {worst} at {zoom}");
        }
    }
}

#[test]
fn a_far_tree_has_no_skin_and_neither_has_one_in_ink() {
    let plant = upload(&format!("{BARK}\n{TREE}"));
    let near = picture(400).view(&plant.framing);
    assert!(skin_triangles(&plant, &near) > 0);
    assert_eq!(skin_triangles(&plant, &picture(40).view(&plant.framing)), 0);
    let ink = View { style: Style::Ink, ..near };
    assert_eq!(render(&plant, &ink).pixels(), render(&upload(TREE), &ink).pixels());
}

#[test]
fn the_near_trees_of_a_landscape_have_skins_in_place_of_segments() {
    let options = Options::default().step(4).forest(300).variants(2).layout(Layout::Natural);
    let [plain, skinned] = ["", BARK].map(|material| {
        let scene = Scene::parse("test", &format!("{material}\n{TREE}")).unwrap();
        let geometry = scene.grow(&options.clone().instanced(true)).unwrap().geometry().unwrap();
        GpuGeometry::upload(&RENDERER.gpu, &geometry, || true).unwrap()
    });
    let mut view = picture(200).camera(40.0, 5.0).view(&plain.framing);
    let root = glam::Vec3::from(plain.geometry.trees()[0].root()).as_dvec3();
    view.camera.target = root + 90.0 * DVec3::Y;
    view.camera.reach = 120.0;
    let [plain_cut, cut] = [&plain, &skinned].map(|plant| {
        Cut::new(&RENDERER.gpu, plant, &view, Tile::whole(&view), 1 << 20).unwrap().unwrap()
    });
    assert!(skin_triangles(&cut.plant, &cut.view) > 0);
    let [all, left] = [plain_cut, cut].map(|cut| cut.plant.geometry.segments().len());
    assert!(0 < left && left < all, "{left} of {all}");
    let [mean, _] = render(&skinned, &view).coverage_error(&render(&plain, &view));
    assert!(mean < 0.03, "{mean}");
    let [expected, found] = [&plain, &skinned].map(|plant| view.pick(plant, DVec2::ZERO).unwrap());
    assert_eq!(expected.point, found.point);
}
