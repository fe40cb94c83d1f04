//! Runs the viewer on a virtual X display of its own, driven by xdotool.
#![allow(dead_code)]

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use crate::program::{Folder, Png, Ran};

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(90);

/// The width of the side panel, which pictures leave out.
pub const PANEL: usize = 264;

/// Waits until `is_true`, and returns whether that happened.
#[must_use]
pub fn eventually(mut is_true: impl FnMut() -> bool) -> bool {
    let started = Instant::now();
    while !is_true() {
        if started.elapsed() > PATIENCE {
            return false;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    true
}

/// A process that ends with the test.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        if let Ok(None) = self.0.try_wait() {
            _ = Command::new("kill").arg(self.0.id().to_string()).stderr(Stdio::null()).status();
            _ = self.0.wait();
        }
    }
}

pub struct Viewer {
    pub program: Running,
    pub display: String,
    saved: Receiver<String>,
    _server: Running,
}

impl Viewer {
    pub fn open(folder: &Folder, arguments: &str) -> Self {
        Self::open_with(folder, arguments, &[])
    }

    /// Opens the viewer with more environment variables.
    pub fn open_with(folder: &Folder, arguments: &str, variables: &[(&str, &str)]) -> Self {
        let mut server = Command::new("Xvfb");
        server.args("-displayfd 1 -screen 0 1200x780x24 -nolisten tcp -noreset".split(' '));
        let server = server.stdout(Stdio::piped()).spawn();
        let mut server = Running(server.expect("this test needs Xvfb"));
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next();
        let display = format!(":{}", number.unwrap().unwrap());

        let mut program = folder.command(arguments);
        program.env("DISPLAY", &display).envs(variables.iter().copied());
        let mut program = Running(program.stdout(Stdio::piped()).spawn().unwrap());
        let (sender, saved) = channel();
        let lines = BufReader::new(program.0.stdout.take().unwrap()).lines();
        std::thread::spawn(move || {
            lines.map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        let viewer = Self { program, display, saved, _server: server };
        viewer.wait_for_title("Arbora");
        viewer.input("search --name Arbora windowfocus --sync");
        viewer
    }

    pub fn xdotool(&self, arguments: &str) -> Ran {
        Ran::of(Command::new("xdotool").args(arguments.split(' ')).env("DISPLAY", &self.display))
    }

    pub fn input(&self, arguments: &str) {
        let ran = self.xdotool(arguments);
        assert_eq!(ran.code, 0, "xdotool {arguments}: {}", ran.err);
    }

    pub fn click(&self, [x, y]: [usize; 2]) {
        self.input(&format!("mousemove {x} {y} sleep 0.3 click 1"));
    }

    /// A picture after each move makes sure that the window has seen it, however slow it is.
    pub fn drag(&self, button: u8, [x, y]: [usize; 2], [to_x, to_y]: [usize; 2]) {
        for input in [
            format!("mousemove {x} {y}"),
            format!("mousedown {button}"),
            format!("mousemove {to_x} {to_y}"),
            format!("mouseup {button}"),
        ] {
            self.input(&input);
            self.screenshot();
        }
    }

    #[track_caller]
    pub fn wait_for_title(&self, expected: &str) {
        let is_shown = eventually(|| self.title().contains(expected));
        assert!(is_shown, "the title is {:?}, not {expected:?}", self.title());
    }

    pub fn title(&self) -> String {
        self.xdotool("search --onlyvisible --name Arbora getwindowname").out
    }

    /// Waits for the viewer to save another file, and returns its path.
    #[track_caller]
    pub fn next_saved(&self) -> PathBuf {
        self.saved.recv_timeout(PATIENCE).expect("a file is saved").into()
    }

    pub fn screenshot(&self) -> Png {
        self.input("key s");
        Png::open(&self.next_saved())
    }

    pub fn quit(self) {
        self.leave_by("q");
    }

    /// Ends the viewer as a crash would.
    pub fn kill(mut self) {
        self.program.0.kill().unwrap();
    }

    pub fn leave_by(mut self, key: &str) {
        self.input(&format!("key {key}"));
        assert!(self.program.0.wait().unwrap().success());
    }
}
