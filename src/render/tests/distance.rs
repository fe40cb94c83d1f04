//! What keeps a far plant's colour and form: thin stems, whole previews, baked shade and haze.

use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::{
    RENDERER, TREE, geometry, linear, opacities, picture, preview, previewers, read, render, upload,
};
use crate::buffer::Buffer;
use crate::expr::RandomKey;
use crate::geometry::{
    Geometry, Material, OrganMesh, Projection, Segment, StemScale, Style, Surfaces, Triangle,
};
use crate::picture::{Camera, Image, Picture, View};
use crate::render::constants::CLEAR_DEPTH;
use crate::render::lighting::Daylight;
use crate::render::{Canvas, GpuGeometry};
use crate::{Color, Options, Scene};

/// A random tree whose trunk is a chain of short segments, and whose twigs are brown among green leaves.
const LEAFY: &str = "seed: 3\nsteps: 11\npalette: #5d4a3a, #7fb542\naxiom: !(1.2) T(40) A(6, 1.2)
A(s, w) -> !(w) F(s) [+(ran(25, 45))/(137)A(s*0.8, w*0.68)] [-(ran(25, 45))/(137)A(s*0.8, w*0.68)]
decomposition:\nT(n) : n > 0 -> F(0.4) T(n - 1)
interpretation:\nA(s, w) -> ; ~leaf(1.2)";

fn uploaded(geometry: &Geometry) -> GpuGeometry {
    GpuGeometry::upload(&RENDERER.gpu, geometry, || true).unwrap()
}

/// Returns the full picture, and previews by the shaders and by the CPU rasterizer, all in full detail.
fn every_way(plant: &GpuGeometry, view: &View) -> [Image; 3] {
    let canvas = Canvas::new(&RENDERER, view.size);
    let [mut shaders, mut software] = previewers();
    let cost = shaders.draw(&RENDERER, &canvas, plant, view, usize::MAX).unwrap().cost;
    let on_gpu = read(&canvas);
    // The rasterizer takes only those surfaces that the shaders would be too slow for.
    let budget = if plant.geometry.surfaces.is_empty() { usize::MAX } else { cost / 2 };
    let drawn = software.draw(&RENDERER, &canvas, plant, view, budget).unwrap();
    assert!(drawn.cost < cost, "the rasterizer was not used");
    [render(plant, view), on_gpu, read(&canvas)]
}

/// Returns the mean linear colour of each of a square picture's tiles, of which a side has `count`.
fn tiles(image: &Image, count: usize) -> Vec<Vec3> {
    let width = image.size()[0] as usize;
    let side = width / count;
    let mut means = vec![Vec3::ZERO; count * count];
    for (at, &pixel) in image.pixels().iter().enumerate() {
        means[at / width / side * count + at % width / side] +=
            linear(pixel) / (side * side) as f32;
    }
    means
}

#[test]
fn a_small_picture_of_a_tree_agrees_with_a_large_one_shrunk() {
    let cut_out = format!("material: leaf = oak leaf\n{}", LEAFY.replace("leaf(1.2)", "leaf(2)"));
    for text in [LEAFY, &LEAFY.replace("; ~leaf(1.2)", "F(1)"), &cut_out] {
        let plant = upload(text);
        let [small, large] = [64, 384]
            .map(|side| tiles(&render(&plant, &Picture::new(side, side).view(&plant.framing)), 8));
        let squares: f32 = small.iter().zip(&large).map(|(a, b)| a.distance_squared(*b)).sum();
        let error = (squares / (3.0 * small.len() as f32)).sqrt();
        assert!(error < 0.012, "{error} for {text}");
    }
}

#[test]
fn a_line_thinner_than_a_sample_covers_its_area_at_any_slope_and_place() {
    // The ball is out of view. It makes the plant leafy, so that the line keeps its width.
    for (seed, angle) in (0..).zip([0.0, 90.0, 45.0, 20.9, 31.7, 69.1, 58.3, 26.57]) {
        let plant = upload(&format!(
            "projection: parallel\naxiom: !(0.3) [^(90) f(5) &(90) f(130) @O(9)] +({angle}) f(-90) F(180)"
        ));
        let random = |draw| RandomKey::new(seed).with(draw).uniform();
        let close = picture(200).camera(0.0, 0.0).view_height(200.0);
        let view = close.look_at([random(0), random(1), 0.0]).view(&plant.framing);
        for (way, image) in every_way(&plant, &view).iter().enumerate() {
            let share = opacities(image).sum::<f64>() / (0.3 * 180.0);
            assert!((share - 1.0).abs() < 0.1, "{share} at {angle} degrees, way {way}");
        }
    }
}

#[test]
fn a_bare_line_figure_stays_visible_at_any_size() {
    for width in [0.0, 0.5] {
        let plant = upload(&format!("width: {width}\naxiom: F(1000) +(90) F(1000) +(110) F(500)"));
        for side in [24, 200] {
            let view = picture(side).view(&plant.framing);
            let length = 2500.0 / (view.camera.reach * view.pixel_size());
            for image in every_way(&plant, &view) {
                let drawn_width = opacities(&image).sum::<f64>() / length;
                assert!((0.7..1.1).contains(&drawn_width), "{drawn_width} at {side} pixels");
            }
        }
    }
}

#[test]
fn the_stem_scale_is_that_of_one_tree_and_follows_its_size() {
    let of = |options| {
        let scene = Scene::parse("test", TREE).unwrap();
        StemScale::of(&scene.grow(&options).unwrap().geometry().unwrap())
    };
    let one = of(Options::default());
    let larger = StemScale::of(&geometry(&TREE.replace("A(100, 20)", "A(1e12, 2e11)")));
    for found in [of(Options::default().forest(9)), larger.scaled(1e-10)] {
        let ratios = [found.finest / one.finest, found.widest_bare / 20.0, found.limb / one.limb];
        assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.01), "{found:?} {one:?}");
    }
    assert_eq!(StemScale::of(&geometry(&LEAFY.replace("leaf(1.2)", "leaf(2)"))).widest_bare, 0.0);
}

#[test]
fn a_preview_keeps_every_trunk_whole() {
    let scene = Scene::parse("test", &format!("layout: row\n{LEAFY}")).unwrap();
    let plant = uploaded(&scene.grow(&Options::default().forest(6)).unwrap().geometry().unwrap());
    let view = Picture::new(640, 160).background(Color::TRANSPARENT).view(&plant.framing);
    let canvas = Canvas::new(&RENDERER, view.size);
    for (budget, mut previewer) in [20_000, 3_000].into_iter().zip(previewers()) {
        let whole = preview(&mut previewer, &plant, &view);
        let drawn = previewer.draw(&RENDERER, &canvas, &plant, &view, budget).unwrap();
        assert!(drawn.instances < plant.instances() / 8, "{drawn:?}");
        let image = read(&canvas);
        for tree in plant.geometry.trees() {
            for height in 1..15 {
                let at = view.project(tree.planting.root + Vec3::Y * height as f32).unwrap();
                let first = at.y as usize * 640 + at.x as usize - 6;
                let ink = |image: &Image| opacities(image).skip(first).take(13).sum::<f64>();
                assert!(ink(&whole) > 0.0 && ink(&image) == ink(&whole), "at {at} in {drawn:?}");
            }
        }
    }
}

#[test]
fn a_preview_keeps_the_coverage_of_a_crown_of_balls() {
    let plant = upload(
        &LEAFY
            .replace("steps: 11", "steps: 13")
            .replace("~leaf(1.2)", "f(4) @O(0.06)")
            .replace("F(s)", "f(s)"),
    );
    let view = picture(200).view(&plant.framing);
    let canvas = Canvas::new(&RENDERER, view.size);
    let full: f64 = opacities(&render(&plant, &view)).sum();
    for (budget, mut previewer) in [2_500, 500].into_iter().zip(previewers()) {
        let drawn = previewer.draw(&RENDERER, &canvas, &plant, &view, budget).unwrap();
        let share = opacities(&read(&canvas)).sum::<f64>() / full;
        assert!(
            drawn.instances < plant.instances() / 3 && (0.8..1.25).contains(&share),
            "{share} {drawn:?}"
        );
    }
}

/// The error that each of [`every_way`] may make in baked shade. A sample of the CPU rasterizer has one level
/// for the shade and for the way that a surface faces, and cannot tell them apart.
const SHADE_BOUNDS: [f32; 3] = [0.04, 0.04, 0.17];

/// Returns the light of a studio surface with this green, once baked shade has replaced a share of its
/// `plain` light with what its neighbours scatter.
fn darkened(plain: f32, green: u8, darkness: f32) -> f32 {
    let scatter = Daylight::new(&picture(1).view(&upload("axiom: F").framing)).scatter_color.y;
    plain * (1.0 - darkness) + darkness * scatter * linear([green; 4]).y.powi(2)
}

/// Returns the mean linear colour of the opaque pixels.
fn mean_color(image: &Image) -> Vec3 {
    let opaque: Vec<_> = image.pixels().iter().filter(|pixel| pixel[3] == u8::MAX).collect();
    opaque.iter().map(|&&pixel| linear(pixel)).sum::<Vec3>() / opaque.len() as f32
}

#[test]
fn baked_shade_darkens_every_primitive_and_keeps_its_colour() {
    let own_color = OrganMesh::of_triangles(&[Triangle::flat([Vec3::ZERO, Vec3::X, Vec3::Y], 1)]);
    let dots = format!("!(0.7) {}", "F(2) f(-2) -(90) f(0.5) +(90) ".repeat(64));
    // A capsule goes to the rasterizer only beside a line.
    for (shape, mesh) in [
        ("!(9) F(40) !(0) f(99) F", None),
        ("!(1.8) F(40)", None),
        (&dots, None),
        ("{.f(30)-f(30)}", None),
        ("~leaf(40)", None),
        ("~leaf(40)", Some(Arc::new(own_color))),
    ] {
        let [plain, shaded] = [0, 40].map(|darkness| {
            // A vertex that has a colour of its own ignores the organ's.
            let color = i32::from(mesh.is_none()) + (darkness << 9);
            let mut geometry = geometry(&format!(
                "projection: parallel\npalette: red, #30b040, blue\naxiom: ;({color}) {shape}"
            ));
            geometry.look.has_baked_shade = true;
            geometry.look.materials =
                vec![Material { translucency: Some(0.0), ..Material::default() }; 3];
            if let Some(mesh) = &mesh {
                Arc::make_mut(&mut geometry.surfaces).batches[0].mesh = mesh.clone();
            }
            // A flat figure has no shadow maps, so the baked shade dims the sun too.
            let mut plant = uploaded(&geometry);
            plant.framing.is_flat = true;
            let view = picture(100).camera(0.0, 0.0).look_at([0.5, 10.0, 0.0]).view_height(100.0);
            // The fog is black, so it keeps the ratio of two lights.
            let view = View {
                background: Color::TRANSPARENT,
                style: Style::Dark,
                ..view.view(&plant.framing)
            };
            every_way(&plant, &view).map(|image| mean_color(&image))
        });
        for ((plain, shaded), bound) in plain.into_iter().zip(shaded).zip(SHADE_BOUNDS) {
            let is_green = shaded.y > 4.0 * shaded.x.max(shaded.z);
            assert!(
                is_green && (shaded.y - darkened(plain.y, 0xb0, 0.625)).abs() < bound * plain.y,
                "{shaded} of {plain}: {shape}"
            );
        }
    }
}

fn geometry_of(stems: &[Segment], triangles: Vec<Triangle>) -> Geometry {
    let mut segments = Buffer::blank(stems.len()).unwrap();
    segments.copy_from_slice(stems);
    Geometry::new(segments, Buffer::default(), Surfaces { triangles, ..Surfaces::default() })
}

#[test]
fn the_darkness_of_corners_is_interpolated_across_a_triangle() {
    let [plain, shaded] = [0.0, 1.0].map(|rate| {
        // The normals are against the winding, which puts the corners in another order.
        let corners = [Vec3::ZERO, Vec3::X * 127.0, Vec3::Y * 127.0];
        let triangle =
            Triangle::shaded(corners.map(|at| (at, Vec3::NEG_Z, at.x * rate / 128.0)), 2);
        let plant = uploaded(&geometry_of(&[], vec![triangle]));
        let view = picture(128).camera(0.0, 0.0).look_at([64.0, 64.0, 0.0]).view_height(128.0);
        every_way(&plant, &view.view(&plant.framing))
    });
    for ((plain, shaded), bound) in plain.iter().zip(&shaded).zip(SHADE_BOUNDS) {
        for x in [4, 40, 100] {
            let [plain, shaded] =
                [plain, shaded].map(|image| linear(image.pixels()[120 * 128 + x]).y);
            assert!(
                (shaded - darkened(plain, 0xb5, x as f32 / 128.0)).abs() < bound * plain,
                "{shaded} of {plain} at {x}"
            );
        }
    }
}

/// Black shapes on white, each over the centre of one pixel, from beside the eye to 20,000 times as far.
#[test]
fn haze_follows_the_distance_from_the_eye() {
    const DISTANCES: [f32; 6] = [0.5, 4.0, 30.0, 250.0, 2000.0, 10_000.0];
    let camera = Camera { reach: 1.0, target: DVec3::new(0.0, 0.0, -4.0), ..Camera::default() };
    let pixel_at = |index: usize| [20 + 72 * index, 20];
    let place = |index: usize, distance: f32| {
        let [x, y] = pixel_at(index).map(|at| at as f32 + 0.5);
        let per_pixel = camera.convergence() as f32 / 50.0;
        let ray = Vec3::new((x - 200.0) * per_pixel, (50.0 - y) * per_pixel, -1.0);
        (ray.normalize() * distance, per_pixel * distance / ray.length())
    };
    // Each hides a red one that is only a little farther. The last pair is behind the eye.
    let places = (0..).zip(DISTANCES).chain([(0, -50.0)]).flat_map(|(index, distance)| {
        [(place(index, distance), 0), (place(index, 1.01 * distance), 1)]
    });
    let stems = |width: f32| {
        let stem = |((at, pixel), color): ((Vec3, f32), i16)| {
            Segment::new(
                at - Vec3::Y * 8.0 * pixel,
                at + Vec3::Y * 8.0 * pixel,
                width * pixel.abs(),
                color,
            )
        };
        geometry_of(&places.clone().map(stem).collect::<Vec<_>>(), Vec::new())
    };
    let triangles = places.clone().map(|((at, pixel), color)| {
        Triangle::flat(
            [Vec3::Y, Vec3::X - Vec3::Y, -Vec3::X - Vec3::Y].map(|to| at + 9.0 * pixel * to),
            color,
        )
    });
    for mut geometry in [stems(1.9), stems(4.0), geometry_of(&[], triangles.collect())] {
        geometry.look.palette = vec![Color::rgb(0, 0, 0), Color::rgb(255, 0, 0)];
        let mut plant = uploaded(&geometry);
        let white = Picture::new(400, 100).background(Color::rgb(255, 255, 255));
        let view = View { camera, ..white.view(&plant.framing) };
        for haze in [5.0, 300.0, 8000.0] {
            plant.geometry.look.haze = Some(haze.into());
            for (way, image) in every_way(&plant, &view).iter().enumerate() {
                for (index, distance) in DISTANCES.into_iter().enumerate() {
                    let [x, y] = pixel_at(index);
                    let found = linear(image.pixels()[y * 400 + x]);
                    let depth = distance / haze;
                    let error = (found - (1.0 - (-depth * depth / (depth + CLEAR_DEPTH)).exp()))
                        .abs()
                        .max_element();
                    assert!(error < 0.025, "{found} at {distance} in {haze}, way {way}");
                }
            }
        }
    }
}

#[test]
fn there_is_no_haze_in_a_parallel_projection_or_in_ink() {
    let mut plant = upload(&TREE.replace("12", "5"));
    for picture in [picture(64).projection(Projection::Parallel), picture(64).style(Style::Ink)] {
        let [clear, hazy] = [None, Some(1.0)].map(|haze| {
            plant.geometry.look.haze = haze;
            render(&plant, &picture.view(&plant.framing))
        });
        assert!(clear.pixels() == hazy.pixels());
    }
}
