//! The environment file: which program a model talks to, and how precisely.
//!
//! cpfg and its programs exchange numbers as text, so each is rounded on the way. Models rely on that:
//! it makes points coincide, and `%.0f` flattens an axis.

use std::path::Path;

use super::chiba::Chiba;
use super::clover::Clover;
use super::collisions::Collisions;
use super::parameters::Parameters;
use super::program::{Program, for_each_message};
use super::shadow_pyramid::ShadowPyramid;
use super::takenaka::Takenaka;
use crate::files::Sources;
use crate::import::cpfg::lines::Line;
use crate::job::Fault;
use crate::lsystem::script::{EnvironmentProgram, Exchange, Message};
use crate::syntax::{Diagnostic, Diagnostics, Parsed, Span};

type Reader = fn(&mut Parameters, &mut Sources) -> Box<dyn Program>;

const PROGRAMS: [(&str, Reader); 6] = [
    ("chiba", |file, _| Box::new(Chiba::read(file))),
    ("clover", |file, sources| Box::new(Clover::read(file, sources))),
    ("ecosystem", |file, _| Box::new(Collisions::ecosystem(file))),
    ("honda81", |file, _| Box::new(Collisions::honda81(file))),
    ("shadowpyramid", |file, _| Box::new(ShadowPyramid::read(file))),
    ("takenaka", |file, _| Box::new(Takenaka::read(file))),
];

/// The settings that change no answer of these programs.
const NOT_NEEDED: [&str; 8] = [
    "communication type",
    "following module",
    "interpreted modules",
    "turtle heading",
    "turtle left",
    "turtle line width",
    "turtle scale factor",
    "turtle up",
];

/// How a number is written for the other side.
#[derive(Clone, Copy, Debug)]
enum Format {
    Decimals(usize),
    Digits(usize),
}

impl Format {
    /// The format of every parameter, in both directions: `%g`.
    const PARAMETER: Self = Self::Digits(6);

    /// Reads what follows a `%` in a format of C's `printf`.
    fn read(text: &str) -> Option<Self> {
        let (options, rest) = text.split_at(text.find(char::is_alphabetic)?);
        let precision = options.split_once('.').map_or(Some(6u8), |(_, count)| count.parse().ok());
        let precision = usize::from(precision?);
        match rest.trim_start_matches('l').chars().next()?.to_ascii_lowercase() {
            'f' => Some(Self::Decimals(precision)),
            'e' => Some(Self::Digits(precision + 1)),
            'g' => Some(Self::Digits(precision.max(1))),
            _ => None,
        }
    }

    /// Returns the number that the other side reads.
    fn round(self, number: f64) -> f64 {
        let text = match self {
            Self::Decimals(count) => format!("{number:.count$}"),
            Self::Digits(count) => format!("{number:.*e}", count - 1),
        };
        text.parse::<f32>().map_or(number, f64::from)
    }
}

/// A program, as a model sees it.
#[derive(Debug)]
pub struct Link {
    pub name: &'static str,
    program: Box<dyn Program>,
    /// For x, y and z, as far as they are sent.
    position: Vec<Format>,
    /// The `executable:` line.
    span: Span,
}

impl Link {
    /// Reads an environment file, and the files that it names. Returns `None` if there are errors.
    pub fn read(path: &Path, sources: &mut Sources, diagnostics: &mut Diagnostics) -> Option<Self> {
        let read = Self::try_read(path, sources, diagnostics);
        diagnostics.keep(read).filter(|_| !diagnostics.has_errors())
    }

    fn try_read(path: &Path, sources: &mut Sources, diagnostics: &mut Diagnostics) -> Parsed<Self> {
        let mut file = Parameters::read(path, sources, diagnostics)?;
        let mut required = |name, example| {
            file.last(name).ok_or_else(|| {
                Diagnostic::error(None, format!("{} has no `{name}:` line", path.display()))
                    .hint(format!("add one such as `{name}: {example}`"))
            })
        };
        let command = required("executable", "honda81 density.spec")?;
        let ((name, read), parameters) = selected(&command)?;
        let position = formats(&required("turtle position", "%g %g %g")?)?;
        NOT_NEEDED.into_iter().for_each(|name| drop(file.all(name)));
        let path = file.folder.join(parameters);
        file.finish();

        let span = command.span;
        let mut file = Parameters::read(&path, sources, diagnostics)
            .map_err(|error| Diagnostic { span: Some(span), ..error })?;
        let program = read(&mut file, sources);
        file.finish();
        Ok(Self { name, program, position, span })
    }

    /// Whether the program reads a `?E` with this many parameters.
    pub fn takes(&self, parameters: usize) -> bool {
        self.program.takes(parameters)
    }

    fn sent(&self, message: &Message) -> Message {
        let coordinate = |axis| {
            self.position
                .get(axis)
                .map_or(0.0, |format: &Format| format.round(message.position[axis]))
        };
        Message {
            position: std::array::from_fn(coordinate).into(),
            values: message.values.iter().map(|&value| Format::PARAMETER.round(value)).collect(),
        }
    }
}

impl EnvironmentProgram for Link {
    fn answer(&self, exchange: Exchange) -> Result<(), Fault> {
        let Exchange { messages, job, .. } = exchange;
        let job = job.reserve(2 * messages.iter().map(Message::bytes).sum::<u64>())?;
        let is_taken = |message: &Message| self.takes(message.values.len());
        let mut sent: Vec<Message> = messages.iter().filter(|&m| is_taken(m)).cloned().collect();
        for_each_message(&mut sent, job, |_, message| *message = self.sent(message))?;
        if !sent.iter().all(|message| message.position.is_finite()) {
            let message = format!("a `?E` is too far away for {}", self.name);
            let hint = "look for a length that grows without bound";
            return Err(Diagnostic::error(self.span, message).hint(hint).into());
        }
        let mut answers = sent.clone();
        self.program.answer(Exchange { messages: &mut answers, job, ..exchange })?;

        let taken = messages.iter_mut().filter(|message| is_taken(message));
        for ((message, sent), answer) in taken.zip(sent).zip(answers) {
            let changes = message.values.iter_mut().zip(sent.values).zip(answer.values);
            for ((value, _), answer) in changes.filter(|((_, sent), answer)| sent != answer) {
                *value = Format::PARAMETER.round(answer);
                if !value.is_finite() {
                    let what = format!("an answer of {}", self.name);
                    let error = Diagnostic::not_finite(self.span, &what, *value);
                    return Err(error.hint("check its parameters, and those of `?E`").into());
                }
            }
        }
        Ok(())
    }
}

/// Returns the program that a command line selects, and the name of its parameter file.
fn selected(command: &Line) -> Parsed<((&'static str, Reader), &str)> {
    let mut words = command.value.split_whitespace();
    let written = words.next().unwrap_or_default();
    let program = PROGRAMS.into_iter().find(|&(name, _)| name == written).ok_or_else(|| {
        let names = PROGRAMS.map(|(name, _)| name).join(", ");
        let message = format!("unknown environment program `{written}`");
        Diagnostic::error(command.span, message)
            .hint(format!("Arbora never runs a program; it has these built in: {names}"))
    })?;
    while let Some(word) = words.next() {
        if word != "-e" {
            return Ok((program, word));
        }
        words.next();
    }
    Err(Diagnostic::error(command.span, format!("`{written}` needs a parameter file"))
        .hint(format!("name it last, as in `executable: {written} plant.spec`")))
}

fn formats(line: &Line) -> Parsed<Vec<Format>> {
    let formats: Option<Vec<_>> = line.value.split('%').skip(1).take(3).map(Format::read).collect();
    formats.filter(|formats| !formats.is_empty()).ok_or_else(|| {
        Diagnostic::error(line.span, "this is not a format for a position")
            .hint("give a `%f`, `%e` or `%g` for each coordinate, as in `P:%.4f %.4f %.4f`")
    })
}
