//! Shadows and sky light, against closed forms.

use std::f32::consts::PI;

use glam::Vec3;

use super::{RENDERER, linear, preview, previewers, render, upload};
use crate::geometry::{DARKEST, Projection, Style};
use crate::picture::{Image, Picture, View};
use crate::render::GpuGeometry;
use crate::render::constants::TRANSMITTED_COLOR;
use crate::render::lighting::Daylight;
use crate::{Color, Options, Scene};

/// A grey, matt floor of radius 12. The turtle is left in its middle, heading up.
const FLOOR: &str =
    "palette: #909090\nmaterial: 0 = roughness 1, translucency 0\naxiom: [&(90) ~disc(24)]";

/// A picture of 160 by 160 pixels from straight above, which spans `side` around a point of the floor.
fn from_above(x: f64, side: f64) -> Picture {
    let picture =
        Picture::new(160, 160).background(Color::TRANSPARENT).projection(Projection::Parallel);
    picture.camera(0.0, 90.0).look_at([x, 0.0, 0.0]).view_height(side)
}

/// The mean green of the five pixels around a point, up and down the picture.
fn light_at(image: &Image, view: &View, point: Vec3) -> f32 {
    let [x, y] = view.project(point).unwrap().to_array().map(|at| at as usize);
    (y - 2..=y + 2).map(|y| linear(image.pixels()[y * 160 + x]).y).sum::<f32>() / 5.0
}

/// The area of the floor that is nearer to the light in the middle of a shadow than to that in the open.
fn shadow_area(image: &Image, view: &View, middle: Vec3, open: Vec3) -> f32 {
    let [dark, lit] = [middle, open].map(|point| light_at(image, view, point));
    assert!(dark < 0.6 * lit, "{dark} and {lit}");
    let is_dark = |pixel: &&[u8; 4]| linear(**pixel).y < dark.midpoint(lit);
    image.pixels().iter().filter(is_dark).count() as f32 * (view.camera.reach as f32 / 80.0).powi(2)
}

/// Each caster is 6 above the floor. The sun is 45 degrees high in -x, so it is out of view.
#[test]
fn every_primitive_casts_the_shadow_that_geometry_gives_at_rest_and_in_a_preview() {
    let slant = 2f32.sqrt();
    for (caster, area) in [
        ("@O(1.5)", PI * 1.5 * 1.5 * slant),
        ("&(90) ~disc(4)", PI * 4.0),
        ("&(90) f(-1) -(90) f(1) +(90) {.f(2)+(90)f(2)+(90)f(2)}", 4.0),
        ("&(90) f(-1.5) !(1) F(3)", (3.0 + PI / 4.0) * slant),
    ] {
        // The line makes a software preview use its own rasterizer.
        let plant = upload(&format!("{FLOOR} [&(90) f(4) -(90) f(6) !(0) F(0.01)] f(6) {caster}"));
        let view = from_above(6.0, 7.0).sun(-90.0, 45.0).view(&plant.framing);
        let at_rest = render(&plant, &view);
        let [on_gpu, on_cpu] = previewers().each_mut().map(|each| preview(each, &plant, &view));
        for (way, image) in [at_rest, on_gpu, on_cpu].iter().enumerate() {
            let found = shadow_area(image, &view, Vec3::X * 6.0, Vec3::X * 9.0);
            assert!(
                (found / area - 1.0).abs() < 0.08,
                "{found} is not {area}: {caster}, way {way}"
            );
        }
    }
}

/// Under a straight edge, the share of the sun that shows is a segment of its disc. The sun is overhead,
/// and the camera looks in under the roof.
#[test]
fn a_penumbra_is_a_segment_of_the_suns_disc_and_widens_with_distance() {
    for (height, passes, bound) in [(4.0, 4, 0.1), (12.0, 4, 0.1), (12.0, 36, 0.05)] {
        let roof = "&(90) f(-3) {.f(6)+(90)f(3)+(90)f(6)}";
        let plant = upload(&format!("{FLOOR} f({height}) {roof}"));
        let radius = height * Daylight::new(&from_above(0.0, 1.0).view(&plant.framing)).sun_spread;
        let picture = from_above(0.0, f64::from(7.0 * radius)).camera(0.0, 30.0).quality(passes);
        let view = picture.sun(0.0, 90.0).view(&plant.framing);
        let image = render(&plant, &view);
        let across = |share: f32| light_at(&image, &view, Vec3::X * share * radius);
        let [dark, lit] = [-1.5, 1.5].map(across);
        assert!(dark < 0.6 * lit, "{dark} and {lit}");
        for share in [-0.8f32, -0.5, 0.0, 0.5, 0.8] {
            let segment = 0.5 + (share.asin() + share * (1.0 - share * share).sqrt()) / PI;
            let found = (across(share) - dark) / (lit - dark);
            assert!(
                (found - segment).abs() < bound,
                "{found} is not {segment}, at {height} in {passes}"
            );
        }
    }
}

/// Straight below a disc of radius r at height h, it hides r² / (r² + h²) of an even sky.
#[test]
fn sky_light_converges_to_the_form_factor_of_a_disc() {
    for radius in [2.0f32, 4.0] {
        let plant = upload(&format!("{FLOOR} f(3) &(90) ~disc({})", 2.0 * radius));
        // The sun is on the horizon, and so gives the floor nothing.
        let picture = from_above(0.0, 24.0).camera(0.0, 20.0).sun(0.0, 0.0).quality(64);
        let view = picture.view(&plant.framing);
        let image = render(&plant, &view);
        let found = light_at(&image, &view, Vec3::ZERO);

        let Daylight { sky_color, fill_color, scatter_color, .. } = Daylight::new(&view);
        let color = Color::rgb(0x90, 0x90, 0x90).linear()[1];
        let up = view.camera.axes().row(1).as_vec3();
        let open =
            sky_color.y + fill_color.y * up.dot(crate::render::constants::FILL_LIGHT).max(0.0);
        let hidden = (1.0 - DARKEST) * radius * radius / (radius * radius + 9.0);
        let expected = color * (open * (1.0 - hidden) + scatter_color.y * color * hidden);
        assert!((found / expected - 1.0).abs() < 0.1, "{found} is not {expected} under {radius}");
    }
}

#[test]
fn a_leaf_glows_when_lit_from_behind_unless_it_is_opaque_or_in_shadow() {
    let seen = |material: &str, more: &str, sun: f64| {
        let plant = upload(&format!(
            "palette: #909090\nmaterial: 0 = roughness 1, {material}\naxiom: ~disc(2) [&(90) f(-9) @O(0.1)] {more}"
        ));
        let view = from_above(0.0, 3.0).camera(180.0, 0.0).sun(sun, 0.0).view(&plant.framing);
        (light_at(&render(&plant, &view), &view, Vec3::X * 0.5), Daylight::new(&view).sun_color.y)
    };
    let (edge_on, sun) = seen("translucency 1", "", 90.0);
    let expected = Color::rgb(0x90, 0x90, 0x90).linear()[1] * sun * TRANSMITTED_COLOR.y;
    let glow = seen("translucency 1", "", 0.0).0 - edge_on;
    assert!((glow / expected - 1.0).abs() < 0.1, "{glow} is not {expected}");
    assert!(seen("translucency 0", "", 0.0).0 < edge_on);
    assert!(seen("translucency 1", "&(90) f(-5) @O(2)", 0.0).0 < 1.05 * edge_on);
}

#[test]
fn ink_ignores_the_sun() {
    let plant = upload(&format!("{FLOOR} f(6) @O(1.5)"));
    let [left, right] = [-90.0, 90.0].map(|azimuth| {
        render(
            &plant,
            &Picture::new(64, 64)
                .style(Style::Ink)
                .sun(azimuth, 45.0)
                .quality(9)
                .view(&plant.framing),
        )
    });
    assert!(left.pixels() == right.pixels());
}

/// Parts are drawn through a cut, in a frame of its own, and so are their maps.
#[test]
fn a_forest_of_parts_has_the_shadows_of_the_same_forest_listed() {
    let scene = Scene::parse("test", "forest: 9\nvariants: 1\naxiom: !(1) F(6) @O(2)").unwrap();
    let [listed, parts] = [false, true].map(|is_instanced| {
        let geometry =
            scene.grow(&Options::default().instanced(is_instanced)).unwrap().geometry().unwrap();
        assert_eq!(geometry.instances.is_some(), is_instanced);
        GpuGeometry::upload(&RENDERER.gpu, &geometry, || true).unwrap()
    });
    let picture =
        Picture::new(200, 200).style(Style::Outdoors).camera(30.0, 50.0).view_height(16.0);
    let view = |azimuth| picture.sun(azimuth, 30.0).view(&listed.framing);
    let expected = render(&listed, &view(100.0));
    let [same, other] =
        [100.0, 160.0].map(|azimuth| super::difference(&expected, &render(&parts, &view(azimuth))));
    assert!(same < 0.01 && other > 3.0 * same, "{same} and {other}");
}
