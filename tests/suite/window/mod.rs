//! The real window: navigating, editing and surviving.

mod charts;
mod keyboard;
mod lost_device;
mod wayland;

use crate::program::{Folder, Png};
use crate::screen::{PANEL, Screen, Viewer, eventually};

const TREE: &str = "title: Test\nsteps: 6\nparam turn = 35 in 0..90\npalette: blue\naxiom: A(10)\n\
    A(s) -> !(s/6) F(s) [+(turn) A(s*0.7)] [-(turn) A(s*0.7)]\n";

#[test]
fn orbit_scrub_edit_and_screenshot() {
    let folder = Folder::with("tree.grow", TREE);
    folder.write("tree-step6.png", "precious");
    let viewer = Viewer::open(&folder, "tree.grow");
    viewer.wait_for_title("Test, step 6 -");
    let first = viewer.screenshot();
    let [left, top, right, bottom] = first.ink_box();
    assert_eq!(folder.files(), ["tree-step6-2.png", "tree-step6.png", "tree.grow"]);
    assert_eq!(folder.read("tree-step6.png"), "precious");
    assert!(
        first.width < 1000
            && left > 10
            && top > 10
            && (right - left > first.width * 4 / 5 || bottom - top > first.height * 4 / 5)
    );

    // A quarter turn shows the flat tree edge on, and the front view brings it back.
    viewer.drag(1, [800, 300], [575, 300]);
    let [edge_left, _, edge_right, _] = viewer.screenshot().ink_box();
    assert!(edge_right - edge_left < (right - left) / 8);
    viewer.input("key 1");
    assert!(viewer.screenshot() == first);

    viewer.drag(3, [700, 300], [720, 310]);
    assert_eq!(viewer.screenshot().ink_box(), [left + 20, top + 10, right + 20, bottom + 10]);
    viewer.input("click 5");
    assert!(viewer.screenshot().ink().count() < first.ink().count() * 9 / 10);
    viewer.input("key f");

    // Scrubbing leaves the foot of the trunk where it was.
    viewer.click([560, 758]);
    viewer.wait_for_title("step 2 -");
    let young = viewer.screenshot();
    assert!(young.ink().count() < first.ink().count() * 3 / 4 && young.ink_box()[3] == bottom);
    viewer.input("key End key Right");
    viewer.wait_for_title("step 7 -");
    viewer.input("key Home");
    viewer.wait_for_title("step 0 -");
    viewer.input("key space");
    viewer.wait_for_title("step 6 -");

    folder.write("tree.grow", &TREE.replace("s*0.7", "s*"));
    viewer.wait_for_title("(error)");
    assert!(viewer.screenshot() == first);
    folder.write("new", &TREE.replace("blue", "red").replace("Test", "Edited"));
    std::fs::rename(folder.path("new"), folder.path("tree.grow")).unwrap();
    viewer.wait_for_title("Edited, step 6 -");
    let is_red =
        |picture: &Png| picture.pixels.iter().any(|&[red, _, blue, _]| red > 150 && blue < 50);
    assert!(eventually(|| is_red(&viewer.screenshot())) && !is_red(&first));

    // The slider's left end folds the tree shut.
    viewer.drag(1, [120, 88], [60, 88]);
    assert!(eventually(|| {
        let [left, _, right, _] = viewer.screenshot().ink_box();
        right - left < 200
    }));
    viewer.quit();
}

#[test]
fn the_wind_keeps_the_picture_moving_until_the_scene_drops_it() {
    let folder = Folder::with("tree.grow", &format!("wind: 1\n{TREE}"));
    let viewer = Viewer::open(&folder, "tree.grow");
    viewer.wait_for_title("Test, step 6 -");
    let moves = || {
        let before = viewer.screen.capture([400, 100, 1100, 600]);
        std::thread::sleep(std::time::Duration::from_millis(400));
        viewer.screen.capture([400, 100, 1100, 600]).ink_box() != before.ink_box()
    };
    assert!((0..3).all(|_| eventually(moves)));
    folder.write("tree.grow", TREE);
    assert!(eventually(|| (0..3).all(|_| !moves())));
    viewer.quit();
}

#[test]
fn the_gallery_opens_a_scene() {
    let folder = Folder::new();
    let viewer = Viewer::open(&folder, "");
    viewer.click([1050, 220]);
    viewer.wait_for_title("Two-branch trees, step 10 -");
    viewer.input("key Down key Down");
    viewer.wait_for_title("step 12 -");
    viewer.quit();
}

#[test]
fn a_newer_request_cancels_endless_growth() {
    let folder =
        Folder::with("slow.grow", "title: Slow\nsteps: 10000000\naxiom: A(0)\nA(x) -> F A(x + 1)");
    let viewer = Viewer::open(&folder, "slow.grow");
    viewer.wait_for_title("Slow, step");
    viewer.input("key Home key Right");
    viewer.wait_for_title("step 1 -");
    viewer.quit();
}

#[test]
fn clicking_a_tree_of_a_forest_goes_to_it() {
    let folder = Folder::with(
        "a.grow",
        "system: membranes\nforest: 3\nlayout: sheet\nwidth: 0.2\nobjects: F\naxiom: [F]",
    );
    let viewer = Viewer::open(&folder, "a.grow");
    viewer.wait_for_title("step 4 -");
    viewer.input("key m");
    viewer.screenshot();
    let forest = viewer.screenshot();
    let [left, top, right, bottom] = forest.ink_box();
    viewer.click([PANEL + left + 8, (top + bottom) / 2]);
    assert!(eventually(|| viewer.screenshot().ink_box() != [left, top, right, bottom]));
    let [_, top, _, bottom] = viewer.screenshot().ink_box();
    assert!(bottom - top > forest.height * 4 / 5);
    viewer.quit();
}

#[test]
fn a_landscape_is_flown_and_walked_through() {
    let folder = Folder::with("tree.grow", TREE);
    let viewer = Viewer::open(&folder, "tree.grow --forest 30 --variants 2 --layout natural");
    viewer.wait_for_title("Test, step 6 -");
    let picture = || {
        viewer.input("key F12");
        Png::open(&viewer.next_saved())
    };
    let mut before = picture();
    for keys in ["key s", "key v"] {
        viewer.input(keys);
        assert!(eventually(|| std::mem::replace(&mut before, picture()) != before), "{keys}");
    }
    viewer.quit();
}

#[test]
fn two_generations_are_bred_by_clicking() {
    let folder = Folder::new();
    let viewer = Viewer::open(&folder, "watchmaker");
    viewer.wait_for_title("step 0 -");
    let first = viewer.screenshot();
    let [left, top, right, bottom] = first.ink_box();
    let cell = |number: usize| {
        [
            PANEL + left + (right - left) * (2 * ((number - 1) % 5) + 1) / 10,
            top + (bottom - top) * (2 * ((number - 1) / 5) + 1) / 6,
        ]
    };

    viewer.click(cell(8));
    viewer.wait_for_title("step 1 -");
    viewer.input("keydown shift");
    viewer.click(cell(2));
    viewer.input("keyup shift");
    viewer.screenshot();
    viewer.click(cell(14));
    viewer.wait_for_title("step 2 -");
    assert!(viewer.screenshot() != first);

    // The clicks were these choices, and the timeline goes back to what they were made from.
    viewer.input("key Left");
    viewer.wait_for_title("step 1 -");
    viewer.input("key i");
    let saved = std::fs::read_to_string(viewer.next_saved()).unwrap();
    assert_eq!(
        saved,
        folder.ask("convert watchmaker --select 8 --select 2,14 --step 1 --to individual --pick 2")
    );
    viewer.input("key Home");
    viewer.wait_for_title("step 0 -");
    assert!(viewer.screenshot() == first);
    viewer.quit();
}

#[test]
fn edits_show_at_once_survive_the_disk_and_are_saved_as_the_file_was_written() {
    let text = "title: Stem # keep me\r\nsteps: 2\r\naxiom: F\r\n";
    let folder = Folder::with("a.grow", text);
    let viewer = Viewer::open(&folder, "a.grow");
    viewer.wait_for_title("Stem, step 2 -");
    viewer.input("key e key ctrl+End");
    viewer.input("type F->F(");
    viewer.wait_for_title("(edited) (error)");
    viewer.input("type 2)F");
    viewer.wait_for_title("(edited) -");
    viewer.input("key ctrl+q");
    viewer.wait_for_title("(save?)");
    viewer.input("key Escape");
    viewer.wait_for_title("(edited) -");

    std::fs::remove_file(folder.path("a.grow")).unwrap();
    viewer.input("key ctrl+s");
    viewer.wait_for_title("step 2 -");
    assert_eq!(folder.read("a.grow"), format!("{text}F->F(2)F"));

    viewer.click([1000, 600]);
    viewer.input("type +");
    viewer.wait_for_title("(edited) -");
    let shows_conflict = || {
        let is_orange = |&[red, green, blue, _]: &[u8; 4]| {
            red > green.saturating_add(40) && green > blue.saturating_add(40)
        };
        viewer.screen.capture([740, 28, 1200, 48]).pixels.iter().any(is_orange)
    };
    assert!(!shows_conflict());
    folder.write("a.grow", "title: Other\naxiom: G");
    assert!(eventually(shows_conflict));
    viewer.input("key ctrl+s key ctrl+q");
    viewer.wait_for_title("Stem, step 2 (edited) (save?)");
    assert_eq!(folder.read("a.grow"), "title: Other\naxiom: G");
    viewer.leave_by("d");
}

#[test]
fn the_viewer_survives_a_tiny_window_a_lost_file_and_a_plant_too_large() {
    let folder = Folder::with("a.grow", "title: Vast\nsteps: 40\naxiom: F\nF -> F[+$F]F");
    let viewer = Viewer::open(&folder, "a.grow --max-memory 20M");
    viewer.wait_for_title("(error)");
    viewer.input("mousemove 600 758 mousedown 1");
    (0..40).for_each(|hop| viewer.input(&format!("mousemove {} 758", 400 + hop * 277 % 650)));
    viewer.input("mouseup 1 search --name Arbora windowsize --sync 1 1");
    viewer.input("key Home");
    viewer.wait_for_title("Vast, step 0 -");
    viewer.input("search --name Arbora windowunmap --sync windowmap --sync");
    viewer.input("search --name Arbora windowsize --sync 900 600 windowfocus --sync");
    viewer.input("key Right");
    viewer.wait_for_title("Vast, step 1 -");
    std::fs::remove_file(folder.path("a.grow")).unwrap();
    viewer.wait_for_title("step 1 (error)");
    assert!(viewer.screenshot().ink().count() > 0);
    folder.write("a.grow", "title: Back\naxiom: F");
    viewer.wait_for_title("Back, step 4 -");
    viewer.quit();
}

#[test]
fn the_first_window_fits_a_small_laptop_at_any_scale() {
    // A taskbar and a title bar take this many points on Windows 11.
    const BARS: f64 = 48.0 + 32.0;
    for scale in [1.0, 1.25, 2.0] {
        let folder = Folder::new();
        let mut program = folder.command("koch");
        program.env("WINIT_X11_SCALE_FACTOR", scale.to_string());
        let viewer = Viewer::open_on(Screen::new([1366, 768]), &mut program);
        let geometry = viewer.xdotool("search --class arbora getwindowgeometry").out;
        let size = geometry.split_whitespace().last().unwrap().split_once('x').unwrap();
        let [width, height] = [size.0, size.1].map(|side| side.parse::<f64>().unwrap());
        assert!((1100.0..1366.0).contains(&width), "{geometry}");
        assert!((450.0..768.0 - BARS * scale).contains(&height), "{geometry}");
        viewer.quit();
    }
}
