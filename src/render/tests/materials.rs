//! Cut-outs, back colours and finishes, by every way of drawing them.

use super::*;

/// The area that a picture in a parallel projection shows covered.
fn covered(image: &Image, view: &View) -> f64 {
    opacities(image).sum::<f64>() * (2.0 * view.camera.reach / f64::from(view.size[1])).powi(2)
}

/// The mean of each channel, where the picture is opaque.
fn mean_color(image: &Image) -> [f64; 3] {
    let opaque = || image.pixels().iter().filter(|pixel| pixel[3] == u8::MAX);
    let sum = |channel: usize| opaque().map(|pixel| f64::from(pixel[channel])).sum::<f64>();
    [0, 1, 2].map(|channel| sum(channel) / opaque().count() as f64)
}

#[test]
fn a_cut_out_covers_its_true_area_near_and_far() {
    for name in ["maple leaf", "oak leaf", "needles"] {
        let texture = crate::geometry::Material::built_in(name).unwrap().texture.unwrap();
        let coverage = f64::from(texture.texels().coverage);
        let blade = coverage * f64::from(texture.aspect());
        for (shape, area) in [("~leaf(1, 1, 0.001)", blade), ("[{.f-f-f}]", coverage)] {
            // Their offsets are no whole number of pixels, so errors of rounding cancel.
            let row = format!("{shape} -(90) f(1.13) +(90) f(0.01)").repeat(6);
            let rows = format!("[{row}] f(1.17)").repeat(6);
            let plant =
                upload(&format!("projection: parallel\nmaterial: 0 = {name}\naxiom: {rows}"));
            for side in [600, 100] {
                let view = picture(side).camera(0.0, 0.0).view(&plant.framing);
                let [mut shaders, mut software] = previewers();
                let canvas = Canvas::new(&RENDERER, view.size);
                // With so small a budget, the CPU rasterizer takes the surfaces.
                software.draw(&RENDERER, &canvas, &plant, &view, 250).unwrap();
                let images =
                    [render(&plant, &view), preview(&mut shaders, &plant, &view), read(&canvas)];
                for (way, image) in images.iter().enumerate() {
                    let share = covered(image, &view) / (36.0 * area);
                    assert!((share - 1.0).abs() < 0.12, "{name} {shape} {side} {way}: {share}");
                }
            }
        }
    }
}

#[test]
fn a_pattern_keeps_the_palettes_colour_on_average() {
    let mean = |material: &str| {
        let plant =
            upload(&format!("palette: #806040\nmaterial: 0 = {material}\naxiom: {{.f-f-f}}"));
        mean_color(&render(&plant, &picture(24).view(&plant.framing)))
    };
    let plain = mean("bark");
    for name in ["furrowed", "smooth", "birch bark"] {
        let textured = mean(name);
        assert!(
            (0..3).all(|at| (textured[at] / plain[at] - 1.0).abs() < 0.06),
            "{name}: {textured:?}"
        );
    }
}

#[test]
fn the_back_has_its_own_colour_and_translucency_lights_it() {
    let from = |azimuth: f64, material: &str| {
        let plant =
            upload(&format!("palette: red\nsun: 0, 10\nmaterial: {material}\naxiom: ~disc"));
        mean_color(&render(&plant, &picture(32).camera(azimuth, 0.0).view(&plant.framing)))
    };
    for target in ["0", "disc"] {
        let [front, back] = [0.0, 180.0].map(|side| from(side, &format!("{target} = back blue")));
        assert!(front[0] > 2.0 * front[2] && back[2] > 2.0 * back[0], "{front:?} {back:?}");
        let [opaque, thin] =
            [0, 1].map(|share| from(180.0, &format!("{target} = translucency {share}")));
        assert!(thin[0] > 1.2 * opaque[0], "{thin:?} {opaque:?}");
        // Only gloss puts any green on a red disc.
        let [glossy, matte] =
            [0.4, 1.0].map(|share| from(0.0, &format!("{target} = roughness {share}")));
        assert!(glossy[1] > 1.5 * matte[1], "{glossy:?} {matte:?}");
    }
}
