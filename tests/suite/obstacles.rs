//! Obstacles: read from files, drawn in every way that a plant is, and left out of its figures.

use arbora::{Options, Progress, Scene, Timeline};

use crate::program::Folder;

const TREE: &str = "steps: 3\nangle: 30\naxiom: A\nA -> F[+A][&A]{f+f+f}\n";
const STONES: &str = "obstacle: sphere (9, 2, 0) 2\nobstacle: box (-9, -1, -2) (-5, 6, 2)\n";

/// A square of side 2 about the origin, as one face whose corners are counted from the end.
const SQUARE: &str =
    "# a roof\nv -1 0 -1\nv 1 0 -1\nv 1 0 1\nv -1 0 1\nvn 0 1 0\nf -4//1 -3//1 -2//1 -1//1\n";

#[test]
fn an_obj_file_is_placed_and_sensed() {
    let text = "sky: sun (1, 2, 0)\nobstacle: roof.obj at (0, 5, 0) scale 3\nobstacle: roof.obj at (0, -2, 0)\naxiom: ?clear(0)?light(1)|?clear(0)";
    let folder = Folder::with("a.grow", text);
    folder.write("roof.obj", SQUARE);
    assert_eq!(folder.ask("derive a.grow"), "?clear(5)?light(0)|?clear(2)\n");
}

#[test]
fn a_broken_obj_file_is_an_error_at_its_line() {
    let folder = Folder::with("a.grow", "axiom: F\nobstacle: rock.obj");
    let cases = [
        ("v 0 0 0\nf 1 2 3", "line 2 names a point that is not there"),
        ("v 0 nan 0", "line 1 is not a point"),
        ("v 0 0 0\nf 1 1", "fewer than three corners"),
        ("solid rock", "it has no face"),
    ];
    for (text, message) in cases {
        folder.write("rock.obj", text);
        let ran = folder.run("check a.grow");
        assert!(
            ran.code != 0 && ran.err.contains("a.grow:2") && ran.err.contains(message),
            "{}",
            ran.err
        );
    }
}

#[test]
fn obstacles_change_the_picture_but_not_the_statistics() {
    let folder = Folder::with("bare.grow", TREE);
    folder.write("stony.grow", &format!("{STONES}{TREE}"));
    for options in ["", "--forest 3", "--forest 9 --variants 2"] {
        let [bare, stony] = ["bare", "stony"].map(|name| {
            folder.ask(&format!("render {name}.grow {options} --size 64x48 -o {name}.png"));
            let picture = std::fs::read(folder.path(&format!("{name}.png"))).unwrap();
            (folder.ask(&format!("stats {name}.grow {options}")), picture)
        });
        assert_eq!(bare.0, stony.0, "{options}");
        assert_ne!(bare.1, stony.1, "{options}");
    }
}

#[test]
fn obstacles_are_drawn_once_at_any_time_and_in_any_forest() {
    let stones = |options: &Options, time: f64| {
        let [bare, stony] = ["", STONES].map(|stones| {
            let scene = Scene::parse("test", &format!("{stones}{TREE}")).unwrap();
            let mut timeline = Timeline::new(&scene, options).unwrap();
            let snapshot = timeline.at(time, &Progress::new()).unwrap();
            snapshot.geometry.triangles().collect::<Vec<_>>()
        });
        stony.strip_prefix(&bare[..]).unwrap().to_vec()
    };
    let at_the_start = stones(&Options::default(), 0.0);
    assert!(!at_the_start.is_empty());
    assert_eq!(stones(&Options::default(), 1.5), at_the_start);
    assert_eq!(stones(&Options::default().forest(3), 2.5), at_the_start);
}
