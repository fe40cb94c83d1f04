//! Runs the viewer on a virtual X display of its own, driven by xdotool.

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
    /// Asks first, so that Xvfb removes its files. Weston never answers once its display has gone.
    fn drop(&mut self) {
        if let Ok(None) = self.0.try_wait() {
            _ = Command::new("kill").arg(self.0.id().to_string()).status();
        }
        for _ in 0..40 {
            let Ok(None) = self.0.try_wait() else { return };
            std::thread::sleep(Duration::from_millis(50));
        }
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// An X server with no window manager, so a window opens at its top left corner.
pub struct Screen {
    pub display: String,
    _server: Running,
    /// Where the server keeps its framebuffer.
    memory: Folder,
}

impl Screen {
    pub fn new([width, height]: [usize; 2]) -> Self {
        let memory = Folder::new();
        let mut server = Command::new("Xvfb");
        let arguments =
            format!("-displayfd 1 -screen 0 {width}x{height}x24 -nolisten tcp -noreset");
        server.args(arguments.split(' ')).arg("-fbdir").arg(memory.path(""));
        let server = server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = Running(server.expect("this test needs Xvfb"));
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next();
        Self { display: format!(":{}", number.unwrap().unwrap()), _server: server, memory }
    }

    /// Another program on this display. Its name and arguments are separated by spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split(' ');
        let mut command = Command::new(words.next().unwrap());
        command.args(words).env("DISPLAY", &self.display).env_remove("WAYLAND_DISPLAY");
        command
    }

    /// What the screen shows between these left, top, right and bottom edges.
    pub fn capture(&self, [left, top, right, bottom]: [usize; 4]) -> Png {
        // An XWD file has a header of big-endian numbers, a colour table, and then BGRX pixels.
        let file = std::fs::read(self.memory.path("Xvfb_screen0")).unwrap();
        let field = |index: usize| u32::from_be_bytes(file.as_chunks().0[index]) as usize;
        let rows = file[field(0) + 12 * field(19)..].chunks(field(12));
        let pixels = rows.take(bottom).skip(top).flat_map(|row| &row.as_chunks().0[left..right]);
        let pixels = pixels.map(|&[blue, green, red, _]| [red, green, blue, 255]).collect();
        Png { width: right - left, height: bottom - top, pixels }
    }
}

pub struct Viewer {
    pub program: Running,
    saved: Receiver<String>,
    pub screen: Screen,
}

impl Viewer {
    pub fn open(folder: &Folder, arguments: &str) -> Self {
        Self::open_with(folder, arguments, &[])
    }

    /// Opens the viewer with more environment variables. Its window is 1200 by 780.
    pub fn open_with(folder: &Folder, arguments: &str, variables: &[(&str, &str)]) -> Self {
        let screen = Screen::new([1400, 1000]);
        Self::open_on(screen, folder.command(arguments).envs(variables.iter().copied()))
    }

    /// Returns once the window has painted a frame, and has the keyboard.
    pub fn open_on(screen: Screen, program: &mut Command) -> Self {
        let viewer = Self::start(program.env("DISPLAY", &screen.display), screen);
        viewer.wait_for_title("Arbora");
        let is_painted = || viewer.screen.capture([4, 4, 5, 5]).pixels != [[0, 0, 0, 255]];
        assert!(eventually(is_painted), "the window stays black");
        viewer.input("search --name Arbora windowfocus --sync");
        viewer
    }

    /// Starts the program, and does not wait for its window.
    pub fn start(program: &mut Command, screen: Screen) -> Self {
        let mut program = Running(program.stdout(Stdio::piped()).spawn().unwrap());
        let (sender, saved) = channel();
        let lines = BufReader::new(program.0.stdout.take().unwrap()).lines();
        std::thread::spawn(move || {
            lines.map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Self { program, saved, screen }
    }

    /// Sends these inputs while the viewer is stopped, so that they all arrive before one frame.
    pub fn input_at_once(&self, inputs: &[&str]) {
        let signal = |name: &str| {
            let line = format!("kill -{name} {}", self.program.0.id());
            assert_eq!(Ran::of(&mut self.screen.command(&line)).code, 0);
        };
        signal("STOP");
        let codes: Vec<i32> = inputs.iter().map(|input| self.xdotool(input).code).collect();
        signal("CONT");
        assert!(codes.iter().all(|&code| code == 0), "xdotool {inputs:?}");
    }

    pub fn xdotool(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.screen.command(&format!("xdotool {arguments}")))
    }

    pub fn input(&self, arguments: &str) {
        let ran = self.xdotool(arguments);
        assert_eq!(ran.code, 0, "xdotool {arguments}: {}", ran.err);
    }

    pub fn click(&self, [x, y]: [usize; 2]) {
        self.input(&format!("mousemove {x} {y} click 1"));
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
        assert!(eventually(|| self.program.0.try_wait().unwrap().is_some()), "it is still open");
        assert!(self.program.0.wait().unwrap().success());
    }
}
