//! The words and places that these tests expect are those that cpfg gives for the same models.

use std::path::Path;

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::expr::RandomKey;
use crate::files::{FileSystem, Sources};
use crate::import::{Companions, Frames};
use crate::job::Job;
use crate::lsystem::{Context, System};
use crate::syntax::Diagnostics;
use crate::testing::seeded;
use crate::{Options, Scene};

fn model(declarations: &str, steps: u32, axiom: &str, rules: &str) -> String {
    format!(
        "Lsystem: 1\n{declarations}\nderivation length: {steps}\nAxiom: {axiom}\n{rules}\nendlsystem\n"
    )
}

fn word(scene: &Scene, options: &Options) -> String {
    let mut word = Vec::new();
    scene.grow(options).unwrap().write(&mut word).unwrap();
    String::from_utf8(word).unwrap().trim_end().to_owned()
}

/// Opens the first of these files, with the others beside it.
fn open(files: &[(&str, &[u8])]) -> crate::Result<Scene> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    Scene::open(folder.path().join(files[0].0))
}

fn failure(text: &str) -> String {
    let grown = Scene::parse("plant.l", text)
        .and_then(|scene| scene.grow(&Options::default().max_memory(1 << 24))?.geometry());
    grown.unwrap_err().to_string()
}

#[test]
fn words_are_derived_as_cpfg_derives_them() {
    for (declarations, steps, axiom, rules, expected) in [
        ("", 1, "A(2)", "A(x) --> B(-x^2,2^3^2,7.5%2,x/0,atan(5,1))", "B(4,64,1,2,45)"),
        ("", 1, "A(0.1)", "A(x) : x==0.1 --> Y\nA(x) --> N", "N"),
        ("", 1, "A[BCD]EA[B]EA[B[C]]E", "A > [B]E --> X", "A[BCD]EX[B]EX[B[C]]E"),
        (
            "",
            1,
            "A[BCD]E[AFG]H[A]H",
            "A > F=]H --> X\nA > ]H --> Y\nA > [=]E --> Z",
            "Z[BCD]E[XFG]H[Y]H",
        ),
        ("ignore: [", 1, "A[B]C", "A > B --> X\nA < C --> Y\nA < B --> Z", "X[Z]Y"),
        (
            "consider: ABC",
            1,
            "A[B]C",
            "A > B --> X\nB < C --> Y\nA < C --> Z\nB > C --> W",
            "X[W]Z",
        ),
        ("", 1, "A[C]BA[CD]B", "A[C]B --> X", "XA[CD]B"),
        ("", 1, "A[B%C]D", "B > % --> Z", "A[Z]D"),
        ("ring lsystem", 1, "A[B]C[D]", "C < A --> X\nC > A --> Z\nD > A --> W", "X[B]Z[D]"),
        ("", 1, "@O(1)~f", "O(x) --> Y\nf --> V", "@Y~V"),
        ("", 0, "A(0)", "decomposition\nA(x) --> BA(x+1)", "A(0)"),
        ("", 1, "A(0)", "decomposition\nmaximum depth: 3\nA(x) --> BA(x+1)", "BBBA(3)"),
        (
            "",
            1,
            "AB",
            "A --> CD\nB --> E\ndecomposition\nC < D --> X\nA < E --> Z\nC > B --> W",
            "WDZ",
        ),
        (
            "Start: {n=0;}",
            1,
            "AB",
            "A --> CC\nB : 1 {n=n+1;} --> X(n)\ndecomposition\nmaximum depth: 3\nC : 1 {n=n+1;} --> D(n)E\nE : 1 {n=n+1;} --> G(n)",
            "D(1)G(2)D(3)G(4)X(5)",
        ),
        (
            "Start: {n=1;}\nStartEach: {n=n+10;}\nEndEach: {n=n+100;}",
            2,
            "A(n)",
            "A(x) --> A(n)B(x)",
            "A(121)B(11)B(1)",
        ),
        ("", 1, "AAA", "A : 1 {k=k+1;} --> B(k)", "B(1)B(2)B(3)"),
        (
            "",
            1,
            "A(5)",
            "A(x) : {s=0; while (x>0) {s=s+x; x=x-1;} do {s=s*2;} while (0);} * {if (s>1) {x=7;} else {x=8;}}\n\t--> B(s,x)",
            "B(30,7)",
        ),
        (
            "define: {array a[2][2]={4,5,6};}",
            1,
            "A",
            "A : 1 {a[1][1]=9;} --> B(a[1][0],a[0][1.7],a[5][5])",
            "B(6,5,9)",
        ),
        ("", 1, "AAAA", "A --> B : 1\nA --> C : 1", "BBBB"),
        ("", 6, "A(0)", "A(x) : 1 {if (x==2) {stop(0);}} --> A(x+1)B", "A(3)BBB"),
        (
            "",
            2,
            "X",
            "X --> FA?P(9,9,9)\nA > ?P(x,y,z) --> B(y)FA\nhomomorphism\nB(y) --> F(y)",
            "FB(1)FA?P(0,3,0)",
        ),
        (
            "#define N 2\n#define twice(x) x x\n#if N > 1 && defined(N)\n#define M B\n#else\n#define M C\n#endif",
            1,
            "twice(A(N)) M // C",
            "",
            "A(2)A(2)B",
        ),
        ("", 1, "AXIOM", "AXIOM : 1 --> B\n  B --> C", "B"),
    ] {
        let text = model(declarations, steps, axiom, rules);
        for text in [text.clone(), text.replace('\n', "\r\n")] {
            assert_eq!(
                word(&Scene::parse("plant.l", &text).unwrap(), &Options::default()),
                expected,
                "{text}"
            );
        }
    }
}

#[test]
fn each_sub_l_system_has_its_own_rules_variables_and_scale() {
    let main = model("Start: {n=1;}\nStartEach: {n=n+1;}", 2, "A?(2,3)AF$AF", "A --> B(n)");
    let called = model("Start: {n=100;}\nStartEach: {n=n+10;}", 7, "Q", "A --> C(n)A")
        .replace("Lsystem: 1", "lsystem: 2");
    let scene = Scene::parse("plant.l", &(main + &called)).unwrap();
    assert_eq!(word(&scene, &Options::default()), "B(2)?(2,3)C(110)C(120)AF$B(2)F");
    assert_eq!(
        scene.grow(&Options::default()).unwrap().geometry().unwrap().bounds().unwrap()[1][1],
        4.0
    );
}

#[test]
fn the_turtle_goes_where_cpfg_s_does() {
    let leaning = "tropism direction: 0,2,0\ninitial elasticity: 0.8";
    for (view, axiom, expected) in [
        (
            leaning,
            "-/(30)F",
            [1.0, 0.0, 0.0, 0.660908, 0.744222, -0.0966102, -0.63498, 0.485936, -0.600555],
        ),
        (
            "tropism: T: 0 -2 0 E: 0.1",
            "-(30)&(20)/(50)F",
            [
                0.507268, 0.77867, -0.369261, 0.507268, 0.77867, -0.369261, -0.85533, 0.507268,
                -0.105311,
            ],
        ),
        (
            "tropism: T: 0 1 0 A: 45",
            "@Ts(1,0.1)-(120)F",
            [0.91021, -0.414148, 0.0, 0.91021, -0.414148, 0.0, 0.414148, 0.91021, 0.0],
        ),
        (
            "torque: T: 0 1 0 E: 0.1",
            "-/(30)F",
            [1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.819533, -0.573032],
        ),
        (
            "scale multiplier: 10",
            "@D(2)F@Di(3)F@Dd(2)F@DiF",
            [0.0, 41.0, 0.0, 0.0, 1.0, 0.0, -1.0, 0.0, 0.0],
        ),
        (
            "",
            "/(30)F@R(1,2,3)",
            [0.0, 1.0, 0.0, 0.267261, 0.534522, 0.801784, -0.755892, 0.632347, -0.169601],
        ),
    ] {
        let (text, view) = (
            model("", 0, &format!("{axiom}?P(0,0,0)?H(0,0,0)?L(0,0,0)"), ""),
            format!("angle factor: 4\n{view}"),
        );
        let word = word(
            &open(&[("a.l", text.as_bytes()), ("a.v", view.as_bytes())]).unwrap(),
            &Options::default(),
        );
        let found = lines::numbers(&word[word.find("?P").unwrap()..].replace(['(', ')'], " "));
        assert!(
            found.len() == 9 && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5),
            "{word}"
        );
    }
}

#[test]
fn functions_and_curves_have_cpfg_s_values() {
    let function = "fver 1 1\nname: rise\nsamples: 3\nflip: off\npoints: 5\n0 0 1\n0.1 1 1\n0.5 0.2 1\n0.6 3 1\n1 1 1\n";
    let curve = "cver 1 3\nname: c\npoints: 2 6\ntype: or\n0 0 0 3\n3 4 0 3\n";
    let text = model(
        "",
        1,
        "A",
        "A --> B(func(1,-1),func(RISE,0.25),func(1,1),curveGAL(1),curveY(1,0.25))",
    );
    let files = [
        ("a.l", &text[..]),
        ("a.v", "function: f.func\ncurve: c.con"),
        ("f.func", function),
        ("c.con", curve),
    ];
    let word = word(
        &open(&files.map(|(name, text)| (name, text.as_bytes()))).unwrap(),
        &Options::default(),
    );
    let found = lines::numbers(&word.replace(['(', ')'], " "));
    assert!(
        found.len() == 5
            && found
                .iter()
                .zip([0.00584337, 0.759079, 1.00293, 5.0, 1.0])
                .all(|(a, b)| (a / b - 1.0).abs() < 1e-3),
        "{word}"
    );
}

#[test]
fn a_surface_is_scaled_turned_and_followed() {
    let rows: String = (0..16)
        .map(|at| format!("{} {} 0{}", at % 4, at / 4, if at % 4 == 3 { "\n" } else { "  " }))
        .collect();
    let surface = format!(
        "0 3 0 3 0 0\nCONTACT POINT X: 0 Y: 0 Z: 0\nEND POINT X: 0 Y: 3 Z: 0\nHEADING X: 0 Y: 1 Z: 0\nUP X: 0 Y: 0 Z: 1\nSIZE: 3\nSquare\n\
         TOP COLOR: 0 DIFFUSE: 0.00 BOTTOM COLOR: 0 DIFFUSE: 0.00\nAL: ~ A: ~ AR: ~\nL: ~ R: ~\nBL: ~ B: ~ BR: ~\n{rows}"
    );
    let text = model("", 0, "~s(2)~sF", "");
    let scene = open(&[
        ("a.l", text.as_bytes()),
        ("a.v", b"surface: s s.s 5"),
        ("s.s", surface.as_bytes()),
    ])
    .unwrap();
    let geometry = scene.grow(&Options::default()).unwrap().geometry().unwrap();
    let [min, max] = geometry.bounds().unwrap().map(glam::Vec3::from);
    assert!(
        min.abs_diff_eq([-10.0, 0.0, 0.0].into(), 1e-4)
            && max.abs_diff_eq([0.0, 16.0, 0.0].into(), 1e-4),
        "{min} {max}"
    );
}

#[test]
fn the_other_files_are_found_by_specification_then_stem_then_being_alone() {
    let text = model("/* caf\u{e9} */", 0, "+F", "");
    let latin: Vec<u8> = text.chars().map(|c| c as u8).collect();
    let map: Vec<u8> = (0..768).map(|at| at as u8).collect();
    let mut files: Vec<(&str, &[u8])> = vec![
        ("a.l", &latin),
        ("any.map", &map),
        ("any.a", b"first frame: 2\nlast frame: 9\nstep: 3"),
        ("only.v", b"angle increment: 10"),
    ];
    let angle = |files: &[(&str, &[u8])]| {
        let scene = open(files).unwrap();
        assert_eq!(scene.frames(), Frames { first: 2, last: Some(9), stride: 3 });
        let geometry = scene.grow(&Options::default()).unwrap().geometry().unwrap();
        assert_eq!(geometry.look.background.rgba(), [0, 1, 2, 255]);
        (-geometry.segments()[0].end()[0]).asin().to_degrees().round()
    };
    assert_eq!(angle(&files), 10.0);
    files.push(("a.v", b"Angle Increment: 20"));
    assert_eq!(angle(&files), 20.0);
    files.extend([
        ("named.v", &b"angle factor: 12"[..]),
        ("specifications", b"model:\n\tcpfg -m any.map a.l named.v\n"),
    ]);
    assert_eq!(angle(&files), 30.0);
}

#[test]
fn a_define_is_a_slider_wherever_it_is_used() {
    let text = "#define N 2\n#define UNUSED 1\n#define BIG 0\n#define STEPS (N+1)\nlsystem: 1\nderivation length: STEPS\naxiom: A\n#if BIG\nA --> AG\n#else\nA --> AF(N)\n#endif\nendlsystem";
    let scene = Scene::parse("plant.l", text).unwrap();
    assert_eq!(scene.globals().declared(), ["N", "BIG"]);
    assert_eq!(word(&scene, &Options::default()), "AF(2)F(2)F(2)");
    assert_eq!(word(&scene, &Options::default().set("N", 0.5)), "AF(0.5)");
    assert_eq!(word(&scene, &Options::default().set("BIG", 1.0)), "AGGG");
}

#[test]
fn what_cannot_run_is_an_error_that_says_why_and_where() {
    let doubling: String = (1..40).map(|at| format!("#define M{at} M{0} M{0}\n", at - 1)).collect();
    for (text, expected) in [
        (model("", 1, "F?E(0)", ""), "environment program"),
        ("#include <lpfgall.h>\nmodule A;\nderivation length: 2;".to_owned(), "lpfg"),
        ("Koch { ; a curve\n Angle 6\n Axiom F\n F=F+F--F+F\n}".to_owned(), "Fractint"),
        (model("#define X 1 +", 1, "A", "\nA --> B(X)"), "plant.l:6:10"),
        (model("#define Z 0", 2, "A(1)", "A(x) --> A(log(x-Z))"), "plant.l:5:12"),
        (
            model("Start: {while (1) {a=1;b=1;c=1;d=1;e=1;f=1;g=1;}}", 1, "A", ""),
            "loops are still going",
        ),
        (model("", 1, "A", "decomposition\nmaximum depth: 1000\nA --> AA"), "does not fit"),
        (model("", 1, "?(7,1)F$", ""), "not defined"),
        (model(&doubling, 1, "M39", ""), "expand to too much"),
        (model("#if 1", 1, "A", ""), "no `#endif`"),
        (model("define: {array a[100000][100000];}", 1, "A", ""), "at most"),
    ] {
        let found = failure(&text);
        assert!(found.contains(expected), "{text}\n{found}");
    }
    let text = model("#include \"b.h\"", 1, "A", "");
    let found = open(&[
        ("a.l", text.as_bytes()),
        ("b.h", b"\n#include \"c.h\""),
        ("c.h", b"#include \"b.h\""),
    ])
    .unwrap_err()
    .to_string();
    assert!(found.contains("cycle") && found.contains("c.h:1:1"), "{found}");
}

#[test]
fn a_model_writes_no_file_and_runs_no_command() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out").display().to_string();
    let start = format!("Start: {{f=fopen(\"{path}\",\"w\"); fprintf(f,\"x\"); fclose(f);}}");
    let scene =
        Scene::parse("plant.l", &model(&start, 1, &format!("F@S(\"touch {path}\")"), "")).unwrap();
    scene.grow(&Options::default()).unwrap().geometry().unwrap();
    let warnings: String = scene.warnings().iter().map(|warning| warning.message()).collect();
    assert!(
        warnings.contains("never writes")
            && warnings.contains("never runs")
            && !Path::new(&path).exists()
    );
}

fn rules(contexts: &'static [&'static str]) -> impl Strategy<Value = String> {
    let successor = prop::collection::vec(
        select(&["A", "B(x/3+1)", "C", "[A]", "[+B(x)%C]", "@O(x)"][..]),
        1..4,
    );
    let rule = (select(contexts), select(&["", ": x > 1.4"][..]), successor).prop_map(
        |(matched, condition, successor)| {
            let rest = format!("{condition} --> {}\n", successor.concat());
            format!(
                "{matched} {}",
                if matched.contains('x') { rest } else { rest.replace('x', "2") }
            )
        },
    );
    prop::collection::vec(rule, 0..5).prop_map(|rules| rules.concat())
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn one_module_after_another_agrees_with_parallel_passes(
        productions in rules(&["A", "B(x)", "B(x) < A", "C > B(x)", "A > [=]B(x)", "A > [A]", "AB(x)", "A < C > ]"]),
        others in [(); 2].map(|_| rules(&["C", "B(x)"])),
        filter in select(&["", "ignore: +", "ignore: [C", "consider: AB"][..]),
    ) {
        let rules = format!("{productions}decomposition\nmaximum depth: 2\n{}homomorphism\n{}", others[0], others[1]);
        let text = model(filter, 3, "AB(2)C[A]B(1)A[AC]", &rules);
        let mut sources = Sources::new(&FileSystem, Path::new("a.l"), &text);
        let imported = read(&mut sources, &Companions::default(), &mut Diagnostics::default()).unwrap();
        let system = || System::new((imported.grammar)(&[]).unwrap(), &[], 1).unwrap();
        let [parallel, ordered] = [system(), system().forced_in_order()].map(|system| {
            let context = Context { seed: RandomKey::new(0), job: Job::for_test(), probe: &|_| Ok(Vec::new()) };
            let mut text = Vec::new();
            let mut state = system.start(0, context).unwrap();
            for step in 1..=3 {
                state = system.advance(&state, Default::default(), step, &|_, _| false, context).unwrap();
                let drawn = system.interpret(&state, step, context.seed, &mut Default::default(), context.job).unwrap();
                [&*state.word, drawn.as_ref().unwrap_or(&state.word)].iter().for_each(|word| word.write(system.alphabet(), &mut text).unwrap());
            }
            String::from_utf8(text).unwrap()
        });
        prop_assert_eq!(parallel, ordered);
    }
}

#[test]
fn a_text_is_its_index_in_the_word() {
    let text = model("ignore: @L", 1, r#"B@L("a: b")@L("%f",2)A"#, "B < A --> C");
    let scene = Scene::parse("plant.l", &text).unwrap();
    assert_eq!(word(&scene, &Options::default()), "B@L(0)@L(1,2)C");
}

#[test]
fn a_background_scene_is_drawn_and_not_counted() {
    let text = model("", 0, "F", "");
    let background = b"#define RED 0 0 0 1  1 0 0 1  0 0 0 1  0 0 0 1  0
        pushmatrix translate 10 0 0 rotate 90 0 0 1 scale 2 1 1 rectangle 1 3 popmatrix
        material RED /* a comment */ polygon 0 0 0  0 0 1  0 -1 0
        teapot 1 sphere 1e30";
    let view = b"background scene: a.dat, gone.dat";
    let scene = open(&[("a.l", text.as_bytes()), ("a.v", view), ("a.dat", background)]).unwrap();
    let warnings: Vec<&str> = scene.warnings().iter().map(|warning| warning.message()).collect();
    let expected = ["gone.dat", "not a command", "reaches past"];
    assert!(
        warnings.len() == 3 && warnings.iter().zip(expected).all(|(own, part)| own.contains(part)),
        "{warnings:?}"
    );

    let geometry = scene.grow(&Options::default()).unwrap().geometry().unwrap();
    assert_eq!(geometry.bounds(), Some([[0.0; 3], [0.0, 1.0, 0.0]]));
    assert_eq!(geometry.counts().triangles, 0u8.into());
    let corners =
        geometry.triangles().take(2).flatten().map(|at| (glam::Vec3::from(at).round(), 0.0));
    let rectangle = crate::geometry::Bounds::of_balls(corners);
    assert_eq!([rectangle.min, rectangle.max], [[7.0, 0.0, 0.0].into(), [10.0, 2.0, 0.0].into()]);
    assert_eq!(geometry.triangle_colors().last().unwrap().rgba(), [204, 0, 0, 255]);
}

/// Returns an SGI image of one pixel.
fn image_of(color: [u8; 3]) -> Vec<u8> {
    let mut bytes = vec![1, 218, 0, 1, 0, 3, 0, 1, 0, 1, 0, 3];
    bytes.resize(512, 0);
    [&bytes, &color[..]].concat()
}

/// A square patch from (0, 0) to (3, 3), whose rows rise along y.
fn square_surface() -> String {
    let rows = (0..4).map(|y| format!("0 {y} 0  1 {y} 0  2 {y} 0  3 {y} 0\n"));
    "CONTACT POINT 0 0 0\nEND POINT 0 0 0\nHEADING 0 1 0\nUP 0 0 1\nSIZE: 1\nTOP COLOR: 0\n"
        .to_owned()
        + &String::from_iter(rows)
}

/// Draws a word with colours 1, 2 and 3 white, red and blue.
fn painted(axiom: &str, view: &str) -> (Scene, crate::Geometry) {
    let scene = open(&[
        ("a.l", model("", 0, axiom, "").as_bytes()),
        ("a.v", format!("line style: cylinder\ninitial color: 1\n{view}").as_bytes()),
        ("a.map", &[0, 0, 0, 255, 255, 255, 255, 0, 0, 0, 0, 255]),
        ("grey.rgb", &image_of([100; 3])),
        ("q.s", square_surface().as_bytes()),
    ])
    .unwrap();
    let geometry = scene.grow(&Options::default()).unwrap().geometry().unwrap();
    (scene, geometry)
}

#[test]
fn a_texture_multiplies_or_replaces_the_colour_until_its_branch_ends() {
    let view = "texture: F: gone.png\ntexture: F:grey.rgb R: 4\ntexture: F: grey.rgb E: decal";
    let (scene, geometry) = painted("[;(2)@Tx(2)F@O]F;(3)@Tx(3)F@Tx(0)F@Tx(1)F@Tx(9)F", view);
    assert!(matches!(scene.warnings(), [only] if only.message().contains("gone.png")));
    let colors = geometry.segments().iter().map(|stem| geometry.color(stem.color()).hex());
    let expected = ["#640000", "#ffffff", "#646464", "#0000ff", "#0000ff", "#0000ff"];
    assert_eq!(Vec::from_iter(colors), expected);
    assert_eq!(geometry.color(geometry.spheres()[0].color()).hex(), "#ff0000");
    assert!(geometry.segments()[0].color() == 2 && geometry.look.is_bark(2));
    assert_eq!(geometry.look.material(2, None).repeats(1.0), glam::vec2(1.0, 0.25));
}

#[test]
fn a_texture_lies_on_each_patch_or_on_the_whole_surface() {
    // Where the end of the first row is in the image. The surface is turned over, as in cpfg.
    let corner = |view: &str, word: &str| {
        let (_, geometry) = painted(word, view);
        let crate::geometry::InstanceBatch { mesh, organs } = &geometry.surfaces.batches[0];
        assert!(geometry.look.material(organs[0].color.into(), Some(mesh)).texture.is_some());
        let is_corner = |at: glam::Vec3| at.distance(glam::vec3(-3.0, 0.0, 0.0)) < 1e-3;
        let vertex = mesh.levels[0].vertices.iter().find(|vertex| is_corner(vertex.position));
        vertex.unwrap().uv.round().to_array()
    };
    assert_eq!(corner("surface: q q.s 1\ntexture: F: grey.rgb", "@Tx(1)~q"), [0.0, 0.0]);
    assert_eq!(corner("surface: q q.s 1\ntexture: F: grey.rgb S:", "@Tx(1)~q"), [1.0, 1.0]);
    assert_eq!(corner("surface: q q.s 1 4 4 1\ntexture: F: grey.rgb S:", "~q"), [1.0, 1.0]);
    assert_eq!(corner("surface: q q.s 1 4 4 grey.rgb", "~q"), [0.0, 0.0]);
}

#[test]
fn the_back_of_a_surface_has_its_own_colour() {
    let view = "surface: q q.s 1\ninitial color: 1 2\ncolor increment: 1 1";
    let (scene, geometry) = painted("~q[@;~q][@,~q];(3)~q@;(1)~q", view);
    assert!(scene.warnings().is_empty());
    let sides = geometry.surfaces.batches[0].organs.iter().map(|organ| {
        let back = geometry.look.material(organ.color.into(), None).back_color;
        [Some(geometry.color(organ.color.into())), back]
            .map(|side| side.map(|own| own.hex()).unwrap_or_default())
    });
    let [white, red, blue] = ["#ffffff", "#ff0000", "#0000ff"];
    let expected = [[white, red], [white, blue], [white, ""], [blue, red], [blue, white]];
    assert_eq!(Vec::from_iter(sides), expected);
    let (_, clockwise) = painted("{.f-(90)f}", "");
    assert_eq!(clockwise.surfaces.vertices(0)[0].normal, glam::Vec3::Z);
}

#[test]
fn a_texture_reads_the_right_way_round_along_a_tube_that_turns_back() {
    let (_, geometry) = painted("@Tx(1)@Gs-(90)f(4)-(90)@Gc f(4)@Ge", "texture: F: grey.rgb");
    let count = geometry.surfaces.triangles.len();
    let vertices = (0..count).flat_map(|triangle| geometry.surfaces.vertices(triangle));
    // The middle of the image faces the turtle's up. On the way back down, its right is toward -x.
    let on_the_way_back = vertices.filter(|at| (-3.5..-0.5).contains(&at.position.y));
    let in_front: Vec<_> = on_the_way_back.filter(|at| at.position.z > 0.1).collect();
    let is_placed = |at: &crate::geometry::Vertex| {
        (at.uv.x - 0.5 + (2.0 * (at.position.x - 4.0)).asin() / std::f32::consts::TAU).abs() < 0.01
    };
    assert!(!in_front.is_empty() && in_front.iter().all(is_placed), "{in_front:?}");
}
