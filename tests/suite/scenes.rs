use std::collections::HashSet;

use arbora::{Geometry, Options, Scene};

use crate::program::Folder;

fn geometry(name: &str, options: Options) -> Geometry {
    Scene::built_in(name).unwrap().grow(&options).unwrap().geometry().unwrap()
}

#[test]
fn every_scene_file_is_built_in_and_grows_without_a_warning() {
    let folder = Folder::new();
    let listed = folder.ask("list");
    let files: Vec<_> =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes")).unwrap().collect();
    assert_eq!(files.len(), listed.lines().count());
    for name in listed.lines().map(|line| line.split(' ').next().unwrap()) {
        let presets: Vec<String> = Scene::built_in(name)
            .unwrap()
            .presets()
            .map(|preset| format!("--preset {preset}"))
            .collect();
        for preset in presets.iter().chain([&String::new()]) {
            let ran = folder.run(&format!("check {name} {preset}"));
            assert_eq!((ran.code, ran.err.as_str()), (0, ""), "{name} {preset}");
        }
    }
}

#[test]
fn the_first_two_branch_tree_has_the_length_of_its_geometric_series() {
    let tree = geometry("two-branch", Options::default().preset("a"));
    let length: f32 = tree
        .segments()
        .iter()
        .map(|segment| glam::Vec3::from(segment.start()).distance(segment.end().into()))
        .sum();
    assert!((length - 100.0 * (1.52f32.powi(10) - 1.0) / 0.52).abs() < 0.1);
}

#[test]
fn the_hilbert_curve_visits_every_point_of_its_cube_once() {
    let curve = geometry("hilbert", Options::default());
    let points: HashSet<[i32; 3]> = curve
        .segments()
        .iter()
        .flat_map(|segment| [segment.start(), segment.end()])
        .map(|point| point.map(|x| x as i32))
        .collect();
    let [min, max] = curve.bounds().unwrap().map(glam::Vec3::from);
    assert_eq!(
        (curve.segments().len(), points.len(), max - min),
        (511, 512, glam::Vec3::splat(7.0))
    );
}

#[test]
fn the_snowflake_closes() {
    let flake = geometry("koch", Options::default().preset("snowflake"));
    assert_eq!(flake.segments().len(), 3 * 256);
    assert!(glam::Vec3::from(flake.segments()[767].end()).length() < 1e-4);
}

#[test]
fn the_self_organizing_tree_shares_out_all_the_light_of_its_buds() {
    let options = Options::default().step(10).set("vigour", 2.5);
    let plant = Scene::built_in("self-organizing").unwrap().grow(&options).unwrap();
    let word = plant.word(0).unwrap();
    let modules: Vec<_> = word.modules().collect();
    let buds = || modules.windows(2).filter(|pair| pair[1].name() == "?light");
    let light: f64 = buds().map(|pair| pair[1].parameters()[0].powi(2)).sum();
    let resource: f64 = buds().map(|pair| pair[0].parameters()[4]).sum();
    assert!(buds().count() > 100 && light < 0.9 * buds().count() as f64);
    assert!((modules[0].parameters()[2] - light).abs() < 1e-6);
    assert!((resource - (2.5 * light + 2.0)).abs() < 1e-6);
}
