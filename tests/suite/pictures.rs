//! Records in pictures, contact sheets and animations.

use std::fs::File;
use std::io::BufReader;

use crate::program::{Folder, Png};

const STEM: &str = "steps: 3\nwidth: 0.3\nparam s = 1\npreset short: s = 0.5\npreset long: s = 2\naxiom: A\nA -> F(s)[+(60)F(s)]A";

#[test]
fn a_picture_records_the_command_that_makes_it_again() {
    let folder = Folder::new();
    folder.ask("render random-bush --step 4 --seed 7 --set angle=31 --camera=-20,15 --size 160x120 -o a.png");
    let reader = png::Decoder::new(BufReader::new(File::open(folder.path("a.png")).unwrap()))
        .read_info()
        .unwrap();
    let info = reader.info();
    let latin =
        info.uncompressed_latin1_text.iter().map(|note| (note.keyword.clone(), note.text.clone()));
    let notes: std::collections::HashMap<_, _> = latin
        .chain(info.utf8_text.iter().map(|note| (note.keyword.clone(), note.get_text().unwrap())))
        .collect();
    assert_eq!([&notes["Scene"], &notes["Step"], &notes["Seed"]], ["random-bush", "4", "7"]);
    folder.ask(notes["Command"].strip_prefix("arbora ").unwrap());
    assert!(Png::open(&folder.path("a.png")) == Png::open(&folder.path("picture.png")));
}

#[test]
fn a_sheet_has_a_cell_for_each_preset_or_step() {
    let folder = Folder::with("a.grow", STEM);
    let tops = |sheet: &str, cells: usize| {
        folder.ask(&format!(
            "render a.grow --sheet {sheet} --columns {cells} --size {}x200 -o a.png",
            200 * cells
        ));
        let sheet = Png::open(&folder.path("a.png"));
        let ink = |cell: usize| sheet.ink().filter(move |[x, _]| x / 200 == cell).map(|[_, y]| y);
        assert!((0..cells).all(|cell| ink(cell).max().unwrap() > 185));
        (0..cells).map(|cell| ink(cell).min().unwrap()).collect::<Vec<_>>()
    };
    assert!(tops("steps", 4).is_sorted_by(|a, b| a > b));
    assert!(tops("presets", 2).iter().all(|&top| top < 30));
    folder.run("render banks-edge --sheet presets -o b.png").assert_fails(1, &["no presets"]);
}

#[test]
fn the_three_kinds_of_animation_show_the_same_growth_from_one_place() {
    let folder = Folder::with("a.grow", STEM);
    ["a.gif", "a.png", "a-##.png"].iter().for_each(|name| {
        _ = folder.ask(&format!("animate a.grow --frames 4 --size 90x120 -o {name}"))
    });
    let frames: Vec<Png> = folder
        .files()
        .iter()
        .filter(|name| name.starts_with("a-"))
        .map(|name| Png::open(&folder.path(name)))
        .collect();
    let boxes: Vec<[usize; 4]> = frames[1..].iter().map(Png::ink_box).collect();
    assert!(
        frames.len() == 4 && boxes.is_sorted_by(|a, b| a[1] > b[1] && a[3] == b[3]),
        "{boxes:?}"
    );

    let mut apng = png::Decoder::new(BufReader::new(File::open(folder.path("a.png")).unwrap()))
        .read_info()
        .unwrap();
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut gif = options.read_info(File::open(folder.path("a.gif")).unwrap()).unwrap();
    for frame in &frames {
        let (pixels, mut bytes) = (frame.pixels.as_flattened(), vec![0; 90 * 120 * 4]);
        apng.next_frame(&mut bytes).unwrap();
        assert!(bytes == pixels);
        let error: usize = gif
            .read_next_frame()
            .unwrap()
            .unwrap()
            .buffer
            .iter()
            .zip(pixels)
            .map(|(a, &b)| usize::from(a.abs_diff(b)))
            .sum();
        assert!(error < pixels.len());
    }
    assert!(gif.read_next_frame().unwrap().is_none());
}

#[test]
fn a_turntable_shows_the_plant_from_behind_half_way() {
    let folder = Folder::with("a.grow", STEM);
    folder.ask("animate a.grow --turntable --frames 2 --size 100x100 -o t#.png");
    let frames: Vec<Png> =
        folder.files()[1..].iter().map(|name| Png::open(&folder.path(name))).collect();
    let foot = |frame: &Png| frame.ink().last().unwrap()[0];
    assert!(foot(&frames[0]) > 55 && (foot(&frames[0]) + foot(&frames[1])).abs_diff(100) < 8);
}

#[test]
fn the_wind_blows_in_a_loop_and_only_where_it_is_asked_to() {
    let folder = Folder::with("calm.grow", STEM);
    folder.write("windy.grow", &format!("wind: 1\n{STEM}"));
    let frames = |arguments: &str, count: usize| {
        folder.ask(&format!("animate {arguments} --frames {count} --size 90x90 -o t#.png"));
        let names = folder.files().into_iter().filter(|name| name.starts_with('t')).take(count);
        names.map(|name| Png::open(&folder.path(&name))).collect::<Vec<_>>()
    };
    // Eight seconds come nearest to two loops, so the second repeats the first.
    let twice = frames("windy.grow --wind --fps 1", 8);
    assert!(twice[0] != twice[1] && twice[..4] == twice[4..]);
    let still = frames("calm.grow", 2).remove(1);
    let [start, end] = &frames("windy.grow", 2)[..] else { panic!() };
    assert!(start.ink().count() == 0 && *end != still);
    assert!(frames("calm.grow --wind 1 --grow", 2)[1] == *end);
    assert!(frames("windy.grow --wind 0", 2)[1] == still);
}

#[test]
fn an_animation_that_fails_leaves_nothing() {
    let folder = Folder::with("a.grow", "steps: 40\naxiom: F\nF -> F$F");
    for name in ["a.gif", "a#.png"] {
        folder.run(&format!("animate a.grow -o {name}")).assert_fails(1, &["memory"]);
    }
    assert_eq!(folder.files(), ["a.grow"]);
}

#[test]
fn each_style_has_its_ground_and_its_ink() {
    let folder =
        Folder::with("a.grow", "palette: green\nwidth: 0.05\naxiom: F(3) [+F~leaf] [&F] @O(1)");
    let render = |arguments: &str| {
        folder.ask(&format!("render a.grow --size 160x160 --camera 0,30 -o a.png {arguments}"));
        Png::open(&folder.path("a.png"))
    };
    let (studio, dark, ink, cutout) = (
        render(""),
        render("--style dark"),
        render("--style ink"),
        render("--background transparent"),
    );
    let shadow =
        |picture: &Png| picture.ink().filter(|&[x, y]| cutout.pixels[160 * y + x][3] == 0).count();
    assert!(
        shadow(&studio) > 500
            && shadow(&ink) == 0
            && dark.pixels[0][1] < 40
            && ink.pixels[0] == [255; 4]
    );
    assert!(
        ink.pixels.iter().all(|&[red, green, blue, _]| red == green && green == blue)
            && ink.pixels.iter().any(|pixel| pixel[0] == 0)
    );
    folder.write("a.grow", &(folder.read("a.grow") + "\nstyle: ink"));
    assert!(render("") == ink);
}

#[test]
fn what_is_under_a_roof_is_darker() {
    let brightness = |roof: &str| {
        let folder = Folder::with(
            "a.grow",
            &format!("palette: white\naxiom: @O(0.3) {roof} f(1) ^(90) ~disc(8)"),
        );
        folder.ask("render a.grow --size 64x64 --camera 0,0 --target 0,0,0 --reach 0.5 --projection parallel -o a.png");
        Png::open(&folder.path("a.png")).pixels[32 * 64 + 32][1]
    };
    assert!(brightness("") + 15 < brightness("|"));
}

#[test]
fn a_cpfg_animation_with_no_last_frame_runs_to_the_derivation_length() {
    let folder =
        Folder::with("a.l", "lsystem: 1\nderivation length: 5\naxiom: A\nA --> FA\nendlsystem");
    folder.write("a.a", "first frame: 1\nlast frame: -1\n");
    folder.ask("animate a.l --frames 2 --size 100x100 -o f#.png");
    let [first, last] = ["f1.png", "f2.png"].map(|name| Png::open(&folder.path(name)).ink_box());
    assert!(first[3] - first[1] < 30 && last[3] - last[1] > 80);
}
