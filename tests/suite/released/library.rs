//! Every public item of the released library keeps its signature, its traits and its meaning.
//!
//! The types are written out, so that a changed signature fails to compile.

use std::fmt::{Debug, Display};
use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use arbora::export::{self, Detail};
use arbora::{
    Color, Error, Geometry, Image, Options, Picture, Plant, Renderer, Report, Result, Scene,
    Segment, Sphere, Style,
};

use crate::program::Folder;

const SCENE: &str = "title: Stalk\nsteps: 1\nparam size = 2\npreset tall: size = 5\n\
    axiom: ;(3) !(0.5) F(size) A\nA -> F(size) @O(1) {.-f-f}";

fn stalk(options: &Options) -> Plant {
    Scene::parse("stalk.grow", SCENE).unwrap().grow(options).unwrap()
}

fn word(plant: &Plant) -> String {
    let mut text = Vec::new();
    let written: io::Result<()> = plant.write(&mut text);
    written.unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn types_keep_their_traits() {
    fn shared<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}
    fn value<T: Clone + Debug + PartialEq + Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    fn choice<T: Copy + Default + Eq + clap::ValueEnum>() {}
    fn bytes<T: bytemuck::Pod>() -> usize {
        size_of::<T>()
    }
    fn copy<T: Copy>() {}
    fn eq<T: Eq>() {}
    fn display<T: Display>() {}
    fn error<T: std::error::Error>() {}

    shared::<(Scene, Plant, Geometry, Renderer, Report, Error)>();
    value::<(Options, Picture, Image, Color, Style, Detail, Segment, Sphere)>();
    copy::<(Picture, Color)>();
    eq::<(Image, Color)>();
    choice::<Style>();
    choice::<Detail>();
    display::<Report>();
    error::<Error>();
    assert_eq!([bytes::<Segment>(), bytes::<Sphere>()], [32, 20]);
    assert_eq!((Style::default(), Detail::default()), (Style::Studio, Detail::Medium));
    assert!(Geometry::default().is_empty());
}

#[test]
fn a_scene_is_read_from_text_a_file_or_a_name() {
    let parse: fn(&str, &str) -> Result<Scene, Error> = Scene::parse;
    let built_in: fn(&str) -> Result<Scene> = Scene::built_in;
    let title: fn(&Scene) -> &str = Scene::title;
    let warnings: fn(&Scene) -> &[Report] = Scene::warnings;

    let scene = parse("stalk.grow", SCENE).unwrap();
    assert_eq!(title(&scene), "Stalk");
    assert_eq!(scene.presets().collect::<Vec<&str>>(), ["tall"]);
    assert!(warnings(&scene).is_empty());
    assert_eq!(warnings(&parse("a", "axiom: F\nQ -> F").unwrap()).len(), 1);
    assert!(built_in("koch").is_ok() && built_in("no such scene").is_err());

    let folder = Folder::with("untitled.grow", "axiom: F");
    let path = folder.path("untitled.grow");
    let opened: [Result<Scene>; 3] =
        [Scene::open(Path::new(&path)), Scene::open(path.to_str().unwrap()), Scene::open(path)];
    assert!(opened.iter().all(|scene| title(scene.as_ref().unwrap()) == "untitled.grow"));
}

#[test]
fn an_error_has_reports_with_places_and_hints() {
    let reports: fn(&Error) -> &[Report] = Error::reports;
    let message: fn(&Report) -> &str = Report::message;
    let hint: fn(&Report) -> Option<&str> = Report::hint;
    let position: fn(&Report) -> Option<(usize, usize)> = Report::position;

    let error = Scene::parse("typo.grow", "axiom: F\nangel: 30").unwrap_err();
    let [report] = reports(&error) else { panic!("{error}") };
    assert!(message(report).contains("angel") && hint(report).unwrap().contains("angle"));
    assert_eq!(position(report), Some((2, 1)));
    assert!(report.to_string().contains("typo.grow:2:1"));
    assert_eq!(error.to_string(), report.to_string());
}

#[test]
fn options_choose_the_plant() {
    let step: fn(Options, u32) -> Options = Options::step;
    let time: fn(Options, f64) -> Options = Options::time;
    let preset: fn(Options, &str) -> Options = Options::preset;
    let set: fn(Options, &str, f64) -> Options = Options::set;
    let seed: fn(Options, u64) -> Options = Options::seed;
    let forest: fn(Options, u32) -> Options = Options::forest;
    let every_tree: fn(Options) -> Options = Options::every_tree;
    let select: fn(Options, &[u32]) -> Options = Options::select;
    let max_memory: fn(Options, u64) -> Options = Options::max_memory;
    let grow: fn(&Scene, &Options) -> Result<Plant> = Scene::grow;
    let plant_step: fn(&Plant) -> u32 = Plant::step;
    let modules: fn(&Plant) -> usize = Plant::modules;

    let usual = Options::default;
    let axiom = stalk(&step(preset(usual(), "tall"), 0));
    assert_eq!(word(&axiom), ";(3)!(0.5)F(5)A\n");
    assert_eq!((plant_step(&axiom), modules(&axiom)), (0, 4));
    assert!(word(&stalk(&preset(set(usual(), "size", 7.0), "tall"))).contains("F(7)"));
    let halfway = stalk(&time(usual(), 0.5));
    assert_eq!(plant_step(&halfway), 0);
    assert_eq!(halfway.geometry().unwrap().segments()[1].end(), [0.0, 3.0, 0.0]);

    let random = Scene::parse("random", "axiom: F(ran(1))").unwrap();
    let seeded = |number| word(&grow(&random, &seed(usual(), number)).unwrap());
    let pair = grow(&random, &forest(seed(usual(), 8), 2)).unwrap();
    assert_ne!(seeded(8), seeded(9));
    assert_eq!(word(&pair), seeded(8) + &seeded(9));

    let coin = "system: membranes\nsteps: 1\nobjects: A F\naxiom: [A]\nA -> F : 3\nA -> F F : 1";
    let outcomes = grow(&Scene::parse("coin", coin).unwrap(), &every_tree(usual())).unwrap();
    let percentages = outcomes.probabilities().map(|share: f64| (100.0 * share).round());
    assert_eq!(percentages.collect::<Vec<_>>(), [75.0, 25.0]);

    let watchmaker = Scene::built_in("watchmaker").unwrap();
    assert_eq!(plant_step(&grow(&watchmaker, &select(usual(), &[0, 14])).unwrap()), 1);
    let koch = Scene::built_in("koch").unwrap();
    assert!(grow(&koch, &max_memory(step(usual(), 12), 1 << 20)).is_err());
}

#[test]
fn geometry_has_segments_spheres_triangles_and_bounds() {
    let geometry: fn(&Plant) -> Result<Geometry> = Plant::geometry;
    let segments: fn(&Geometry) -> &[Segment] = Geometry::segments;
    let spheres: fn(&Geometry) -> &[Sphere] = Geometry::spheres;
    let bounds: fn(&Geometry) -> Option<[[f32; 3]; 2]> = Geometry::bounds;
    let is_empty: fn(&Geometry) -> bool = Geometry::is_empty;
    let start: fn(&Segment) -> [f32; 3] = Segment::start;
    let end: fn(&Segment) -> [f32; 3] = Segment::end;
    let width: fn(&Segment) -> f32 = Segment::width;
    let segment_color: fn(&Segment) -> i32 = Segment::color;
    let center: fn(&Sphere) -> [f32; 3] = Sphere::center;
    let radius: fn(&Sphere) -> f32 = Sphere::radius;
    let sphere_color: fn(&Sphere) -> i32 = Sphere::color;

    let drawn = geometry(&stalk(&Options::default())).unwrap();
    let ([_, stem], [ball]) = (segments(&drawn), spheres(&drawn)) else { panic!("{drawn:?}") };
    assert_eq!([start(stem), end(stem)], [[0.0, 2.0, 0.0], [0.0, 4.0, 0.0]]);
    assert_eq!((width(stem), segment_color(stem)), (0.5, 3));
    assert_eq!((center(ball), radius(ball), sphere_color(ball)), ([0.0, 4.0, 0.0], 1.0, 3));
    let triangles: Vec<[[f32; 3]; 3]> = drawn.triangles().collect();
    assert!(triangles.len() == 1 && triangles[0].contains(&[1.0, 3.0, 0.0]));
    assert_eq!(bounds(&drawn), Some([[-1.0, 0.0, -1.0], [1.0, 5.0, 1.0]]));
    assert!(!is_empty(&drawn));
    assert_eq!(bounds(&Geometry::default()), None);
}

#[test]
fn a_plant_is_rendered_and_exported() {
    const NAVY: Color = Color::rgb(0, 0, 128);
    let rgba: fn(Color) -> [u8; 4] = Color::rgba;
    let new_picture: fn(u32, u32) -> Picture = Picture::new;
    let camera: fn(Picture, f64, f64) -> Picture = Picture::camera;
    let background: fn(Picture, Color) -> Picture = Picture::background;
    let style: fn(Picture, Style) -> Picture = Picture::style;
    let labels: fn(Picture, bool) -> Picture = Picture::labels;
    let new_renderer: fn() -> Result<Renderer> = Renderer::new;
    let render: fn(&Renderer, &Geometry, &Picture) -> Result<Image> = Renderer::render;
    let size: fn(&Image) -> [u32; 2] = Image::size;
    let pixels: fn(&Image) -> &[[u8; 4]] = Image::pixels;
    let csv: fn(&Geometry, _) -> io::Result<()> = export::csv;
    let glb: fn(&Geometry, Detail, _) -> io::Result<()> = export::glb;
    let svg: fn(&Geometry, &Picture, _) -> io::Result<()> = export::svg;
    let png: fn(&Image, _) -> io::Result<()> = export::png;

    let parsed: Result<Color> = "navy".parse();
    assert_eq!(parsed.unwrap(), NAVY);
    assert_eq!(rgba(Color::TRANSPARENT), [0; 4]);

    let geometry = stalk(&Options::default()).geometry().unwrap();
    let picture = labels(camera(style(new_picture(48, 32), Style::Dark), 30.0, 10.0), true);
    let picture = background(style(picture, Style::Ink), NAVY);
    let image = render(&new_renderer().unwrap(), &geometry, &picture).unwrap();
    assert_eq!((size(&image), pixels(&image).len()), ([48, 32], 48 * 32));
    assert_eq!(pixels(&image)[0], rgba(NAVY));
    assert!(pixels(&image).iter().any(|&pixel| pixel != rgba(NAVY)));

    let folder = Folder::new();
    let create = |name: &str| std::fs::File::create(folder.path(name)).unwrap();
    let read = |name: &str| std::fs::read(folder.path(name)).unwrap();
    csv(&geometry, create("csv")).unwrap();
    svg(&geometry, &picture, create("svg")).unwrap();
    png(&image, create("png")).unwrap();
    assert_eq!(folder.segments("csv")[1], [0.0, 2.0, 0.0, 0.0, 4.0, 0.0, 0.5, 3.0]);
    assert!(folder.read("svg").contains("<svg") && read("png").starts_with(b"\x89PNG"));
    let meshes = [Detail::Low, Detail::Medium, Detail::High].map(|detail| {
        glb(&geometry, detail, create("glb")).unwrap();
        read("glb")
    });
    assert!(meshes.iter().all(|mesh| mesh.starts_with(b"glTF")));
    assert!(meshes.is_sorted_by(|coarse, fine| coarse.len() < fine.len()));
}
