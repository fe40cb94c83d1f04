//! The curve editor and the plot.

use crate::program::Folder;
use crate::screen::{Viewer, eventually};

const STEM: &str = "title: Stem\r\nsteps: 4\r\nwidth: 0.3\r\n\
    curve size = (0, 1.0) /* the middle */ (2, 2) (4, 1) # keep me\r\n\
    axiom: A\r\nA -> F(size(step)) A\r\n";

#[test]
fn a_curve_is_dragged_saved_and_undone() {
    let folder = Folder::with("a.grow", STEM);
    let viewer = Viewer::open(&folder, "a.grow");
    viewer.wait_for_title("Stem, step 4 -");
    let height = || {
        let [_, top, _, bottom] = viewer.screenshot().ink_box();
        bottom - top
    };
    let saves = |expected: &str| {
        viewer.input("key ctrl+s");
        assert!(eventually(|| folder.read("a.grow") == expected), "{}", folder.read("a.grow"));
        viewer.wait_for_title("step 4 -");
    };
    let first = height();

    // The plant shrinks while the point is still held. A small slip sideways leaves its x alone.
    for input in ["mousemove 139 121", "mousedown 1", "mousemove 139 150", "mousemove 141 202"] {
        viewer.input(input);
        height();
    }
    assert!(eventually(|| height() < first * 6 / 10));
    viewer.input("mouseup 1");
    viewer.wait_for_title("(edited)");
    assert_eq!(folder.read("a.grow"), STEM);
    let dragged = STEM.replace("(2, 2)", "(2, 0.5)");
    saves(&dragged);

    // The axis now ends at 1, which puts the point half way up.
    viewer.input("mousemove 139 175");
    height();
    viewer.input("click 3");
    viewer.wait_for_title("(edited)");
    saves(&STEM.replace("(2, 2) ", ""));

    // The whole drag is one change.
    viewer.input("key ctrl+z ctrl+z");
    saves(STEM);
    assert!(eventually(|| height() == first));
    viewer.input("key ctrl+shift+z");
    saves(&dragged);
    viewer.quit();
}

#[test]
fn the_plot_scrubs_and_saves_what_the_command_does() {
    let folder = Folder::with("a.grow", STEM);
    let viewer = Viewer::open(&folder, "a.grow");
    viewer.wait_for_title("Stem, step 4 -");
    viewer.input("key l");
    assert!(eventually(|| {
        viewer.click([530, 650]);
        viewer.title().contains("step 1 -")
    }));

    folder.ask("measure a.grow --only height -o height.svg");
    for (button, expected) in
        [(1014, folder.ask("measure a.grow")), (1092, folder.read("height.svg"))]
    {
        viewer.click([button, 545]);
        assert_eq!(std::fs::read_to_string(viewer.next_saved()).unwrap(), expected);
    }
    viewer.quit();
}
