//! Fast typing, other keyboard layouts, and the X11 clipboard.

use std::process::Stdio;

use crate::program::{Folder, Ran};
use crate::screen::{Running, Viewer, eventually};

const STEM: &str = "title: Stem\nsteps: 2\naxiom: F\n";

#[test]
fn keys_that_arrive_before_one_frame_all_reach_their_place() {
    let folder = Folder::with("a.grow", STEM);
    let viewer = Viewer::open(&folder, "a.grow");
    viewer.wait_for_title("Stem, step 2 -");

    // Outside the editor, Q would quit and S would save a picture.
    viewer.input_at_once(&["key e Up ctrl+End", "type #quest", "key ctrl+s s Escape Right"]);
    viewer.wait_for_title("step 3 (edited) -");
    assert_eq!(folder.read("a.grow"), format!("{STEM}#quest"));

    viewer.input_at_once(&["mousemove 1000 600 click 1", "type !q", "key ctrl+q Return"]);
    assert!(eventually(|| folder.read("a.grow") == format!("{STEM}#quests!q")));
    assert_eq!(folder.files(), ["a.grow"]);
}

#[test]
fn shortcuts_and_the_clipboard_work_on_layouts_with_no_latin_letters() {
    // The X key codes of the keys that have these letters on a US keyboard.
    let [a, c, e, s, v, x, z] = [38, 54, 26, 39, 55, 53, 52];
    for (layout, letter_on_a) in [("ru", 'ф'), ("gr", 'α'), ("il", 'ש')] {
        let folder = Folder::with("a.grow", STEM);
        let viewer = Viewer::open(&folder, "a.grow");
        let run = |line: &str| Ran::of(&mut viewer.screen.command(line));
        let paste = || run("xclip -selection clipboard -out").out;
        let control = |key: u8| viewer.input(&format!("keydown 37 key {key} keyup 37"));
        viewer.wait_for_title("Stem, step 2 -");
        // The server gives xdotool's keyboard a layout of its own when that is first used.
        viewer.input("key Right");
        viewer.wait_for_title("step 3 -");
        assert_eq!(run(&format!("setxkbmap {layout}")).code, 0);

        viewer.input(&format!("key {e}"));
        [a, c].into_iter().for_each(control);
        assert!(eventually(|| paste() == STEM), "{layout}");

        folder.write("copied", "axiom: F\r\ntitle: Pasted #");
        let mut owner = viewer.screen.command("xclip -quiet -selection clipboard");
        let _owner =
            Running(owner.arg(folder.path("copied")).stderr(Stdio::null()).spawn().unwrap());
        assert!(eventually(|| paste().contains("Pasted")));
        control(v);
        viewer.wait_for_title("Pasted, step");
        viewer.input(&format!("key {a}"));
        control(s);
        let edited = format!("axiom: F\ntitle: Pasted #{letter_on_a}");
        assert!(eventually(|| folder.read("a.grow") == edited), "{}", folder.read("a.grow"));

        [a, x].into_iter().for_each(control);
        assert!(eventually(|| paste() == edited), "{layout}");
        // Undo goes back to some earlier text. Which one depends on the pauses between the edits.
        [z, s].into_iter().for_each(control);
        viewer.input("key Escape Home");
        viewer.wait_for_title("step 0");
        assert!(folder.read("a.grow").contains("axiom: F"), "{layout}");
    }
}
