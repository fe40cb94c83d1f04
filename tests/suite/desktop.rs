//! What a desktop program has, in the real window: recovery, file dialogs, find, export and search.

use crate::program::{Folder, HOME, Png};
use crate::screen::{Viewer, eventually};

const STEM: &str = "title: Stem\r\nsteps: 2\r\naxiom: F\r\n";

/// Opens the viewer with its own file dialogs, which xdotool can drive on any desktop.
fn open(folder: &Folder, arguments: &str) -> Viewer {
    Viewer::open_with(folder, arguments, &[("ARBORA_PLAIN_DIALOGS", "1")])
}

fn enter(viewer: &Viewer, text: &str) {
    viewer.input(&format!("type {text}"));
    viewer.input("key Return");
}

/// The texts of the recovery copies that are on disk.
fn recovery_copies(folder: &Folder) -> Vec<String> {
    let entries = folder.path(HOME).join("state/arbora/recovery").read_dir().into_iter().flatten();
    let paths = entries.map(|entry| entry.unwrap().path());
    let copies = paths.filter(|path| path.extension().is_some_and(|it| it == "json"));
    copies.filter_map(|path| std::fs::read_to_string(path).ok()).collect()
}

fn edit_and_kill(folder: &Folder, scene: &str) {
    let viewer = open(folder, scene);
    viewer.wait_for_title(", step");
    viewer.input("key e ctrl+End");
    viewer.input("type F->FF");
    assert!(eventually(|| recovery_copies(folder).concat().contains("F->FF")));
    viewer.kill();
}

#[test]
fn edits_survive_a_kill_and_a_second_one() {
    let folder = Folder::with("a.grow", STEM);
    edit_and_kill(&folder, "a.grow");
    assert_eq!(folder.read("a.grow"), STEM);
    for answer in ["Escape", "Return"] {
        let viewer = open(&folder, "");
        viewer.wait_for_title("(recover?)");
        viewer.input(&format!("key {answer}"));
        assert!(eventually(|| !viewer.title().contains("(recover?)")));
        viewer.kill();
    }
    let viewer = open(&folder, "koch");
    viewer.wait_for_title("(recover?)");
    viewer.input("key Return");
    viewer.wait_for_title("Stem, step 2 (edited) -");
    viewer.input("key ctrl+s");
    viewer.wait_for_title("Stem, step 2 -");
    viewer.leave_by("ctrl+q");
    assert_eq!(folder.read("a.grow"), format!("{STEM}F->FF"));
    assert!(recovery_copies(&folder).is_empty());
}

#[test]
fn edits_to_a_built_in_scene_are_recovered_and_can_be_discarded() {
    let folder = Folder::new();
    edit_and_kill(&folder, "hilbert");
    let viewer = open(&folder, "");
    viewer.wait_for_title("(recover?)");
    viewer.input("key Return");
    viewer.wait_for_title("(edited)");
    viewer.input("key ctrl+q");
    viewer.wait_for_title("(save?)");
    viewer.leave_by("d");
    assert!(recovery_copies(&folder).is_empty());
}

#[test]
fn a_scene_is_opened_searched_saved_under_another_name_and_remembered() {
    let folder = Folder::with("a.grow", "title: Stem\naxiom: F(1) f F(2)\n");
    folder.write("taken.grow", "precious");
    let viewer = open(&folder, "");
    viewer.input("key ctrl+o");
    enter(&viewer, "a.grow");
    viewer.wait_for_title("Stem, step 4 -");

    // The second match is selected when the bar closes, so typing replaces it.
    viewer.input("key ctrl+f");
    enter(&viewer, "f(");
    viewer.input("key Escape");
    viewer.input("type G(");
    viewer.wait_for_title("(edited) -");

    // One Enter only warns of a file that exists.
    viewer.input("key ctrl+shift+s");
    enter(&viewer, "taken.grow");
    viewer.input("key ctrl+a");
    enter(&viewer, "b.grow");
    viewer.wait_for_title("Stem, step 4 -");
    viewer.leave_by("ctrl+q");
    assert_eq!(folder.read("b.grow"), "title: Stem\naxiom: F(1) f G(2)\n");
    assert!(folder.read("a.grow").contains("F(2)") && folder.read("taken.grow") == "precious");

    folder.write("b.grow", "title: Latest\naxiom: F");
    let viewer = open(&folder, "");
    viewer.click([75, 145]);
    viewer.wait_for_title("Latest, step 4 -");
    viewer.quit();
}

#[test]
fn the_gallery_is_searched_and_a_picture_exported_where_it_is_asked_for() {
    let folder = Folder::new();
    let viewer = open(&folder, "");
    viewer.input("key ctrl+f");
    enter(&viewer, "KOCH");
    viewer.wait_for_title("Koch");
    viewer.wait_for_title(", step");
    let view = viewer.screenshot();
    viewer.input("key ctrl+e");
    enter(&viewer, "curve");
    viewer.next_saved();
    let exported = Png::open(&folder.path("curve.png"));
    assert_eq!([exported.width, exported.height], [2 * view.width, 2 * view.height]);
    viewer.quit();
}

#[test]
fn the_word_pane_opens_by_itself_for_a_scene_that_draws_nothing() {
    let folder = Folder::with("algae.grow", "axiom: A\nA -> AB\nB -> A");
    let viewer = open(&folder, "algae.grow");
    viewer.wait_for_title("step 4 -");
    let beside_the_pane = viewer.screenshot().height;
    viewer.input("key w");
    assert!(eventually(|| viewer.screenshot().height > beside_the_pane + 100));
    viewer.quit();
}

#[test]
fn a_picture_has_the_ink_of_the_window_at_any_scale_factor() {
    let folder = Folder::with("a.grow", "width: 0\nangle: 60\naxiom: F\nF -> F+F--F+F");
    let [single, double] = ["1", "2"].map(|scale| {
        let viewer = Viewer::open_with(&folder, "a.grow", &[("WINIT_X11_SCALE_FACTOR", scale)]);
        viewer.wait_for_title("step 4 -");
        let picture = viewer.screenshot();
        viewer.quit();
        // The ink for each pixel of the curve's breadth is in proportion to the width of its line.
        let [left, _, right, _] = picture.ink_box();
        let paper = f64::from(picture.pixels[0][0]);
        let ink: f64 = picture.pixels.iter().map(|pixel| paper - f64::from(pixel[0])).sum();
        ink / (right - left) as f64
    });
    assert!((1.6..2.6).contains(&(double / single)), "{single} and {double}");
}
