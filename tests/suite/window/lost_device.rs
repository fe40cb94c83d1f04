//! The viewer on a driver that loses its device.

use std::process::Command;

use super::TREE;
use crate::program::{Folder, Ran};
use crate::screen::{PANEL, Viewer, eventually};

#[test]
fn a_lost_device_is_reopened_with_the_view_the_edits_and_the_lettering() {
    let driver = Folder::with("driver.rs", include_str!("failing_driver.rs"));
    let path = |name: &str| driver.path(name).to_str().unwrap().to_owned();
    let mut compile = Command::new("rustc");
    compile.args(["--edition=2021", "--crate-type=cdylib", &path("driver.rs")]);
    let compiled = Ran::of(compile.args(["-o", &path("driver.so")]));
    assert_eq!(compiled.code, 0, "{}", compiled.err);
    let library = serde_json::json!({"library_path": path("driver.so"), "api_version": "1.3.0"});
    let manifest = serde_json::json!({"file_format_version": "1.0.0", "ICD": library});
    driver.write("driver.json", &manifest.to_string());

    let folder = Folder::with("tree.grow", TREE);
    let variables = [("VK_ICD_FILENAMES", &*path("driver.json")), ("OUTAGE", &*path("outage"))];
    let viewer = Viewer::open_with(&folder, "tree.grow", &variables);
    viewer.wait_for_title("step 6 -");
    viewer.input("mousemove 1300 900 key e ctrl+End numbersign Escape");
    viewer.wait_for_title("step 6 (edited) -");
    let picture = viewer.screenshot();
    let heading = || viewer.screen.capture([0, 0, PANEL, 100]);
    let plant = || viewer.screen.capture([PANEL + 8, 100, 700, 600]);
    let lettering = heading();

    for _ in 0..2 {
        viewer.input("key Home");
        viewer.wait_for_title("step 0 (edited) -");
        assert!(eventually(|| plant().ink().count() == 0));
        driver.write("outage", "");
        viewer.input("key End");
        assert!(eventually(|| driver.read("outage").matches("create").count() >= 2));
        std::fs::remove_file(path("outage")).unwrap();

        viewer.wait_for_title("step 6 (edited) -");
        assert!(eventually(|| plant().ink().count() > 1000 && heading() == lettering));
        assert!(viewer.screenshot() == picture);
    }

    // The edits can be saved even while there is no device.
    driver.write("outage", "");
    viewer.input("key Home");
    assert!(eventually(|| driver.read("outage").contains("create")));
    viewer.input("key ctrl+s");
    assert!(eventually(|| folder.read("tree.grow") == format!("{TREE}#")));
    viewer.quit();
}
