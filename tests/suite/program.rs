//! Runs the program in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::Command;

/// The subfolder that holds the program's own `state`, `data` and `config` folders.
pub const HOME: &str = ".home";

pub struct Folder(tempfile::TempDir);

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, text: &str) -> Self {
        let folder = Self::new();
        folder.write(name, text);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The rows of a CSV export.
    pub fn segments(&self, name: &str) -> Vec<Vec<f64>> {
        self.read(name)
            .lines()
            .skip(1)
            .map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect())
            .collect()
    }

    pub fn files(&self) -> Vec<String> {
        let mut names: Vec<String> = self
            .0
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .filter(|name| name != HOME)
            .collect();
        names.sort();
        names
    }

    /// The program with these arguments, kept from the user's display, desktop and settings.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_arbora"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            .env("XDG_STATE_HOME", self.path(HOME).join("state"))
            .env("XDG_DATA_HOME", self.path(HOME).join("data"))
            .env("XDG_CONFIG_HOME", self.path(HOME).join("config"))
            .env("DBUS_SESSION_BUS_ADDRESS", "disabled:")
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY");
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    /// The output of a run that must succeed.
    #[track_caller]
    pub fn ask(&self, arguments: &str) -> String {
        let ran = self.run(arguments);
        assert_eq!(ran.code, 0, "arbora {arguments}\n{}", ran.err);
        ran.out
    }

    #[track_caller]
    pub fn stats(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.ask(&format!("stats --json {arguments}"))).unwrap()
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn assert_fails(&self, code: i32, words: &[&str]) {
        assert_eq!((self.code, self.out.as_str()), (code, ""), "{}", self.err);
        assert!(
            self.err.contains("error") && words.iter().all(|word| self.err.contains(word)),
            "{}",
            self.err
        );
    }
}

#[derive(PartialEq)]
pub struct Png {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 4]>,
}

impl Png {
    pub fn open(path: &Path) -> Self {
        let mut reader =
            png::Decoder::new(std::io::BufReader::new(std::fs::File::open(path).unwrap()))
                .read_info()
                .unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        Self {
            width: frame.width as usize,
            height: frame.height as usize,
            pixels: bytes.as_chunks().0.to_vec(),
        }
    }

    /// The places that differ from the corner.
    pub fn ink(&self) -> impl Iterator<Item = [usize; 2]> {
        (0..self.pixels.len())
            .filter(|&at| self.pixels[at] != self.pixels[0])
            .map(|at| [at % self.width, at / self.width])
    }

    /// The left, top, right and bottom of the ink.
    pub fn ink_box(&self) -> [usize; 4] {
        self.ink().fold([usize::MAX, usize::MAX, 0, 0], |[left, top, right, bottom], [x, y]| {
            [left.min(x), top.min(y), right.max(x), bottom.max(y)]
        })
    }
}
