use serde_json::Value;

use crate::program::{Folder, Png};

fn probabilities(stats: &Value) -> Vec<f64> {
    stats["trees"]
        .as_array()
        .unwrap()
        .iter()
        .map(|tree| tree["probability"].as_f64().unwrap())
        .collect()
}

#[test]
fn every_tree_is_listed_with_its_probability() {
    let folder = Folder::new();
    for (step, choices) in [(2, 3), (3, 7), (4, 15)] {
        let found = probabilities(&folder.stats(&format!("membrane-forest --step {step}")));
        let mut expected: Vec<f64> = (0..1u32 << choices)
            .map(|lefts| 2f64.powi(lefts.count_ones() as i32) / 3f64.powi(choices))
            .collect();
        expected.sort_by(|a, b| b.total_cmp(a));
        assert!(
            found.len() == expected.len()
                && found.iter().zip(expected).all(|(a, b)| (a / b - 1.0).abs() < 1e-9)
        );
    }
    folder.run("stats membrane-forest --step 5").assert_fails(1, &["too many", "--forest N"]);
    folder.run("stats random-bush --forest all").assert_fails(1, &["--forest N"]);
    folder.run("stats koch --forest 100001").assert_fails(1, &["100000"]);
}

#[test]
fn each_specimen_is_the_plant_of_its_own_seed() {
    let folder = Folder::new();
    for scene in ["random-bush --step 3", "membrane-grove --step 3"] {
        let alone: String = (5..9)
            .map(|seed| folder.ask(&format!("derive {scene} --forest none --seed {seed}")))
            .collect();
        assert_eq!(folder.ask(&format!("derive {scene} --forest 4 --seed 5")), alone);
    }
}

#[test]
fn trees_stand_apart_in_every_layout() {
    let folder = Folder::new();
    for layout in ["ground", "sheet", "row"] {
        let arguments = format!("random-bush --step 4 --forest 7 --layout {layout}");
        folder.ask(&format!("export {arguments} -o forest.csv"));
        let mut rows = folder.segments("forest.csv").into_iter();
        let stats = folder.stats(&arguments);
        let boxes: Vec<[glam::DVec3; 2]> = stats["trees"]
            .as_array()
            .unwrap()
            .iter()
            .map(|tree| {
                let ends = rows
                    .by_ref()
                    .take(tree["segments"].as_u64().unwrap() as usize)
                    .map(|row| glam::DVec3::from_slice(&row[3..]));
                ends.fold([glam::DVec3::MAX, glam::DVec3::MIN], |[min, max], end| {
                    [min.min(end), max.max(end)]
                })
            })
            .collect();
        for (index, a) in boxes.iter().enumerate() {
            assert!(
                boxes[..index].iter().all(|b| a[0].cmpgt(b[1]).any() || b[0].cmpgt(a[1]).any()),
                "{layout}"
            );
        }
    }
}

#[test]
fn labels_are_drawn_only_if_asked_for() {
    let folder = Folder::new();
    let ink = |labels: &str| {
        folder.ask(&format!(
            "render membrane-forest --layout sheet --size 400x300 -o a.png {labels}"
        ));
        Png::open(&folder.path("a.png")).ink().count()
    };
    assert!(ink("--labels") > ink("") + 8 * 50);
}

#[test]
fn colour_follows_a_count() {
    let folder =
        Folder::with("a.grow", "system: membranes\nobjects: F N\naxiom: [F N*63 [F N*7 [F]]]");
    folder.ask("export a.grow --color-by N -o a.csv");
    assert_eq!(
        folder.segments("a.csv").iter().map(|row| row[7]).collect::<Vec<_>>(),
        [63.0, 32.0, 0.0]
    );
    folder.run("stats a.grow --color-by Q").assert_fails(1, &["palette, order, age, F, N"]);
}
