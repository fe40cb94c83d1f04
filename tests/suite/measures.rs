//! Measures, from the library and from `arbora measure`.

use std::f64::consts::PI;

use arbora::{ErrorKind, Measures, Options, Progress, Rows, Scene};

use crate::program::Folder;

fn measure(text: &str, options: Options) -> Measures {
    Scene::parse("a", text).unwrap().measure(&options, Rows::Steps).unwrap()
}

fn last(measures: &Measures, name: &str) -> f64 {
    *measures.column(name).unwrap().last().unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!(
        found == expected || (found / expected - 1.0).abs() < 1e-5,
        "{found} is not {expected}"
    );
}

#[test]
fn shapes_have_their_lengths_volumes_and_areas() {
    const SQUARE: &str =
        "organ: square = {.f+f+f}\ncontour: 1 = open (-3, 0) (-1, 0) (1, 0) (3, 0)";
    for (word, name, expected) in [
        ("!(2) F(3) !(1) +F(4)", "stem_volume", 4.0 * PI),
        ("F(3) f +F(-4)", "stem_length", 7.0),
        ("F @O(0.5)", "height", 1.5),
        ("F{f(2)+f(3)+f(2)+f(3)}", "leaf_area", 6.0),
        ("~square(3) ~square(2, 5, 7)", "leaf_area", 19.0),
        ("!(2) @Gs f(3) @Ge", "leaf_area", 0.0),
        ("!(2) @#(1) @Gs f(3) @Ge", "leaf_area", 18.0),
        ("F[+F][-F]", "tips", 2.0),
        ("F[+F[F][A]]F[L]", "tips", 2.0),
        ("[F][[F]F]", "tips", 3.0),
    ] {
        for stems in
            ["", "stems: smooth"].iter().filter(|stems| stems.is_empty() || name != "height")
        {
            let text = format!("{SQUARE}\n{stems}\nsteps: 0\naxiom: {word}");
            assert_close(last(&measure(&text, Options::default()), name), expected);
        }
    }
    let walled = "steps: 0\nobstacle: box (1, 0, 1) (2, 9, 2)\naxiom: F ?clear(0)";
    let walled = measure(walled, Options::default());
    assert_eq!([last(&walled, "height"), last(&walled, "leaf_area")], [1.0, 0.0]);
}

const MODULES: &str = "measure n := count(all(L))
measure old := sum({x.size * x[1] for x in all(L) if x.age > 1})
measure average := mean(all(F))
measure turns := max(all(-)) * step
axiom: A(1)
A(s) -> !(s) F(s) [+(30) L(s, 0) A(s / 2)] [-(20) {.f+f} A(step)]
L(size, age) -> L(size, age + 1)
interpretation:
L(size, age) -> ~leaf(size)";

const MEMBRANES: &str = "system: membranes
objects: A F +
measure leaves := count(all(leaf))
measure long := count({m for m in all(membrane) if m.F > 2})
measure total := sum(all(F))
axiom: [A F]
A -> [A F*step +]'leaf [A F]";

#[test]
fn shared_subtrees_measure_as_the_listed_plant_does() {
    for (text, step) in [(MODULES, 13), (MEMBRANES, 14)] {
        let options = Options::default().step(step);
        let listed = measure(text, options.clone());
        let small = options.max_memory(1 << 20);
        assert!(
            Scene::parse("a", text)
                .unwrap()
                .grow(&small)
                .and_then(|plant| plant.geometry())
                .is_err()
        );
        for ((name, values), (_, expected)) in measure(text, small).columns().zip(listed.columns())
        {
            assert_eq!(values.len(), expected.len(), "{name}");
            values.iter().zip(expected).skip(1).for_each(|(&a, &b)| assert_close(a, b));
        }
    }
    let text = "measure buds := count(all(A))\naxiom: A\nA -> F(step)[+A][-A]";
    let large = measure(text, Options::default().step(40).max_memory(8 << 20));
    assert_eq!([last(&large, "buds"), last(&large, "tips")], [2f64.powi(40), 2f64.powi(39)]);
    assert_close(last(&large, "stem_length"), 39.0 * 2f64.powi(40) + 1.0);
}

#[test]
fn every_outcome_gives_the_exact_expectation() {
    let text = "system: membranes\nobjects: A F\nforest: all\nmeasure buds := sum(all(A))\naxiom: [A]\nA -> [A F] [A F] : 1\nA -> F : 2";
    let measures = measure(text, Options::default().step(3));
    for (step, &buds) in (0..).zip(measures.column("buds").unwrap()) {
        assert!((buds - (2f64 / 3.0).powi(step)).abs() < 1e-14);
    }
}

#[test]
fn a_forest_has_a_row_for_each_copy_and_their_mean() {
    let folder = Folder::with(
        "a.grow",
        "steps: 2\nforest: 12\nvariants: 2\nspecies: b.grow\nmeasure tree := 5\naxiom: F\nF -> F(ran(1, 2))",
    );
    folder.write("b.grow", "steps: 0\nmeasure tips := 7\nmeasure own := 3\naxiom: F(10)");
    let scene = Scene::open(folder.path("a.grow")).unwrap();
    let [means, trees] =
        [Rows::Steps, Rows::Trees].map(|rows| scene.measure(&Options::default(), rows).unwrap());
    let at_end = |name| trees.column(name).unwrap()[24..].to_vec();
    let geometry = scene.grow(&Options::default()).unwrap().geometry().unwrap();
    for (tree, height) in geometry.trees().iter().zip(at_end("height")) {
        let stem = geometry.segments()[tree.segments()][0];
        assert_close(height, (stem.end()[1] - stem.start()[1]).into());
    }
    assert_close(last(&means, "height"), at_end("height").iter().sum::<f64>() / 12.0);
    assert_eq!([last(&means, "tree"), last(&means, "own"), last(&trees, "tree")], [5.0, 3.0, 12.0]);
    for (own, tips) in at_end("tree_").into_iter().zip(at_end("tips")) {
        assert_eq!(tips, if own.is_nan() { 7.0 } else { 1.0 });
    }
}

#[test]
fn the_command_writes_a_whole_table_or_none() {
    let folder = Folder::with(
        "a.grow",
        "steps: 2\nmeasure m := mean(all(F))\naxiom: A\nA -> F(1 / (3 - step)) A",
    );
    let printed = folder.ask("measure a.grow");
    assert!(printed.lines().nth(1).unwrap().ends_with(",0,") && printed.ends_with(",0.75\n"));
    assert_eq!(folder.stats("a.grow")["measures"]["m"], 0.75);
    folder.ask("measure a.grow -o a.csv");
    folder.run("measure a.grow --step 3 -o a.csv").assert_fails(1, &["at step 3"]);
    assert_eq!(folder.read("a.csv"), printed);

    folder.write("b.l", "Lsystem: 1\nderivation length: 2\nAxiom: F\nF --> FF\nendlsystem\n");
    let table = folder.ask("measure b.l");
    let segments: Vec<_> = table.lines().map(|line| line.split(',').nth(2).unwrap()).collect();
    assert_eq!(segments, ["segments", "1", "2", "4"]);
}

#[test]
fn measuring_can_be_cancelled() {
    let progress = Progress::new();
    progress.cancel();
    let stopped =
        Scene::built_in("koch").unwrap().measure_with(&Options::default(), Rows::Steps, &progress);
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn conversions_keep_functions_curves_and_the_step() {
    const SHAPES: &str =
        "steps: 4\nparam k = 2\ncurve c = (1, 1)\n  (4, 4)\nfunction f(x) := k * round(c(x))";
    for (rules, target) in [
        ("axiom: A\nA -> F[+F(f(step))A]A", "stack-free"),
        (
            "system: membranes\nobjects: A F\nmeasure n := count(all(leaf))\naxiom: [A]\nA -> A [F*f(step)]'leaf : step != 2",
            "lsystem",
        ),
    ] {
        let text = format!("{SHAPES}\n{rules}");
        let converted = Folder::with("a.grow", &text).ask(&format!("convert a.grow --to {target}"));
        let [before, after] = [&text, &converted].map(|text| measure(text, Options::default()));
        assert_eq!(before.column("height"), after.column("height"), "{converted}");
    }
}

#[test]
fn chosen_measures_are_printed_or_plotted() {
    let folder = Folder::with("a.grow", "steps: 2\naxiom: F\nF -> FF");
    assert_eq!(
        folder.ask("measure a.grow --only tips,height"),
        "step,tips,height\n0,1,1\n1,1,2\n2,1,4\n"
    );
    folder.ask("measure a.grow -o all.svg");
    assert_eq!(folder.read("all.svg").matches("<polyline").count(), 7);
    folder.run("measure a.grow --only hight -o b.svg").assert_fails(1, &["`hight`", "height"]);
    folder.run("measure a.grow --trees -o b.svg").assert_fails(1, &["--trees"]);
    assert_eq!(folder.files(), ["a.grow", "all.svg"]);
}
