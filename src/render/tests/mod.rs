mod cuts;
mod distance;
mod failures;
mod hardware;
mod light;
mod materials;
mod shaders;
mod skins;
mod submissions;
mod wind;

use std::sync::LazyLock;

use super::pacer::Pacer;
use super::plan::{Draw, Primitive, Tile};
use super::preview::{Previewer, ShaderPreviewer, SoftwarePreviewer};
use super::progressive::ProgressiveRender;
use super::{Canvas, GpuGeometry, Renderer};
use crate::geometry::{Geometry, Projection, Shape};
use crate::job::Progress;
use crate::picture::{Image, Picture, View};
use crate::{Color, ErrorKind, Options, Scene};

static RENDERER: LazyLock<Renderer> =
    LazyLock::new(|| Renderer::new().expect("these tests need a graphics adapter"));

const TREE: &str = "steps: 12\naxiom: A(100, 20)\nA(s, w) -> !(w) F(s) [+(30)/(137)A(s*0.8, w*0.7)] [-(30)/(137)A(s*0.8, w*0.7)]";

fn geometry(text: &str) -> Geometry {
    Scene::parse("test", text).unwrap().grow(&Options::default()).unwrap().geometry().unwrap()
}

fn upload(text: &str) -> GpuGeometry {
    GpuGeometry::upload(&RENDERER.gpu, &geometry(text), || true).unwrap()
}

fn picture(side: u32) -> Picture {
    Picture::new(side, side).background(Color::TRANSPARENT)
}

fn opacities(image: &Image) -> impl Iterator<Item = f64> {
    image.pixels().iter().map(|pixel| f64::from(pixel[3]) / 255.0)
}

fn linear(pixel: [u8; 4]) -> glam::Vec3 {
    glam::Vec3::from_slice(&Color::rgb(pixel[0], pixel[1], pixel[2]).linear())
}

fn read(canvas: &Canvas) -> Image {
    canvas.read(&RENDERER.gpu).unwrap()
}

fn render(plant: &GpuGeometry, view: &View) -> Image {
    RENDERER.render_to_image(plant, view, &Progress::default()).unwrap()
}

/// Returns the previewer for a GPU, and the one for a software adapter.
fn previewers() -> [Box<dyn Previewer>; 2] {
    previewers_within(usize::MAX)
}

/// As [`previewers`], with this budget for each submission.
fn previewers_within(budget: usize) -> [Box<dyn Previewer>; 2] {
    [
        Box::new(ShaderPreviewer { pacer: Pacer::fixed(budget) }),
        Box::new(SoftwarePreviewer::new(&RENDERER.gpu, Pacer::fixed(budget))),
    ]
}

/// Returns a preview with no limit on its cost.
fn preview(previewer: &mut Box<dyn Previewer>, plant: &GpuGeometry, view: &View) -> Image {
    let canvas = Canvas::new(&RENDERER, view.size);
    previewer.draw(&RENDERER, &canvas, plant, view, usize::MAX).unwrap();
    read(&canvas)
}

/// The mean difference of all channels, where either picture has ink, as a share of full scale.
fn difference(a: &Image, b: &Image) -> f64 {
    let inked: Vec<_> =
        a.pixels().iter().zip(b.pixels()).filter(|(a, b)| a[3] > 0 || b[3] > 0).collect();
    let weighted = |pixel: &[u8; 4], channel: usize| {
        f64::from(pixel[channel]) * if channel == 3 { 1.0 } else { f64::from(pixel[3]) / 255.0 }
    };
    let total: f64 = inked
        .iter()
        .flat_map(|(a, b)| {
            (0..4).map(|channel| (weighted(a, channel) - weighted(b, channel)).abs())
        })
        .sum();
    total / (inked.len() as f64 * 4.0 * 255.0)
}

#[test]
fn shapes_cover_the_area_that_arithmetic_gives() {
    use std::f64::consts::PI;
    let sine = 0.1f64;
    // The hull of circles of radius 2 and 1, ten apart, less the cap that the thin stem hides.
    let tapered = 4.0 * (PI / 2.0 + sine.asin())
        + 30.0 * (1.0 - sine * sine).sqrt()
        + (PI / 2.0 - sine.asin());
    for (axiom, angles, area) in [
        ("@O(3)", [0.0, 0.0], 9.0 * PI),
        ("!(2) +(30) F(10)", [0.0, 0.0], 20.0 + PI),
        ("!(2) F(10)", [0.0, 60.0], 10.0 + PI),
        ("!(2) F(10)", [0.0, 90.0], PI),
        ("!(4) F(10) !(2) F(5)", [0.0, 0.0], tapered + 10.0),
        ("{.f(3)-f-f(2)+f(2)-f-f(3)}", [180.0, 0.0], 5.0),
        ("~disc(4, 2, 1)", [0.0, 60.0], PI),
    ] {
        let plant = upload(&format!("projection: parallel\naxiom: {axiom}"));
        let view = picture(200).camera(angles[0], angles[1]).view(&plant.framing);
        let covered =
            opacities(&render(&plant, &view)).sum::<f64>() * (view.camera.reach / 100.0).powi(2);
        assert!((covered / area - 1.0).abs() < 0.01, "{axiom}: {covered} is not {area}");
    }
}

#[test]
fn a_polygon_is_lit_from_both_sides_and_the_later_hides_the_earlier() {
    let geometry = geometry("palette: red, blue\naxiom: [{.f-f-f}] ; {.f-f-f}");
    for azimuth in [0.0, 30.0, 180.0] {
        let image = RENDERER.render(&geometry, &picture(64).camera(azimuth, 0.0)).unwrap();
        assert!(
            image
                .pixels()
                .iter()
                .all(|&[red, _, blue, alpha]| alpha < 255 || (blue > 180 && red < 90)),
            "{azimuth}"
        );
    }
}

#[test]
fn picking_meets_a_surface_and_not_the_ball_around_it() {
    let plant = upload("projection: parallel\naxiom: {.f(2)-f(2)} ^(90) f &(90) ~disc(0.5)");
    let view = picture(100).camera(0.0, 0.0).view(&plant.framing);
    let pick = |x, y| {
        view.pick(&plant, view.camera.to_view(glam::Vec3::new(x, y, 0.0)).truncate())
            .map(|hit| hit.site.shape)
    };
    assert_eq!(
        [pick(0.3, 1.5), pick(1.9, 1.95), pick(1.2, 0.8)],
        [Some(Shape::Triangle(0)), Some(Shape::Organ(0, 0)), None]
    );
}

#[test]
fn a_twig_of_no_width_has_no_gaps() {
    let image =
        RENDERER.render(&geometry("width: 0\naxiom: +(20) F(1000)"), &picture(200)).unwrap();
    let rows: Vec<f64> =
        opacities(&image).collect::<Vec<_>>().chunks(200).map(|row| row.iter().sum()).collect();
    assert!(rows[12..188].iter().all(|&ink| ink > 0.6), "{rows:?}");
}

#[test]
fn the_nearer_shape_hides_the_farther() {
    for projection in ["perspective", "parallel"] {
        let geometry = geometry(&format!(
            "projection: {projection}\npalette: red, blue\naxiom: @O(1) ^(90) f(3) ; @O(1)"
        ));
        let middle = |azimuth| {
            RENDERER.render(&geometry, &picture(64).camera(azimuth, 0.0)).unwrap().pixels()
                [32 * 64 + 32]
        };
        assert!(middle(0.0)[2] > 150 && middle(0.0)[0] < 100);
        assert!(middle(180.0)[0] > 150 && middle(180.0)[2] < 100);
    }
}

#[test]
fn the_first_view_fits_the_plant_and_faces_a_flat_one() {
    for (axiom, angles) in
        [("F+F", [0.0, 0.0]), ("F&F", [90.0, 0.0]), ("&F+F", [0.0, 90.0]), ("^F", [90.0, 0.0])]
    {
        assert_eq!(upload(&format!("axiom: {axiom}")).framing.angles, angles, "{axiom}");
    }
    let image = RENDERER.render(&geometry(TREE), &picture(200)).unwrap();
    let inked = opacities(&image).enumerate().filter(|&(_, ink)| ink > 0.0);
    let margin = inked
        .map(|(at, _)| {
            [at % 200, at / 200, 199 - at % 200, 199 - at / 200].into_iter().min().unwrap()
        })
        .min();
    assert!((8..=11).contains(&margin.unwrap()), "{margin:?}");
}

#[test]
fn pages_and_tiles_do_not_show() {
    let geometry = geometry(TREE);
    let whole = RENDERER.render(&geometry, &picture(150)).unwrap();
    let paged = GpuGeometry::upload_in_pages(&RENDERER.gpu, &geometry, 100, &|| true).unwrap();
    assert_eq!(paged.pages.len(), 41);
    let tiled = RENDERER
        .render_in_tiles(&paged, &picture(150).view(&paged.framing), 64, &Progress::default())
        .unwrap();
    assert!(difference(&whole, &tiled) < 0.01, "{}", difference(&whole, &tiled));
}

/// The reference is the same view at four times the size, where every stem is a capsule, with nothing culled.
#[test]
fn culling_and_lines_agree_with_the_reference() {
    let plant = GpuGeometry::upload_in_pages(
        &RENDERER.gpu,
        &geometry(&TREE.replace("w*0.7", "max(w*0.7, 4)").replace("12", "9")),
        64,
        &|| true,
    )
    .unwrap();
    let canvas = Canvas::new(&RENDERER, [512, 512]);
    for seed in 0..6 {
        let random = |draw| crate::expr::RandomKey::new(seed).with(draw).uniform();
        let mut view =
            picture(128).camera(360.0 * random(0), 120.0 * random(1) - 60.0).view(&plant.framing);
        view.camera.zoom(
            1.2 + 0.4 * seed as f64,
            glam::DVec2::new(random(2) - 0.5, 0.3),
            plant.geometry.reaches(),
        );
        let large = View { size: [512, 512], ..view };
        let mut reference =
            ProgressiveRender::new(&RENDERER, &plant, &large, Tile::whole(&large)).unwrap();
        reference.plan.draws = (0..8)
            .map(|page| Draw {
                primitive: Primitive::Capsules,
                page,
                instances: 0..64 - u32::from(page == 7),
                cost: 768,
                ..Draw::default()
            })
            .collect();
        while !reference.is_finished() {
            let part = reference.next_part(&plant, 4000);
            reference.advance(&RENDERER, &canvas, &plant, &part, &mut Pacer::fixed(4000)).unwrap();
        }
        let large: Vec<f64> = opacities(&read(&canvas)).collect();
        let mean_at = |at: usize| {
            (0..16)
                .map(|sample| large[(at / 128 * 4 + sample / 4) * 512 + at % 128 * 4 + sample % 4])
                .sum::<f64>()
                / 16.0
        };
        let small = render(&plant, &view);
        let (ink, error) =
            opacities(&small).enumerate().fold((0.0, 0.0), |(ink, error), (at, found)| {
                (ink + found, error + (found - mean_at(at)).abs())
            });
        assert!(error < 0.1 * ink, "seed {seed}: {error} of {ink}");
    }
}

#[test]
fn a_preview_keeps_to_its_budget_and_to_the_coverage_of_every_tile() {
    let chains = "steps: 10\nangle: 25\naxiom: X\nX -> F[+X][-X]FX\nF -> FF";
    let leafy = format!(
        "{}\ninterpretation:\nA(s, w) -> ~leaf(5) {{.f(3)-f(3)}}",
        TREE.replace("12", "14").replace("F(s)", "f(s)")
    );
    for text in [&TREE.replace("12", "18"), chains, &leafy] {
        let plant = upload(text);
        let view = picture(320).view(&plant.framing);
        let canvas = Canvas::new(&RENDERER, view.size);
        let full = render(&plant, &view);
        for (budget, mut previewer) in [50_000, 6_000].into_iter().zip(previewers()) {
            let drawn = previewer.draw(&RENDERER, &canvas, &plant, &view, budget).unwrap();
            assert!(
                (budget / 2..=budget).contains(&drawn.cost)
                    && drawn.instances < plant.instances() / 2,
                "{drawn:?}"
            );
            let [mean, worst] = read(&canvas).coverage_error(&full);
            let slack = if text == leafy { 2.0 } else { 1.0 };
            assert!(mean < 0.04 * slack && worst < 0.2 * slack, "{mean} and {worst} for {text}");
        }
    }
}

/// The greatest difference in any channel of the mean of a block of ten pixels by ten, as a share of full scale.
fn blurred_difference(a: &Image, b: &Image) -> f64 {
    let width = a.size()[0] as usize;
    let mut sums = vec![[0.0f64; 4]; a.pixels().len() / 100];
    for (at, (a, b)) in a.pixels().iter().zip(b.pixels()).enumerate() {
        for (channel, sum) in
            sums[at / width / 10 * (width / 10) + at % width / 10].iter_mut().enumerate()
        {
            *sum += f64::from(a[channel]) - f64::from(b[channel]);
        }
    }
    sums.as_flattened().iter().fold(0.0, |most, sum| sum.abs().max(most)) / (100.0 * 255.0)
}

/// Long lines and capsules take the same pixels. Short ones are dots, which agree in each neighbourhood
/// to within the noise of two dithers, and closely in all.
#[test]
fn the_cpu_rasterizer_agrees_with_the_shaders() {
    let tree = TREE.replace("!(w)", "; !(w)");
    let mut previewers = previewers();
    let long = (
        tree.replace("12", "6").replace("0.7", "0.3"),
        difference as fn(&Image, &Image) -> f64,
        0.02,
    );
    for (text, measure, bound) in [long, (tree.replace("12", "15"), blurred_difference, 0.2)] {
        let plant = upload(&text);
        for seed in 0..8 {
            let random = |draw| crate::expr::RandomKey::new(seed).with(draw).uniform();
            let mut view = picture(200)
                .camera(360.0 * random(0), 120.0 * random(1) - 60.0)
                .view(&plant.framing);
            view.camera.zoom(
                1.0 + (seed * seed) as f64 / 16.0,
                glam::DVec2::new(random(2) - 0.5, 0.3),
                plant.geometry.reaches(),
            );
            let [on_gpu, on_cpu] = previewers.each_mut().map(|each| preview(each, &plant, &view));
            let found = measure(&on_gpu, &on_cpu);
            let ink = opacities(&on_cpu).sum::<f64>() / opacities(&on_gpu).sum::<f64>();
            assert!(
                found < bound && (ink - 1.0).abs() < 0.05,
                "seed {seed}: {found} and {ink} for {text}"
            );
        }
    }
}

#[test]
fn cpu_surfaces_agree_with_the_shaders() {
    let plant = upload(&format!(
        "{}\ninterpretation:\nA(s, w) -> ; ~leaf(25) ; {{.f(9)-f(9)}}",
        TREE.replace("12", "7")
    ));
    let view = picture(200).view(&plant.framing);
    let canvas = Canvas::new(&RENDERER, view.size);
    let [mut shaders, mut software] = previewers();
    let budget = shaders.draw(&RENDERER, &canvas, &plant, &view, usize::MAX).unwrap().cost;
    let on_gpu = read(&canvas);
    let drawn = software.draw(&RENDERER, &canvas, &plant, &view, budget / 2).unwrap();
    let found = difference(&on_gpu, &read(&canvas));
    assert!(drawn.cost < budget / 4 && found < 0.02, "{drawn:?} {found}");
}

#[test]
fn the_cpu_shadow_agrees_with_the_shader() {
    let plant = upload(&TREE.replace("12", "9"));
    let mut previewers = previewers();
    for (azimuth, elevation) in [(0.0, 12.0), (130.0, 50.0), (-90.0, 90.0), (40.0, -30.0)] {
        let view = Picture::new(200, 200).camera(azimuth, elevation).view(&plant.framing);
        let [on_gpu, on_cpu] = previewers.each_mut().map(|each| preview(each, &plant, &view));
        let sharp = difference(&on_gpu, &on_cpu);
        let blurred = blurred_difference(&on_gpu, &on_cpu);
        assert!(sharp < 0.01 && blurred < 0.1, "{sharp} and {blurred}");
    }
}

#[test]
fn a_picture_shows_the_chosen_height_around_its_target() {
    let ball = geometry("axiom: f(10) @O(1)");
    let close_up = picture(100).projection(Projection::Parallel).look_at([2.0, 10.0, 0.0]);
    let image = RENDERER.render(&ball, &close_up.view_height(10.0)).unwrap();
    let area: f64 = opacities(&image).sum();
    assert!((area / (100.0 * std::f64::consts::PI) - 1.0).abs() < 0.01, "{area}");
    assert_eq!(image.pixels()[50 * 100 + 30][3], 255);
    let not_a_point = close_up.look_at([f64::NAN; 3]);
    for bad in [close_up.view_height(0.0), close_up.view_height(f64::NAN), not_a_point] {
        assert!(RENDERER.render(&ball, &bad).is_err(), "{bad:?}");
    }
}

#[test]
fn a_render_counts_its_passes_and_can_be_cancelled() {
    let plant = upload("axiom: F");
    let progress = Progress::new();
    RENDERER.render_with(&plant.geometry, &picture(32), &progress).unwrap();
    assert_eq!((progress.activity(), progress.step(), progress.steps()), ("drawing", 4, 4));
    progress.cancel();
    let in_upload = RENDERER.render_with(&plant.geometry, &picture(32), &progress);
    let in_drawing = RENDERER.render_to_image(&plant, &picture(32).view(&plant.framing), &progress);
    for result in [in_upload, in_drawing] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
    }
    assert_eq!(progress.step(), 0);
}
