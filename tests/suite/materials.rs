//! Image files, and what materials change and leave alone.

use crate::program::{Folder, Png};

const RED: [u8; 4] = [0xc0, 0x30, 0x20, 255];
const BLUE: [u8; 4] = [0x20, 0x40, 0xc0, 255];

const CARD: &str = "projection: parallel\naxiom: {.f-f-f}";

fn png(side: u32, pixel: impl Fn(u32, u32) -> [u8; 4]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, side, side);
    encoder.set_color(png::ColorType::Rgba);
    let pixels: Vec<u8> = (0..side * side).flat_map(|at| pixel(at % side, at / side)).collect();
    encoder.write_header().unwrap().write_image_data(&pixels).unwrap();
    bytes
}

/// A folder with an image, and a scene that draws it on a square.
fn with_image(name: &str, bytes: &[u8]) -> Folder {
    let folder = Folder::with("a.grow", &format!("material: 0 = image {name}\n{CARD}"));
    std::fs::write(folder.path(name), bytes).unwrap();
    folder
}

fn render(folder: &Folder, arguments: &str) -> Png {
    folder.ask(&format!("render {arguments} --size 96x96 --background transparent -o a.png"));
    Png::open(&folder.path("a.png"))
}

fn opaque(picture: &Png) -> impl Iterator<Item = &[u8; 4]> {
    picture.pixels.iter().filter(|pixel| pixel[3] > 127)
}

fn images() -> [(&'static str, Vec<u8>); 3] {
    [
        ("i.png", png(16, |_, row| if row < 8 { RED } else { BLUE })),
        ("i.jpg", include_bytes!("../images/red-over-blue.jpg").into()),
        ("i.rgb", include_bytes!("../images/red-over-blue.rgb").into()),
    ]
}

#[test]
fn each_format_is_drawn_upright_in_its_own_colours() {
    for (name, bytes) in images() {
        let picture = render(&with_image(name, &bytes), "a.grow");
        let [top, bottom] = [28, 68].map(|row| picture.pixels[row * 96 + 48]);
        assert!(top[0] / 2 > top[2] && bottom[2] / 2 > bottom[0], "{name}: {top:?} {bottom:?}");
    }
}

#[test]
fn a_damaged_image_is_named() {
    for (name, bytes) in images() {
        // The JPEG is so small that it is nearly all header.
        let lost = if name == "i.jpg" { 8 } else { 24 };
        with_image(name, &bytes[..bytes.len() - lost])
            .run("stats a.grow")
            .assert_fails(1, &[name, "damaged", "a.grow:1"]);
        for start in [&bytes[..12], b"plain text"] {
            let ran = with_image(name, start).run("stats a.grow");
            assert!(ran.code == 0 && ran.err.contains(name), "{}", ran.err);
        }
    }
}

#[test]
fn a_huge_image_is_judged_by_its_header() {
    let claiming = |side: u16| {
        let mut bytes = images()[2].1.clone();
        bytes[6..10].copy_from_slice([side.to_be_bytes(); 2].as_flattened());
        with_image("i.rgb", &bytes)
    };
    let ran = claiming(60_000).run("stats a.grow");
    assert!(ran.code == 0 && ran.err.contains("i.rgb: it is 60000 by 60000"), "{}", ran.err);
    claiming(4000)
        .run("stats a.grow --max-memory 200M")
        .assert_fails(1, &["i.rgb, of 4000 by 4000 pixels", "--max-memory"]);
}

#[test]
fn a_species_keeps_its_cut_outs_and_warns_of_its_missing_images() {
    let folder = with_image("i.png", &png(16, |column, _| if column < 8 { RED } else { [0; 4] }));
    folder.write("solid.grow", CARD);
    let cover = |species: &str| {
        folder.write("wood.grow", &format!("forest: 4\nlayout: row\nspecies: {species}"));
        let picture = render(&folder, "wood.grow --style ink --camera 0,30");
        opaque(&picture).filter(|pixel| pixel[1] < 220).count() as f64
    };
    let share = cover("a.grow") / cover("solid.grow");
    assert!((0.4..0.65).contains(&share), "{share}");
    folder.write("wood.grow", "species: a.grow");
    std::fs::remove_file(folder.path("i.png")).unwrap();
    assert!(folder.run("check wood.grow").err.contains("i.png"));
}

#[test]
fn ink_and_quantities_keep_the_outline_and_drop_the_colours() {
    let folder = with_image("i.png", &png(16, |column, _| if column < 8 { RED } else { [0; 4] }));
    folder.write("b.grow", "material: leaf = image i.png\naxiom: ~leaf");
    for scene in ["a.grow", "b.grow"] {
        let reds = |picture: &Png| opaque(picture).filter(|pixel| pixel[0] / 2 > pixel[1]).count();
        let arguments = format!("{scene} --projection parallel --camera 0,0");
        let own = reds(&render(&folder, &arguments));
        assert!(own > 1000);
        for option in ["--style ink", "--color-by order"] {
            let picture = render(&folder, &format!("{arguments} {option}"));
            assert_eq!(reds(&picture), 0, "{scene} {option}");
            assert!(opaque(&picture).count().abs_diff(own) < own / 10, "{scene} {option}");
        }
    }
}

#[test]
fn materials_change_no_count_measure_or_sensor() {
    let plain = "steps: 3\nforest: 3\naxiom: A(1)\nA(s) -> F(s) [&(50) ~leaf(2)] /(137) ?light(0) A(s)\n\
        ?light(e) < A(s) -> F(e) [&(50) ~lance(1, 2, 1)] ?light(0) A(e)\n";
    let folder = Folder::with("plain.grow", plain);
    let materials =
        "material: 0 = birch bark\nmaterial: leaf = maple, color gold\nmaterial: lance = needles";
    folder.write("dressed.grow", &format!("{plain}{materials}"));
    for command in ["derive", "stats", "measure"] {
        let [plain, dressed] =
            ["plain", "dressed"].map(|name| folder.ask(&format!("{command} {name}.grow")));
        assert_eq!(plain, dressed, "{command}");
    }
}

#[test]
fn the_palette_has_each_shapes_mean_colour() {
    let colors = |text: &str| {
        let scene = arbora::Scene::parse("a", text).unwrap();
        let plant = scene.grow(&arbora::Options::default()).unwrap();
        let mut colors: Vec<_> =
            plant.geometry().unwrap().triangle_colors().map(|own| own.rgba()).collect();
        colors.dedup();
        colors
    };
    // The obstacle's stone is added to the palette after the organ's colour, and index 3 wraps to 1.
    let text = "palette: red, blue\nmaterial: 1 = color lime\nmaterial: leaf = oak, color yellow\n\
        obstacle: sphere (9, 0, 0) 1\naxiom: {.f-f} ;(3) {.f-f} ~leaf";
    let [red, lime, _, yellow] = colors(text)[..] else { panic!("{:?}", colors(text)) };
    assert_eq!([red, lime, yellow], [[255, 0, 0, 255], [0, 255, 0, 255], [255, 255, 0, 255]]);
}
