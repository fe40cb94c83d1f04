//! Colouring by a parameter or by light, legends, and the edges of graphs.

use arbora::{Color, Geometry, Options, Picture, Scene};

use crate::program::{Folder, Png};

/// The palette index of the top of the ramp, and that of a part with no value.
const TOP: i32 = 63;
const NONE: i32 = -1;

fn drawn(text: &str, options: &Options) -> Geometry {
    Scene::parse("test", text).unwrap().grow(options).unwrap().geometry().unwrap()
}

fn tints(geometry: &Geometry) -> Vec<i32> {
    geometry.segments().iter().map(|segment| segment.color()).collect()
}

/// The lines of text in the legend.
fn legend(geometry: &Geometry) -> Vec<String> {
    let mut svg = Vec::new();
    arbora::export::svg(geometry, &Picture::new(300, 300).legend(true), &mut svg).unwrap();
    let svg = String::from_utf8(svg).unwrap();
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let texts = svg.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap().to_owned()).collect()
}

#[test]
fn a_parameter_colours_its_module_and_the_rest_of_its_path() {
    let rules = "steps: 0\nI(n, vigor) -> I(n, vigor)\ninterpretation:\nI(a, b) -> [+G] F(a)";
    for (scene, by, expected, range) in [
        (
            "axiom: I(1, -0.5) F [I(1, 1.5) F] F",
            "vigor",
            &[0, 0, 0, TOP, TOP, TOP, 0][..],
            ["−0.5", "1.5"],
        ),
        ("axiom: I(4, 0) I(1, 0) I(2, 0)", "I.n", &[TOP, TOP, 0, 0, 21, 21], ["1", "4"]),
        // A module that only interpretation makes, and one that it leaves as it is.
        ("axiom: I(4, 0) F(1)", "F.1", &[NONE, TOP, 0], ["1", "4"]),
        // What has no value before it takes the next on its own axis.
        ("axiom: F [F A(2)] [F] [F A(3)]", "A.1", &[NONE, 0, NONE, TOP], ["2", "3"]),
        ("axiom: F [F A(2)] F A(3) F", "A.1", &[TOP, 0, TOP, TOP], ["2", "3"]),
    ] {
        let geometry = drawn(&format!("{scene}\n{rules}"), &Options::default().color_by(by));
        assert_eq!(tints(&geometry), expected, "{scene}");
        assert_eq!(legend(&geometry), [by, range[0], range[1]], "{scene}");
    }
    let erased =
        "steps: 0\ncolor by: x\naxiom: A(1) [A(2) F] F [A(3)] F\ninterpretation:\nA(x) -> *";
    assert_eq!(tints(&drawn(erased, &Options::default())), [TOP, 0, 0]);
}

#[test]
fn graphs_and_cpfg_models_are_coloured_too_and_fixed_names_come_first() {
    let graph = "system: graph\nsteps: 0\nnodes: shoot(age)\ncolor by: age\n\
        axiom: shoot(7) [shoot(1)] [F] shoot(3)\ninterpretation:\nshoot(x) ==> [+ F] F";
    assert_eq!(tints(&drawn(graph, &Options::default())), [TOP, TOP, TOP, 0, 0, 21, 21]);
    let cpfg =
        "lsystem: 1\nderivation length: 2\naxiom: A(1)\nA(age) --> F(age)A(age+1)\nendlsystem";
    assert_eq!(legend(&drawn(cpfg, &Options::default().color_by("F.1"))), ["F.1", "1", "2"]);
    assert_eq!(legend(&drawn(cpfg, &Options::default().color_by("A.age"))), ["A.age", "3"]);
    let declared = "modules: Stem(girth)\ndraw: Stem\naxiom: Stem(2) Stem(3)\ncolor by: girth";
    assert_eq!(tints(&drawn(declared, &Options::default())), [0, TOP]);
    let membranes = "system: membranes\nobjects: F light\naxiom: [F light*5 [F]]";
    let geometry = drawn(membranes, &Options::default().color_by("light"));
    assert_eq!(legend(&geometry), ["light (log scale)", "0", "5"]);

    let folder = Folder::with("a.grow", "axiom: A(1)\nA(size) -> F(size) +(3)\ncolor by: A.2");
    folder.run("check a.grow").assert_fails(1, &["a.grow:3", "age, light, A.size, F.1"]);
}

#[test]
fn a_forest_has_one_scale_and_colours_blend_between_steps() {
    let geometry =
        drawn("steps: 0\naxiom: F(ran(9))", &Options::default().forest(6).color_by("F.1"));
    let mut stems = geometry.segments().to_vec();
    stems.sort_by(|a, b| a.end()[1].total_cmp(&b.end()[1]));
    assert!(stems.is_sorted_by_key(|stem| stem.color()));
    assert_eq!([stems[0].color(), stems[5].color()], [0, TOP]);

    let folder =
        Folder::with("mixed.grow", "forest: 2\ncolor by: h\nspecies: 1 a.grow\nspecies: 1 b.grow");
    folder.write("a.grow", "steps: 1\naxiom: F(1)\nF(h) -> F(h)");
    folder.write("b.grow", "steps: 1\naxiom: F(5)\nF(h) -> F(h)");
    let scene = Scene::open(folder.path("mixed.grow")).unwrap();
    assert_eq!(
        legend(&scene.grow(&Options::default()).unwrap().geometry().unwrap()),
        ["h", "1", "5"]
    );

    let rising = "draw: A\naxiom: A(0) A(1) A(4)\nA(x) : x > 0 -> A(x + 4 * (x < 4) + (x == 4))\ncolor by: x";
    let geometry = drawn(rising, &Options::default().time(0.5));
    assert_eq!(tints(&geometry), [0, 40, TOP]);
    assert_eq!(legend(&geometry), ["x", "0", "4.5"]);
}

#[test]
fn each_shape_is_coloured_by_the_light_that_it_gets() {
    // A ball of radius 1, at a height of 2 above a point, hides a quarter of a uniform sky's light from it.
    let balls = "steps: 0\nsky: uniform\ncolor by: light\naxiom: @O(0.01) f(2) @O(1)";
    let geometry = drawn(balls, &Options::default());
    let [_, least, most] = &legend(&geometry)[..] else { panic!() };
    assert!(
        (least.parse::<f64>().unwrap() - 0.75).abs() < 0.02 && most == "1",
        "{least} to {most}"
    );
    assert_eq!(geometry.spheres().iter().map(|ball| ball.color()).collect::<Vec<_>>(), [0, TOP]);

    // A leaf does not shade itself. Neighbours and obstacles shade a tree of any kind.
    assert_eq!(
        legend(&drawn("axiom: F &(70) ~leaf", &Options::default().color_by("light")))[2],
        "1"
    );
    let stem = "system: membranes\nobjects: F\nwidth: 1\ncolor by: light\naxiom: [F]";
    let row = drawn(&format!("{stem}\nspacing: 1.2\nlayout: row"), &Options::default().forest(3));
    assert!(tints(&row)[1] == 0 && tints(&row)[0] > 50, "{:?}", tints(&row));
    let roofed = format!("{stem}\nsky: sun (0, 1, 0)\nobstacle: box (-1, 3, -1) (1, 4, 1)");
    assert_eq!(legend(&drawn(&roofed, &Options::default())), ["light", "0"]);
}

#[test]
fn shown_edges_join_their_nodes_and_leave_the_other_colours_alone() {
    let graph = "system: graph\nsteps: 0\npalette: olive, teal\nedges: feeds mate\nshow edges: mate\n\
        axiom: ;(3) a:F(2) [-(90) f(3) b:@O(1)] c:B, a -feeds-> b, b -mate-> c";
    let lines = |options: Options| {
        let geometry = drawn(graph, &options);
        assert_eq!(
            geometry.color(geometry.segments()[0].color()),
            "teal".parse::<Color>().unwrap()
        );
        let ends = |line: &arbora::Segment| {
            [line.start(), line.end()].map(|[x, y, _]| [x.round(), y.round()])
        };
        (geometry.segments()[1..].iter().map(ends).collect::<Vec<_>>(), legend(&geometry))
    };
    let feeds = [[0.0, 1.0], [3.0, 2.0]];
    let mate = [[3.0, 2.0], [0.0, 2.0]];
    assert_eq!(lines(Options::default()), (vec![mate], vec!["mate".into()]));
    assert_eq!(lines(Options::default().show_edges("all")).0, [feeds, mate]);
    assert_eq!(lines(Options::default().show_edges("none")), (vec![], vec![]));

    // A node that the turtle does not reach is a dot near its neighbours.
    let hub = drawn(&format!("{graph}, a -mate-> x:X, x -mate-> b"), &Options::default());
    let dots: Vec<_> = hub.segments().iter().filter(|line| line.start() == line.end()).collect();
    let [x, y, _] = dots[0].start();
    assert!(hub.segments().len() == 5 && dots.len() == 1 && (x - 1.5).hypot(y - 1.5) < 0.5);

    let folder = Folder::with("a.grow", graph);
    folder
        .run("stats a.grow --show-edges feds")
        .assert_fails(1, &["`feds`", "all, none, feeds, mate"]);
    folder.run("stats koch --show-edges all").assert_fails(1, &["no labelled edges"]);
    let corner = |flags: &str| {
        folder.ask(&format!("render a.grow --size 200x200 --reach 99 -o a.png{flags}"));
        Png::open(&folder.path("a.png")).ink().filter(|&[_, y]| y > 150).count()
    };
    assert!(corner("") == 0 && corner(" --legend") > 100);
}
