//! A signal ends a command, and leaves none of its files.

use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};
use std::time::Duration;

use crate::program::Folder;

/// Starts a long series of frames from a shell that runs `prelude`, and waits for the first frame.
fn animate(folder: &Folder, prelude: &str) -> Child {
    let arguments = "animate koch --turntable --size 32x32 --frames 10000 -o t-###.png";
    let mut child = Command::new("sh")
        .args(["-c", &format!("{prelude} exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_arbora")])
        .current_dir(folder.path(""))
        .spawn()
        .unwrap();
    while !folder.files().iter().any(|name| folder.path(name).join("1").exists()) {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(5));
    }
    child
}

fn send(child: &Child, signal: i32) {
    let kill = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// Whether this process ignores a signal, as a shell's background job does Ctrl+C. Its children do too.
fn is_ignored(signal: i32) -> bool {
    Command::new("sh").args(["-c", &format!("kill -{signal} $$")]).status().unwrap().success()
}

#[test]
fn an_interrupted_animation_leaves_nothing_and_dies_of_its_signal() {
    for signal in [2, 15] {
        let folder = Folder::with("t-001.png", "old");
        let mut child = animate(&folder, "");
        send(&child, signal);
        let fatal = if is_ignored(signal) { 15 } else { signal };
        if fatal != signal {
            send(&child, fatal);
        }
        assert_eq!(child.wait().unwrap().signal(), Some(fatal));
        assert_eq!(folder.files(), ["t-001.png"]);
        assert_eq!(folder.read("t-001.png"), "old");
    }
}

#[test]
fn a_signal_that_the_caller_ignores_stays_ignored() {
    let folder = Folder::new();
    let mut child = animate(&folder, "trap '' HUP;");
    send(&child, 1);
    let staging = folder.path(&folder.files()[0]);
    let later = staging.join((staging.read_dir().unwrap().count() + 3).to_string());
    while !later.exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(5));
    }
    send(&child, 15);
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert!(folder.files().is_empty());
}
