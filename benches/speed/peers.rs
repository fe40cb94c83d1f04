//! Compares Arbora with cpfg and lpfg, the L-system programs of vlab (algorithmicbotany.org).
//!
//! Each workload is one grammar in three notations: `NAME.grow`, `NAME.cpfg.l` and `NAME.lpfg.l`.
//! First each peer writes its word to a file, to check that it derives as many modules as Arbora
//! does. Then all are timed in turn, as whole processes that write nothing. lpfg compiles a model
//! as C++, and that is done beforehand and not timed.
//!
//! A peer that is not on PATH is skipped, with a line that says so.

use std::path::Path;
use std::process::Command;

use crate::timing::{median, milliseconds};
use crate::workloads::arbora;

/// Each workload's name, and the share by which a peer's count of modules may differ from Arbora's.
/// The programs draw different random numbers, so a random grammar's counts only come close.
const WORKLOADS: [(&str, f64); 7] = [
    ("tree", 0.0),
    ("bush", 0.0),
    ("signal", 0.0),
    ("thicket", 0.03),
    ("spray", 0.03),
    ("coppice", 0.25),
    ("context", 0.15),
];

/// Fewer than usual, since a peer takes seconds.
const ROUNDS: usize = 5;

/// The file to which a peer writes its word.
const WORD_FILE: &str = "word.str";

struct Peer {
    program: &'static str,
    /// The arguments that compile `model.l`, if it must be compiled.
    compile: Option<&'static [&'static str]>,
    /// The arguments that derive the word, with no window.
    derive: &'static [&'static str],
    /// The option that names a file to write the word to.
    word_option: &'static str,
    count_modules: fn(word: &str) -> usize,
}

const PEERS: [Peer; 2] = [
    Peer {
        program: "cpfg",
        compile: None,
        derive: &["-g", "-m", "black.map", "model.l", "empty.v"],
        word_option: "-str",
        count_modules: count_cpfg_modules,
    },
    Peer {
        program: "lpfg",
        compile: Some(&["-c", "model.l"]),
        derive: &["-b", "-dll", "./lsys.so"],
        word_option: "-out",
        count_modules: count_lpfg_modules,
    },
];

/// cpfg writes one character for each module, followed by any parameters in parentheses.
fn count_cpfg_modules(word: &str) -> usize {
    let outside_parentheses = word.split(['(', ')']).step_by(2);
    outside_parentheses.flat_map(str::chars).filter(|letter| !letter.is_whitespace()).count()
}

/// lpfg writes only the names of the modules, with nothing between them.
fn count_lpfg_modules(mut word: &str) -> usize {
    /// The names in the workloads that have more than one letter.
    const LONG_NAMES: [&str; 7] = ["SB", "EB", "SetWidth", "Left", "Right", "Down", "RollR"];
    let mut count = 0;
    while !word.is_empty() {
        word = LONG_NAMES.iter().find_map(|name| word.strip_prefix(name)).unwrap_or(&word[1..]);
        count += 1;
    }
    count
}

impl Peer {
    fn is_on_path(&self) -> bool {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let file = format!("{}{}", self.program, std::env::consts::EXE_SUFFIX);
        std::env::split_paths(&path).any(|folder| folder.join(&file).is_file())
    }

    /// Puts `model` and the files that it needs in `folder`, and checks that its word has this many
    /// `modules`, within a share of `tolerance`. Returns the command to time.
    fn prepare(&self, model: &Path, folder: &Path, modules: usize, tolerance: f64) -> Command {
        let command = |arguments: &[&str]| {
            let mut command = Command::new(self.program);
            command.args(arguments).current_dir(folder);
            // lpfg starts Qt even when it opens no window, and would otherwise need a display.
            if cfg!(target_os = "linux") {
                command.env("QT_QPA_PLATFORM", "offscreen");
            }
            command
        };
        std::fs::create_dir(folder).unwrap();
        std::fs::copy(model, folder.join("model.l")).unwrap();
        // cpfg does not start without a colour map and a view file.
        std::fs::write(folder.join("black.map"), [0; 3 * 256]).unwrap();
        std::fs::write(folder.join("empty.v"), "").unwrap();
        if let Some(arguments) = self.compile {
            execute(&mut command(arguments));
        }
        execute(command(&[self.word_option, WORD_FILE]).args(self.derive));
        let word = std::fs::read_to_string(folder.join(WORD_FILE))
            .unwrap_or_else(|error| panic!("{} wrote no word: {error}", self.program));
        let derived = (self.count_modules)(&word);
        assert!(
            derived.abs_diff(modules) as f64 <= tolerance * modules as f64,
            "{} has {derived} modules, against Arbora's {modules}",
            model.display()
        );
        command(self.derive)
    }
}

/// Runs a command that must succeed, and returns what it prints.
fn execute(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} failed: {}\n{errors}", output.status);
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn compare(workload: &str, tolerance: f64, peers: &[&Peer]) {
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/speed/workloads");
    let scratch = tempfile::tempdir().unwrap();
    let [mut derive, stats] = [["derive", "--quiet"], ["stats", "--json"]].map(|arguments| {
        let mut command = arbora();
        command.args(arguments).arg(sources.join(format!("{workload}.grow")));
        command
    });
    let modules = execute(&mut derive).trim().trim_end_matches(" modules").parse().unwrap();

    let mut commands = vec![derive, stats];
    for peer in peers {
        let model = sources.join(format!("{workload}.{}.l", peer.program));
        commands.push(peer.prepare(&model, &scratch.path().join(peer.program), modules, tolerance));
    }
    let mut times = vec![Vec::new(); commands.len()];
    for _ in 0..ROUNDS {
        for (command, times) in commands.iter_mut().zip(&mut times) {
            times.push(milliseconds(|| drop(execute(command))));
        }
    }

    let medians: Vec<f64> = times.into_iter().map(median).collect();
    let ([derive, stats], peer_times) = medians.split_first_chunk().unwrap();
    println!("  {workload}, {modules} modules: derive takes {derive:.0} ms, stats {stats:.0} ms");
    for (peer, time) in peers.iter().zip(peer_times) {
        println!(
            "    {} derives as many in {time:.0} ms: derive is {:.1} times as fast, stats {:.1} times",
            peer.program,
            time / derive,
            time / stats
        );
    }
}

pub fn run() {
    let (peers, missing): (Vec<&Peer>, Vec<&Peer>) =
        PEERS.iter().partition(|peer| peer.is_on_path());
    for peer in missing {
        println!("  {} is skipped, because it is not on PATH", peer.program);
    }
    if !peers.is_empty() {
        WORKLOADS.iter().for_each(|&(name, tolerance)| compare(name, tolerance, &peers));
    }
}
