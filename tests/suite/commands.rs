#[cfg(target_os = "linux")]
mod memory;
#[cfg(unix)]
mod signals;

use std::io::{Read, Write};
use std::process::Stdio;

use serde_json::json;

use crate::program::{Folder, Png, Ran};

const STEM: &str = "steps: 2\nparam s = 1\npreset long: s = 5, steps = 3\naxiom: A\nA -> F(s) A";

#[test]
fn options_beat_the_preset_which_beats_the_scene() {
    let folder = Folder::with("stem.grow", STEM);
    assert_eq!(folder.ask("derive stem.grow"), "F(1)F(1)A\n");
    assert_eq!(folder.ask("derive stem.grow --preset long"), "F(5)F(5)F(5)A\n");
    assert_eq!(folder.ask("derive stem.grow --set s=-2 --step 1 --preset long"), "F(-2)A\n");
    assert_eq!(folder.ask("derive stem.grow --quiet"), "3 modules\n");
}

#[test]
fn stats_and_csv_describe_the_geometry() {
    let folder = Folder::with("a.grow", "axiom: F(0.1)[+!(2);(3)F]@O(0.5)");
    let bounds = json!({"min": [-1.0, -0.4, -0.5], "max": [0.5, 0.6, 0.5]});
    assert_eq!(
        folder.stats("a.grow"),
        json!({"step": 4, "modules": 8, "segments": 2, "spheres": 1, "triangles": 0, "bounds": bounds})
    );
    folder.ask("export a.grow -o a.csv");
    assert_eq!(
        folder.read("a.csv"),
        "x0,y0,z0,x1,y1,z1,width,color\n0,0,0,0,0.1,0,0.1,0\n0,0.1,0,-1,0.1,0,2,3\n"
    );
}

#[test]
fn threads_change_nothing_and_the_seed_does() {
    let folder = Folder::new();
    let outputs = |arguments: &str| {
        folder.ask(&format!("export random-bush --step 12 -o bush.csv {arguments}"));
        [folder.ask(&format!("derive random-bush --step 12 {arguments}")), folder.read("bush.csv")]
    };
    let one = outputs("--threads 1");
    assert!(
        one[0].len() > 1_000_000
            && one == outputs("--threads 7")
            && one[0] != outputs("--seed 4")[0]
    );
}

#[test]
fn weights_are_drawn_in_proportion() {
    let word = Folder::with("a.grow", "steps: 16\naxiom: A\nA -> AAB\nB -> X : 3\nB -> Y : 1")
        .ask("derive a.grow");
    // 32,767 draws have a standard deviation of 78.
    assert!(word.matches('X').count().abs_diff(24_575) < 320);
}

#[test]
fn a_printed_word_reads_back_from_standard_input() {
    let folder = Folder::new();
    let word = folder.ask("derive bud-flower-fruit");
    let mut child = folder
        .command("derive - --step 0")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    write!(
        child.stdin.take().unwrap(),
        "modules: Apex Organ Bud Flower YoungFruit OldFruit\naxiom: {word}"
    )
    .unwrap();
    assert_eq!(String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap(), word);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = Folder::new();
    let mut child = folder
        .command("derive koch --step 9")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn faults_exit_with_1_and_wrong_calls_with_2() {
    let folder = Folder::with("bad.grow", "axiom: F\nF -> F(x)");
    folder
        .run("export bad.grow -o out.csv")
        .assert_fails(1, &["bad.grow:2:8", "F -> F(x)", "help"]);
    folder.run("stats kock").assert_fails(1, &["did you mean `koch`"]);
    folder.run("stats missing.grow").assert_fails(1, &["cannot read missing.grow"]);
    folder.run("stats two-branch --preset z").assert_fails(1, &["a, b, c"]);
    folder.run("stats koch --step 10000001").assert_fails(1, &["10000000"]);
    folder.run("export koch -o nowhere/out.csv").assert_fails(1, &["cannot write"]);
    for call in [
        "export koch -o out.doc",
        "render koch -o a.png --size 0x5",
        "stats koch --set s",
        "stats koch --max-memory lots",
        "derive",
    ] {
        folder.run(call).assert_fails(2, &[]);
    }
    assert_eq!(folder.files(), ["bad.grow"]);
}

#[test]
fn check_goes_through_every_scene() {
    let folder = Folder::with("bad.grow", "axiom: ]");
    folder.write("blank.grow", "axiom: A");
    let ran = folder.run("check bad.grow blank.grow koch");
    assert_eq!((ran.code, ran.out.as_str()), (1, "blank.grow: ok\nkoch: ok\n"));
    assert!(
        ran.err.contains("error: a `]` closes no branch")
            && ran.err.contains("warning: the scene draws nothing")
    );
}

#[test]
fn check_warns_of_an_interpretation_depth_that_drops_shapes() {
    let warnings = |text: &str| {
        let ran = Folder::with("a.grow", text).run("check a.grow");
        assert_eq!((ran.code, ran.out.as_str()), (0, "a.grow: ok\n"), "{}", ran.err);
        ran.err
    };
    for kind in ["", "system: graph\n"] {
        let chain = format!("{kind}axiom: F A\ninterpretation:\nA -> F B\nB -> C\nC -> ~leaf");
        assert!(warnings(&chain).contains("write `interpretation depth: 3`"), "{chain}");
        assert_eq!(warnings(&format!("interpretation depth: 3\n{chain}")), "");
        // The depth is what ends this recursion, so only the missing leaves are a mistake.
        let endless = format!("{kind}axiom: A\ninterpretation:\nA -> F [B] A\nB -> ~leaf");
        assert!(warnings(&endless).contains("write `interpretation depth: 2`"), "{endless}");
        assert_eq!(warnings(&format!("interpretation depth: 2\n{endless}")), "");
    }
}

#[test]
fn check_warns_of_a_graph_that_is_mostly_out_of_reach() {
    let warnings = |axiom: &str| {
        let text = format!("system: graph\nedges: feeds\naxiom: {axiom}");
        let ran = Folder::with("a.grow", &text).run("check a.grow");
        assert_eq!(ran.code, 0, "{}", ran.err);
        ran.err
    };
    assert!(warnings("F -feeds-> F F F").contains("reaches only 1 of the 4 nodes"));
    assert_eq!(warnings("F F F -feeds-> F"), "");
    assert_eq!(warnings("F -feeds-> A A A"), "");
}

#[test]
fn the_step_that_is_said_to_fit_does_and_the_next_does_not() {
    let folder = Folder::with("a.grow", "steps: 50\naxiom: X\nX -> F(2)[+X]$X\nF(s) -> F(s)F(s/2)");
    for command in ["derive --quiet", "stats"] {
        let run =
            |step: u32| folder.run(&format!("{command} a.grow --max-memory 3M --step {step}"));
        let refusal = run(50).err;
        let last: u32 = refusal
            .split("use --step ")
            .nth(1)
            .unwrap()
            .split(',')
            .next()
            .unwrap()
            .parse()
            .unwrap();
        assert_eq!((run(last).code, run(last + 1).code), (0, 1));
    }
}

#[test]
fn render_takes_a_size_a_camera_and_a_background() {
    let folder = Folder::with("a.grow", "axiom: -F(10)");
    let render = |arguments: &str| {
        folder.ask(&format!("render a.grow -o a.png --size 200x100 {arguments}"));
        Png::open(&folder.path("a.png"))
    };
    let front = render("--background #102030");
    assert_eq!((front.width, front.height, front.pixels[0]), (200, 100, [0x10, 0x20, 0x30, 255]));
    let [left, top, right, bottom] = front.ink_box();
    assert!(right - left > 170 && bottom - top < 5);
    let end_on = render("--background transparent --camera -90,0");
    let [left, top, right, bottom] = end_on.ink_box();
    assert!(end_on.pixels[0][3] == 0 && (right - left).abs_diff(bottom - top) <= 1);
}

#[test]
fn what_is_missing_is_named_with_what_to_do() {
    let folder = Folder::new();
    folder.run("koch").assert_fails(1, &["no display", "arbora render"]);
    Ran::of(folder.command("render koch -o a.png").env("WGPU_BACKEND", "noop"))
        .assert_fails(1, &["no graphics adapter", "driver"]);
    assert!(folder.files().is_empty());
}
