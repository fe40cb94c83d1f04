//! Small models whose answers are known in closed form, or are those of vlab's programs.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::io;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::select;

use super::chiba::Chiba;
use super::collisions::Collisions;
use super::parameters::Parameters;
use super::program::Program;
use super::reference;
use super::shadow_pyramid::ShadowPyramid;
use super::takenaka::Takenaka;
use crate::files::{Files, Sources};
use crate::import::image::Channel;
use crate::job::Job;
use crate::lsystem::script::{Exchange, Message};
use crate::syntax::Diagnostics;
use crate::testing::seeded;
use crate::{ErrorKind, Options, Scene};

const POSITION: &str = "turtle position: %g %g %g";

/// Rules that keep each answer, as the parameters of an `R`.
const KEEP: &str = "?E(a) --> R(a)\n?E(a,b) --> R(a,b)\n?E(a,b,c,d) --> R(a,b,c,d)";

#[derive(Default)]
struct Folder(HashMap<&'static str, Vec<u8>>);

impl Files for Folder {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let found = path.to_str().and_then(|name| self.0.get(name));
        found.cloned().ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    fn list(&self, _: &Path) -> Vec<std::path::PathBuf> {
        self.0.keys().map(Into::into).collect()
    }
}

impl Folder {
    fn model(program: &str, parameters: &str, axiom: &str, rules: &str) -> Self {
        let model =
            format!("Lsystem: 1\nderivation length: 1\nAxiom: {axiom}\n{rules}\nendlsystem");
        Self::default()
            .with("plant.l", model)
            .with("plant.v", "angle factor: 4")
            .with("world.e", format!("executable: {program} -e world.e world.spec\n{POSITION}"))
            .with("world.spec", parameters)
    }

    fn with(mut self, name: &'static str, contents: impl Into<Vec<u8>>) -> Self {
        self.0.insert(name, contents.into());
        self
    }

    fn open(&self) -> crate::Result<Scene> {
        Scene::parse_with("plant.l", str::from_utf8(&self.0["plant.l"]).unwrap(), self)
    }

    fn word(&self, step: u32) -> String {
        let mut word = Vec::new();
        self.open()
            .unwrap()
            .grow(&Options::default().step(step))
            .unwrap()
            .write(&mut word)
            .unwrap();
        String::from_utf8(word).unwrap().trim_end().to_owned()
    }

    #[track_caller]
    fn answers(&self, step: u32, expected: &[f64]) {
        let word = self.word(step);
        let kept =
            word.split("R(").skip(1).flat_map(|rest| rest[..rest.find(')').unwrap()].split(','));
        let found: Vec<f64> = kept.map(|number| number.parse().unwrap()).collect();
        let is_close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5);
        assert!(is_close && found.len() == expected.len(), "{word}\nis not {expected:?}");
    }
}

#[track_caller]
fn answers(program: &str, parameters: &str, axiom: &str, expected: &[f64]) {
    Folder::model(program, parameters, axiom, KEEP).answers(1, expected);
}

/// An image of two by two pixels, whose bottom row of green is 51 and 102, and whose top row is 255.
fn image(is_packed: bool) -> Vec<u8> {
    let mut bytes = vec![0x01, 0xda, is_packed.into(), 1, 0, 3, 0, 2, 0, 2, 0, 3];
    bytes.resize(512, 0);
    if is_packed {
        let starts_and_lengths = [560, 560, 563, 567, 560, 560, 3, 3, 4, 3, 3, 3];
        bytes.extend(starts_and_lengths.into_iter().flat_map(u32::to_be_bytes));
        bytes.extend([2, 0, 0, 0x82, 51, 102, 0, 2, 255, 0]);
    } else {
        bytes.extend([0, 0, 0, 0, 51, 102, 255, 255, 0, 0, 0, 0]);
    }
    bytes
}

#[test]
fn the_weaker_of_two_that_meet_is_told_0() {
    let near = "radius: 1\n3d case: on";
    answers("honda81", near, "?E(0.7)f?E(0.6)f?E(0.5)f(1.01)?E(0.1)", &[1.0, 0.0, 0.0, 1.0]);
    answers("honda81", near, "?E(1)?E(1)?E(0,2)", &[0.0, 0.0, 1.0, 2.0]);
    answers("honda81", "radius: 1", "?E(1)f(9)?E(2)+f(9)?E(0)", &[0.0, 1.0, 1.0]);
    answers("ecosystem", "", "+?E(1)f(3)?E(2)f(4.5)?E(2)f(4)?E(2)", &[0.0, 1.0, 0.0, 0.0]);
    answers("ecosystem", "vigor: on", "?E(1,2)?E(1,2)?E(3,1)", &[1.0, 2.0, 1.0, 2.0, 0.0, 1.0]);
    let row = |first, last| format!("+?E(1,{first})f(2)?E(1,2)f(2)?E(1,{last})");
    answers("ecosystem", "vigor: on", &row(3, 1), &[1.0, 3.0, 0.0, 2.0, 1.0, 1.0]);
    answers("ecosystem", "vigor: on", &row(1, 3), &[0.0, 1.0, 0.0, 2.0, 1.0, 3.0]);
}

#[test]
fn chiba_shades_by_the_length_of_a_ray_or_by_the_area_hidden() {
    let overhead = "transmittance: 0.5\nsource direction: 0 9 0 1";
    answers("chiba", overhead, "?E(1)f(5)?E(1)f(5)?E(2)", &[0.25, 0.5, 1.0]);
    answers("chiba", overhead, "?E(1)@M(0.6,5,0)?E(1)", &[0.5f64.powf(0.8), 1.0]);
    let wide = format!("{overhead}\nbeam radius: 1");
    answers("chiba", &wide, "?E(1)@M(1.2,5,0)?E(1)", &[0.5f64.powf(0.8), 1.0]);
    let by_area = format!("{overhead}\nestimate intersection area: on");
    let lens = 2.0 / 3.0 - 3f64.sqrt() / (2.0 * PI);
    answers("chiba", &by_area, "?E(1)@M(1,5,0)?E(1)", &[1.0 - lens / 2.0, 1.0]);
    let two = format!("{overhead}\nsource direction: 1 0 0 0.375");
    answers("chiba", &two, "?E(1,0,0,0)f(5)?E(1)", &[0.875 / 1.375, 0.6, 0.8, 0.0, 1.0]);
}

#[test]
fn chibas_sky_is_brighter_above() {
    // Of eight rays, the sphere stops the one along (1, 1, 1).
    let sky = "number of samples: 8\ntransmittance: 0\nlower to upper ratio: 0.25";
    answers("chiba", sky, "?E(1)@M(5,5,5)?E(1)", &[1.0 - 1.0 / 5.0, 1.0 - 0.25 / 5.0]);
    answers("chiba", &format!("{sky}\nuse CIE formula: yes"), "?E(1)@M(5,5,5)?E(1)", &[0.75, 1.0]);
}

#[test]
fn a_fine_grid_away_from_the_origin_lets_light_through() {
    let light = "transmittance: 0.5\nsource direction: 1 2 0 1";
    let fine = format!("{light}\ngrid size: 32x32x32");
    let pair = |x: i32| format!("@M({x},1,1)?E(1)@M({x}+8,17,1)?E(1)");
    answers("chiba", light, &pair(50), &[0.5, 1.0]);
    answers("chiba", &fine, &pair(1), &[0.5, 1.0]);
    answers("chiba", &fine, &pair(50), &[1.0, 1.0]);
}

#[test]
fn takenaka_gives_the_light_absorbed_less_the_cost() {
    let leaves = "parameter s: 2\ntransmittance: 0.2\nefficiency: 0.5";
    let through = (1.0 - 0.8 / 4.0f64).powi(2);
    let alone = 0.5 * 8.64 * (1.0 - through);
    let stack = "?E(1,0.25)f(5)?E(1,0)";
    let sun = format!("{leaves}\nsource: 0 99 0 7");
    answers("takenaka", &sun, stack, &[1.0, alone * through - 0.25, 1.0, alone]);
    let low_disc = format!("{leaves}\ndisk source: 9 0 4 0 1");
    answers("takenaka", &low_disc, stack, &[1.0, alone * through - 0.25, 1.0, 0.0]);
}

#[test]
fn a_shadow_pyramid_widens_and_fades() {
    let grid = "grid size: 21\ngrid span: 10\nsample radius: 1";
    let grid = format!("{grid}\nshadow weight: 0.5\nshadow dissipation: 2\nshadow depth: 3");
    let below = "@M(0,9,0)?E(1)@M(0,7.5,0)?E(0)@M(2,7,1)?E(0)@M(2,8,0)?E(0)@M(0,6,0)?E(0)";
    answers("shadowpyramid", &grid, below, &[0.5, 0.8125, 0.9375, 1.0, 1.0]);
    answers("shadowpyramid", &grid, "f(9)?E(1)?E(1,0,0,0)", &[0.25, 0.25, 0.0, 0.4375, 0.0]);
    let uneven = "grid size: 3\ngrid span: 1\nlight randomness: 1";
    Folder::model("shadowpyramid", uneven, "f?E(0)", "?E(x) --> R(x)?E(0)")
        .answers(2, &[0.364602, 0.568060]);
}

#[test]
fn clover_remembers_its_leaves_in_each_state() {
    let rules = "A(n) : n < 2 --> ?E(1,0.5)A(n+1)\nA(n) --> ?E(2,0.5)\n?E(a,b) --> *";
    let rules = format!("{rules}\n?E(x) --> R(x)?E(0)");
    let field = |more| Folder::model("clover", more, "?E(0)A(0)", &rules);
    field("transmittance: 0.5").answers(5, &[1.0, 0.5, 0.25, 0.5, 0.5]);
    field("transmittance: 0.5\nremove old leaves: yes").answers(4, &[1.0, 0.5, 0.5, 1.0]);

    let plant = field("").open().unwrap().grow(&Options::default().step(2)).unwrap();
    let next = || {
        let mut word = Vec::new();
        plant.next().unwrap().write(&mut word).unwrap();
        String::from_utf8(word).unwrap().trim_end().to_owned()
    };
    assert_eq!([next(), next()], [(); 2].map(|()| field("").word(3)));
}

#[test]
fn clovers_light_is_the_green_of_its_image() {
    let places = "@M(-0.5,-0.5,0)?E(0)@M(0.5,-0.5,0)?E(0)@M(0.5,0.5,0)?E(0)@M(2,0,0)?E(0)";
    for is_packed in [false, true] {
        Folder::model("clover", "grid size: 2x2\ninput image: light.rgb", places, KEEP)
            .with("light.rgb", image(is_packed))
            .answers(1, &[0.2, 0.4, 1.0, 0.0]);
    }
}

#[test]
fn messages_are_answered_before_each_step_and_not_after_the_last() {
    let model = Folder::model("honda81", "", "?E(0.5)A?P(9,9,9)", "A --> f?E(0.25)");
    assert_eq!(model.word(0), "?E(0.5)A?P(0,0,0)");
    assert_eq!(model.word(1), "?E(1)f?E(0.25)?P(0,1,0)");
    assert_eq!(model.word(2), "?E(1)f?E(0)?P(0,1,0)");
}

#[test]
fn the_program_sees_the_word_as_it_is_drawn() {
    let rules = "homomorphism\nB --> +f?E(5)\n?E(x) : x==9 --> *";
    let model = Folder::model("honda81", "", "?E(2)?E(9)B?E(3)", rules);
    assert_eq!(model.word(1), "?E(1)?E(9)B?E(0)");
}

#[test]
fn positions_are_rounded_as_the_environment_file_says() {
    for (format, first) in [("%g %g", 1.0), ("P:%.4f %.0f", 0.0), ("%g %.2lg", 0.0), ("%e", 0.0)] {
        Folder::model("honda81", "3d case: on", "f(10)?E(1)f(0.4)?E(2)", KEEP)
            .with("world.e", format!("executable: honda81 world.spec\nturtle position:{format}"))
            .answers(1, &[first, 1.0]);
    }
}

#[test]
fn the_specifications_choose_among_environment_files() {
    let model = Folder::model("honda81", "", "?E(0.5)?E(0.5)", KEEP)
        .with("plant.e", format!("executable: shadowpyramid world.spec\n{POSITION}"));
    model.answers(1, &[0.42 * 0.42; 2]);
    model.with("specifications", "cpfg -e world.e plant.l plant.v").answers(1, &[0.0; 2]);
    let closed = Folder::model("unknown", "", "F", "");
    assert_eq!(closed.word(1), "F");
}

#[test]
fn bad_files_are_errors_at_their_line() {
    let model = |program, parameters| Folder::model(program, parameters, "?E(1)", "");
    let link = |text: &str| model("chiba", "").with("world.e", text);
    let pictured = |bytes: &[u8]| model("clover", "\ninput image: a.rgb").with("a.rgb", bytes);
    let huge = [&image(true)[..6], &[0xff; 4], &image(true)[10..]].concat();
    for (folder, what, place) in [
        (model("touch", ""), "unknown environment program `touch`", "world.e:1:1"),
        (link("\nexecutable: chiba -e world.e"), "needs a parameter file", "world.e:2:1"),
        (link(&format!("executable: chiba no.spec\n{POSITION}")), "no.spec", "world.e:1:1"),
        (link("executable: chiba a\nturtle position: %n"), "not a format", "world.e:2:1"),
        (link("executable: chiba world.spec"), "no `turtle position:`", "world.e"),
        (model("honda81", "radius: wide"), "needs a number", "world.spec:1:1"),
        (model("chiba", "\nnumber of samples: 1e9"), "from 0 to 32768", "world.spec:2:1"),
        (model("takenaka", "source: 0 1 0"), "needs 4 numbers", "world.spec:1:1"),
        (model("shadowpyramid", "grid span: 0"), "above 0", "world.spec:1:1"),
        (model("clover", "input image: no.rgb"), "cannot read no.rgb", "world.spec:1:1"),
        (pictured(b"GIF89a"), "not an SGI image", "world.spec:2:1"),
        (pictured(&image(true)[..566]), "cut short", "world.spec:2:1"),
        (pictured(&huge), "over 16 MiB", "world.spec:2:1"),
    ] {
        let found = folder.open().unwrap_err().to_string();
        assert!(found.contains(what) && found.contains(place), "{found}");
    }
}

#[test]
fn what_has_no_effect_gets_a_warning() {
    for (parameters, axiom, expected) in [
        ("3D case: on", "?E(1)", "did you mean `3d case`?"),
        ("3d case: one", "?E(1)", "`one` does not switch"),
        ("verbose: on", "?E(1)", "print nothing"),
        ("vigor: on", "?E(1)", "passes over a `?E` with 1"),
    ] {
        let scene = Folder::model("ecosystem", parameters, axiom, "").open().unwrap();
        let [warning] = scene.warnings() else { panic!("{:?}", scene.warnings()) };
        assert!(warning.to_string().contains(expected), "{warning}");
    }
}

#[test]
fn grids_count_toward_the_memory_limit() {
    for (program, parameters) in [("clover", "grid size: 9000 9000"), ("shadowpyramid", "")] {
        let corners = "@M(-200,0,-200)?E(1)@M(200,400,200)?E(1)";
        let scene = Folder::model(program, parameters, corners, "").open().unwrap();
        let error = scene.grow(&Options::default().max_memory(1 << 24)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Memory);
    }
}

#[test]
fn extreme_numbers_give_answers_or_an_error() {
    let sizes = "?E(0,0,0,0)?E(-1,-1,0,0)?E(3e38,3e38,0,0)?E(1,3e38)?E(1e-38,0,0,0)";
    let files = ["", "grid size: 9 9 9\ngrid span: 1e-40\ngrid range: 1e-60\nradius: 3e38"];
    for program in ["chiba", "clover", "ecosystem", "honda81", "shadowpyramid", "takenaka"] {
        let grow = |file, axiom: String| {
            Folder::model(program, file, &axiom, "").open().unwrap().grow(&Options::default())
        };
        for file in files {
            if let Err(error) = grow(file, format!("{sizes}+(45)f(-3e38){sizes}")) {
                assert!(error.to_string().contains(&format!("an answer of {program}")), "{error}");
            }
            let error = grow(file, format!("f(3e38)f(3e38){sizes}")).unwrap_err();
            assert!(error.to_string().contains("too far away"), "{error}");
        }
    }
}

#[test]
fn every_file_is_in_the_fingerprint() {
    let model =
        || Folder::model("clover", "input image: a.rgb", "?E(1)", "").with("a.rgb", image(true));
    let fingerprint = |folder: Folder| folder.open().unwrap().fingerprint();
    assert_eq!(fingerprint(model()), fingerprint(model()));
    for changed in [
        model().with("a.rgb", image(false)),
        model().with("world.spec", "input image: a.rgb\ntransmittance: 1"),
        model().with("world.e", "executable: clover world.spec\nturtle position: %f"),
    ] {
        assert_ne!(fingerprint(changed), fingerprint(model()));
    }
}

/// Checks one value of each answer against a reference.
fn compare<P: Program>(
    read: fn(&mut Parameters) -> P,
    parameters: &str,
    messages: &[Message],
    reference: fn(&P, &[Message], usize) -> f64,
    value: usize,
) {
    let folder = Folder::default().with("a.spec", parameters);
    let sources = &mut Sources::new(&folder, Path::new("a.l"), "");
    let diagnostics = &mut Diagnostics::default();
    let program = read(&mut Parameters::read(Path::new("a.spec"), sources, diagnostics).unwrap());
    let mut answers = messages.to_vec();
    let memory = &mut Default::default();
    let exchange = Exchange { messages: &mut answers, memory, round: 0, job: Job::for_test() };
    program.answer(exchange).unwrap();
    for (index, answer) in answers.iter().enumerate() {
        let expected = reference(&program, messages, index);
        assert!(
            (answer.values[value] - expected).abs() < 1e-5,
            "{program:?} {answer:?} {expected}"
        );
    }
}

/// Messages on a lattice, so that many only just touch.
fn messages() -> impl Strategy<Value = Vec<Message>> {
    let message =
        ([-12..12, -4..20, -12..12], 0..5, 0..2).prop_map(|(place, size, group)| Message {
            position: place.map(|at: i32| f64::from(at) / 4.0).into(),
            values: vec![f64::from(size) / 4.0, f64::from(group)],
        });
    prop::collection::vec(message, 0..60)
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn indexes_change_no_answer(
        messages in messages(),
        option in select(&["", "3d case: on\nbeam radius: 0.7\nshadow spread: 1.7", "vigor: on\nestimate intersection area: on"][..]),
    ) {
        let file = format!("radius: 0.75\nsource: 3 9 1 1\nsource: 0 99 0 2\ngrid span: 4\n{option}");
        compare(Collisions::honda81, &file, &messages, reference::collisions, 0);
        compare(Collisions::ecosystem, &file, &messages, reference::collisions, 0);
        compare(Chiba::read, &file, &messages, reference::chiba, 0);
        compare(Takenaka::read, &file, &messages, reference::takenaka, 1);
        compare(ShadowPyramid::read, &format!("{file}\ngrid size: 21"), &messages, reference::shadow_pyramid, 0);
    }

    #[test]
    fn a_damaged_image_is_read_whole_or_refused(
        is_packed: bool,
        changes in prop::collection::vec((prop_oneof![2..12usize, 512..570usize], any::<u8>()), 1..4),
    ) {
        let mut bytes = image(is_packed);
        for (at, byte) in changes {
            bytes.iter_mut().skip(at).take(1).for_each(|old| *old = byte);
        }
        if let Ok(channel) = Channel::read(&bytes, 1) {
            prop_assert!(bytes.contains(&channel.at(channel.size - 1)));
        }
    }
}
