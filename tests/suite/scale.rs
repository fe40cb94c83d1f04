//! Plants and forests with more shapes than memory holds.

use glam::{DVec2, DVec3, Vec3Swizzles};
use num_bigint::BigUint;

use crate::program::{Folder, Png};

const TREE: &str = "steps: 40\naxiom: A(1)\nA(s) : s > 0 -> !(s/9) F(s) [+(30) /(137) A(s*0.71)] [-(40) /(90) A(s*0.62)]";

/// A lollipop, whose crown is a ball of a radius that the seed decides.
const LOLLIPOP: &str = "steps: 0\naxiom: !(0.1) F(4) @O(ran(1, 2))";

#[test]
fn counts_are_exact_however_large() {
    let folder = Folder::with("tree.grow", TREE);
    for step in [40, 70] {
        let report = folder.ask(&format!("stats tree.grow --json --max-memory 400M --step {step}"));
        let segments = BigUint::from(2u8).pow(step) - 1u8;
        let modules = &segments * 11u8 + 1u8;
        assert!(
            report.contains(&format!(r#""modules":{modules},"segments":{segments},"#)),
            "{report}"
        );
    }
    assert_eq!(folder.stats("membrane-tree --step 50")["membranes"], (1u64 << 51) - 1);
    let three = folder.stats("tree.grow --forest 3");
    assert_eq!(three["segments"], 3 * ((1u64 << 40) - 1));
    assert_eq!(three["trees"][2]["segments"], (1u64 << 40) - 1);
}

#[test]
fn a_curve_with_no_brackets_ends_where_arithmetic_says() {
    let folder = Folder::with(
        "arrowhead.grow",
        "angle: 60\nheading: 0\ndraw: A B\naxiom: A\nA -> B-A-B\nB -> A+B+A",
    );
    for (scene, length, height) in [
        ("koch --step 60", 3f64.powi(60), 3f64.sqrt() / 6.0),
        ("arrowhead.grow --step 70", 2f64.powi(70), 3f64.sqrt() / 2.0),
    ] {
        let bounds = &folder.stats(scene)["bounds"];
        let size = |axis: usize| {
            bounds["max"][axis].as_f64().unwrap() - bounds["min"][axis].as_f64().unwrap()
        };
        assert!(
            (size(0) / length - 1.0).abs() + (size(1) / length - height).abs() < 1e-6,
            "{bounds}"
        );
    }
    folder.run("stats koch --step 90").assert_fails(1, &["reaches past"]);
}

#[test]
fn the_common_parts_of_every_tree_are_shared() {
    let folder = Folder::with(
        "all.grow",
        "system: membranes\nforest: all\nobjects: F A B + -\naxiom: [F A]\nA -> [F + B] : 1\nA -> [F - B B] : 3\nB -> [F + B] [F - B]",
    );
    let report = folder.stats("all.grow --step 36 --max-memory 50M");
    let trees = report["trees"].as_array().unwrap().iter();
    let trees: Vec<_> =
        trees.map(|tree| (tree["probability"].as_f64(), tree["segments"].as_u64())).collect();
    assert_eq!(trees, [(Some(0.75), Some((1 << 37) - 2)), (Some(0.25), Some(1 << 36))]);
}

#[test]
fn a_word_or_a_file_that_cannot_fit_is_refused() {
    let folder = Folder::with("tree.grow", TREE);
    for command in
        ["export tree.grow -o a.csv", "export tree.grow -o a.glb", "export woodland -o a.obj"]
    {
        folder.run(command).assert_fails(1, &["does not fit", "--max-memory"]);
    }
    folder.run("derive tree.grow --max-memory 9M").assert_fails(1, &["does not fit"]);
    assert_eq!(folder.files(), ["tree.grow"]);
}

#[test]
fn variants_are_copies_of_the_first_seeds_turned_and_scaled() {
    let folder = Folder::with("a.grow", "steps: 0\naxiom: +(30) F(ran(1, 100))");
    let length = |row: &Vec<f64>| DVec3::from_slice(row).distance(DVec3::from_slice(&row[3..]));
    folder.ask("export a.grow --forest 3 -o grown.csv");
    let grown: Vec<f64> = folder.segments("grown.csv").iter().map(length).collect();
    let arguments = "a.grow --forest 200 --variants 3 --layout natural";
    folder.ask(&format!("export {arguments} -o copies.csv"));
    let copies = folder.segments("copies.csv");
    assert!(copies.len() == 200 && folder.stats(arguments)["segments"] == 200);
    assert!(
        copies.iter().all(|row| grown.iter().any(|own| (length(row) / own - 1.0).abs() < 0.151))
    );
    let leans_east = copies.iter().filter(|row| row[3] > row[0]).count();
    assert!((70..130).contains(&leans_east));
    assert_eq!(folder.ask(&format!("derive {arguments}")), folder.ask("derive a.grow --forest 3"));
    folder.run("stats a.grow --forest 9 --variants 0").assert_fails(2, &["from 1"]);
}

#[test]
fn a_natural_forest_has_clumps_and_clearings_but_no_rows_or_overlaps() {
    let scene = arbora::Scene::parse("a", LOLLIPOP).unwrap();
    let options =
        arbora::Options::default().forest(3000).variants(9).layout(arbora::Layout::Natural);
    let geometry = scene.grow(&options).unwrap().geometry().unwrap();
    let crowns: Vec<(DVec2, f64)> = (geometry.spheres().iter())
        .map(|ball| (glam::Vec3::from(ball.center()).as_dvec3().xz(), ball.radius().into()))
        .collect();
    for (index, (at, radius)) in crowns.iter().enumerate() {
        assert!(crowns[..index].iter().all(|(other, own)| other.distance(*at) >= radius + own));
    }
    // Even scattering would give counts whose variance is less than their mean.
    let in_cell = |cell: u32| {
        let center = 12.0 * (DVec2::new((cell % 12).into(), (cell / 12).into()) - 5.5);
        crowns.iter().filter(|(at, _)| (at - center).abs().max_element() < 6.0).count() as f64
    };
    let counts: Vec<f64> = (0..144).map(in_cell).collect();
    let mean = counts.iter().sum::<f64>() / 144.0;
    let variance = counts.iter().map(|count| (count - mean).powi(2)).sum::<f64>() / 144.0;
    assert!(variance > 1.3 * mean && counts.contains(&0.0), "{variance} for {mean}");
    let mut eastings: Vec<i64> = crowns.iter().map(|(at, _)| (1e3 * at.x) as i64).collect();
    eastings.sort_unstable();
    eastings.dedup();
    assert!(eastings.len() > 2900);
    let heights = || geometry.trees().iter().map(|tree| tree.root()[1]);
    let relief = heights().fold(f32::MIN, f32::max) - heights().fold(f32::MAX, f32::min);
    assert!((3.0..40.0).contains(&relief), "{relief}");
}

#[test]
fn species_of_every_kind_mix_in_their_shares_and_keep_their_colours() {
    let folder =
        Folder::with("l.grow", "param size = 1\npalette: red\nsteps: 1\naxiom: A\nA -> F(size)");
    folder.write(
        "m.grow",
        "system: membranes\npalette: blue\nsteps: 0\nobjects: F\naxiom: [F*10 [F]]",
    );
    folder.write("g.grow", "system: graph\npalette: lime\nsteps: 0\naxiom: F(100) @O(1)");
    folder.write("c.grow", "steps: 0\naxiom: ~leaf(1)");
    let text = "forest: 600\nspecies: 3 l.grow, size = 1000\nspecies: 2 m.grow\nspecies: g.grow, scale = 2\ncover: 20 c.grow";
    folder.write("mix.grow", text);
    let geometry =
        arbora::Scene::open(folder.path("mix.grow")).unwrap().grow(&Default::default()).unwrap();
    let geometry = geometry.geometry().unwrap();
    for (color, share, length) in
        [([255, 0, 0], 300, 1000.0), ([0, 0, 255], 200, 10.0), ([0, 255, 0], 100, 200.0)]
    {
        let trunks = geometry.trees().iter().map(|tree| geometry.segments()[tree.segments().start]);
        let own: Vec<_> =
            trunks.filter(|trunk| geometry.color(trunk.color()).rgba()[..3] == color).collect();
        assert!(own.len().abs_diff(share) <= 3, "{} of {color:?}", own.len());
        assert!(
            own.iter()
                .all(|trunk| ((trunk.end()[1] - trunk.start()[1]) / length - 1.0).abs() < 0.16)
        );
    }
    let report = folder.stats("mix.grow");
    assert_eq!(report["segments"], geometry.segments().len());
    assert!((9_000..15_000).contains(&report["organs"].as_u64().unwrap()), "{}", report["organs"]);
}

#[test]
fn a_bad_species_is_an_error_at_its_line() {
    let folder = Folder::with("broken.grow", "axiom: F(");
    folder.write("late.grow", "steps: 3\naxiom: A(1)\nA(x) -> F(1/x) A(x - 1)");
    for (line, words) in [
        ("species: 2 brich", &["did you mean `birch`"][..]),
        ("species: missing.grow", &["cannot read"]),
        ("species: broken.grow", &["in broken.grow, line 1"]),
        ("species: mix.grow", &["cannot have species of its own"]),
        ("species: late.grow", &["in this species"]),
        ("species: birch, preset = winter", &["winter"]),
        ("species: birch, height", &["no `=`"]),
        ("species: birch, scale = 0", &["a scale"]),
        ("cover: 1e9 fern", &["a share"]),
    ] {
        folder.write("mix.grow", &format!("forest: 5\n{line}"));
        folder.run("check mix.grow").assert_fails(1, &[words, &["mix.grow:2"]].concat());
    }
    folder.run("stats woodland --forest all").assert_fails(1, &["several species"]);
}

#[test]
fn a_forest_opens_on_a_view_that_fills_the_picture() {
    let folder = Folder::with("a.grow", &format!("camera: 0, 2\n{LOLLIPOP}"));
    for (arguments, least) in
        [("12", 0.4), ("150", 0.4), ("5000", 0.6), ("5000 --layout natural", 0.6)]
    {
        folder.ask(&format!(
            "render a.grow --size 160x100 --background transparent -o a.png --forest {arguments}"
        ));
        let inked =
            Png::open(&folder.path("a.png")).pixels.iter().filter(|pixel| pixel[3] > 0).count();
        assert!(inked as f64 > least * 16_000.0, "{inked} for {arguments}");
    }
}
