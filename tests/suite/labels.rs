//! Text labels, as SVG and pictures show them.

use arbora::{Options, Picture, Progress, Renderer, Scene, Timeline, export};

const SIZE: [u32; 2] = [400, 300];

/// Returns each text of a scene's SVG, with its x and its anchor.
fn texts_of(geometry: &arbora::Geometry) -> Vec<(String, f32, String)> {
    let mut svg = Vec::new();
    export::svg(geometry, &Picture::new(SIZE[0], SIZE[1]), &mut svg).unwrap();
    let svg = String::from_utf8(svg).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    let read = |node: roxmltree::Node| {
        let attribute = |name| node.attribute(name).unwrap().to_owned();
        (node.text().unwrap().to_owned(), attribute("x").parse().unwrap(), attribute("text-anchor"))
    };
    texts.map(read).collect()
}

fn grown(name: &str, text: &str) -> arbora::Geometry {
    Scene::parse(name, text).unwrap().grow(&Options::default()).unwrap().geometry().unwrap()
}

fn lines(name: &str, text: &str) -> Vec<String> {
    texts_of(&grown(name, text)).into_iter().map(|(text, ..)| text).collect()
}

#[test]
fn every_kind_of_scene_writes_its_labels_as_text() {
    let word = r#"@L("<b> & 50% done") F @L("%d of %.1f", 2, 7)"#;
    let membranes = r#"system: membranes
objects: F N S @L("<b> & 50% done") @L("%d of %.1f", N, S)
axiom: [@L("<b> & 50% done") [F N*2 S*7 @L("%d of %.1f",N,S)]]"#;
    for (name, text) in [
        ("a.grow", format!("axiom: {word}")),
        ("a.grow", format!("system: graph\naxiom: {word}")),
        ("a.grow", membranes.to_owned()),
        ("a.l", format!("Lsystem: 1\nderivation length: 1\nAxiom: {word}\nendlsystem")),
    ] {
        assert_eq!(lines(name, &text), ["<b> & 50% done", "2 of 7.0"], "{text}");
    }
}

#[test]
fn each_tree_of_a_forest_has_its_labels() {
    assert_eq!(lines("a.grow", "forest: 3\nlayout: sheet\naxiom: F@L(\"a\")"), ["a"; 3]);
}

#[test]
fn a_label_far_from_the_plant_stays_in_the_picture() {
    let geometry = grown("a.grow", r#"axiom: @L("left") F - f(30) @L("at the right edge")"#);
    let [(_, left, start), (_, right, end)] = &texts_of(&geometry)[..] else { panic!() };
    assert_eq!([start, end], ["start", "end"]);
    assert!(*left > 0.0 && *right > 300.0 && *right < SIZE[0] as f32);
}

#[test]
fn a_crowd_of_labels_is_thinned_to_those_that_can_be_read() {
    let crowd = "steps: 15\naxiom: A\nA -> A A\ninterpretation:\nA -> F @L(\"%d\", 1e300)";
    let lines = lines("a.grow", crowd);
    assert!((2..25).contains(&lines.len()) && lines.iter().all(|line| line.len() == 100));
}

#[test]
fn a_new_label_comes_half_way_between_steps() {
    let scene = Scene::parse("a.grow", "axiom: FA\nA -> F@L(\"new\")").unwrap();
    let mut timeline = Timeline::new(&scene, &Options::default()).unwrap();
    let count = |time| texts_of(&timeline.at(time, &Progress::default()).unwrap().geometry).len();
    assert_eq!([0.4, 0.6].map(count), [0, 1]);
}

#[test]
fn a_picture_shows_a_label_in_its_colour_or_else_legibly() {
    let renderer = Renderer::new().unwrap();
    let pixels = |color: &str| {
        let geometry = grown("a.grow", &format!("palette: {color}\naxiom: @L(\"HHHH\")"));
        renderer.render(&geometry, &Picture::new(100, 60)).unwrap().pixels().to_vec()
    };
    assert!(pixels("blue").iter().any(|&[red, _, blue, _]| red < 40 && blue > 250));
    assert!(pixels("white").iter().any(|pixel| pixel[..3].iter().all(|&channel| channel < 128)));
}
