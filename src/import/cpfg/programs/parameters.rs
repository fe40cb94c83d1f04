//! Reads the `name: value` lines of an environment file, or of a program's parameter file.
//!
//! A program asks for each name that it knows, and every line that is left over gets a warning. The
//! names are spelt exactly, since vlab's programs pass over any other spelling and models rely on that.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::files::Sources;
use crate::import::cpfg::lines::Line;
use crate::limits;
use crate::syntax::{Diagnostic, Diagnostics, Parsed, Span};

/// What a line that is only a comment starts with.
const COMMENT_MARKS: [&str; 3] = ["/*", "//", "#"];

pub struct Parameters<'a> {
    /// The lines that have not been asked for.
    lines: Vec<Line>,
    known: Vec<&'static str>,
    /// Where the files that it names are.
    pub folder: PathBuf,
    pub diagnostics: &'a mut Diagnostics,
}

impl<'a> Parameters<'a> {
    pub fn read(
        path: &Path,
        sources: &mut Sources,
        diagnostics: &'a mut Diagnostics,
    ) -> Parsed<Self> {
        let number = sources.add(path)?;
        let (mut end, text) = sources.text(number);
        let mut lines = Vec::new();
        for line in text.split_inclusive('\n') {
            end += line.len();
            let start = end - line.trim_start().len();
            let line = line.trim();
            if !line.is_empty() && !COMMENT_MARKS.iter().any(|mark| line.starts_with(mark)) {
                let (name, value) = line.split_once(':').unwrap_or((line, ""));
                let span = Span::new(start, start + line.len());
                lines.push(Line { name: name.to_owned(), value: value.trim().to_owned(), span });
            }
        }
        lines.iter().for_each(|line| sources.add_to_fingerprint((&line.name, &line.value)));
        Ok(Self { lines, known: Vec::new(), folder: path.with_file_name(""), diagnostics })
    }

    /// Takes every line with this name.
    pub fn all(&mut self, name: &'static str) -> Vec<Line> {
        self.known.push(name);
        self.lines.extract_if(.., |line| line.name == name).collect()
    }

    /// Takes every line with this name, and returns the last, which is the one that counts.
    pub fn last(&mut self, name: &'static str) -> Option<Line> {
        self.all(name).pop()
    }

    /// Returns the first `N` numbers of a line, which must have as many.
    pub fn exactly<const N: usize>(&mut self, line: &Line) -> Option<[f64; N]> {
        let given: Vec<f64> = numbers(&line.value).take(N).collect();
        self.diagnostics.keep(given.try_into().map_err(|_| {
            Diagnostic::error(line.span, format!("`{}` needs {N} numbers", line.name))
                .hint("separate them with spaces")
        }))
    }

    /// Returns `defaults`, with as many replaced as the line of this name has numbers.
    pub fn numbers<const N: usize>(
        &mut self,
        name: &'static str,
        defaults: [f64; N],
        range: RangeInclusive<f64>,
    ) -> [f64; N] {
        let Some(line) = self.last(name) else { return defaults };
        let given: Vec<f64> = numbers(&line.value).take(N).collect();
        if given.is_empty() || !given.iter().all(|number| range.contains(number)) {
            let wanted = match range.into_inner() {
                (f64::MIN, _) => String::new(),
                (f64::MIN_POSITIVE, _) => " above 0".to_owned(),
                (least, f64::MAX) => format!(" of at least {least}"),
                (least, most) => format!(" from {least} to {most}"),
            };
            let error = Diagnostic::error(line.span, format!("`{name}` needs a number{wanted}"));
            self.diagnostics.push(error.hint(format!("without this line it is {}", defaults[0])));
            return defaults;
        }
        std::array::from_fn(|index| *given.get(index).unwrap_or(&defaults[index]))
    }

    pub fn number(&mut self, name: &'static str, default: f64, range: RangeInclusive<f64>) -> f64 {
        self.numbers(name, [default], range)[0]
    }

    /// Whether a line of this name says one of `words`. Any other word changes nothing.
    pub fn says(&mut self, name: &'static str, words: &[&str]) -> bool {
        let is_yes = |word| matches!(word, "on" | "yes");
        let is_no = |word| matches!(word, "off" | "no");
        let is_opposite = if is_yes(words[0]) { is_no } else { is_yes };
        let mut is_said = false;
        let lines = self.all(name);
        for line in &lines {
            let word = line.value.split_whitespace().next().unwrap_or_default();
            is_said |= words.contains(&word);
            if !words.contains(&word) && !is_opposite(word) {
                let message = format!("as in vlab, `{word}` does not switch `{name}`");
                let warning = Diagnostic::warning(line.span, message);
                self.diagnostics.push(warning.hint(format!("write `{name}: {}`", words[0])));
            }
        }
        is_said
    }

    /// Warns of each line that was not asked for.
    pub fn finish(mut self) {
        for line in self.all("verbose").iter().filter(|line| line.value.starts_with("on")) {
            let warning = Diagnostic::warning(line.span, "the built-in programs print nothing");
            self.diagnostics.push(warning.hint("`printf` in the model can show their answers"));
        }
        let hint = format!("the settings of this file are `{}`", self.known.join("`, `"));
        for Line { name, span, .. } in self.lines.iter().take(limits::REPORTS) {
            let message = "this is not a setting of this file, so it does nothing";
            let known = self.known.iter().copied();
            self.diagnostics.push(Diagnostic::warning(*span, message).suggest(name, known, &hint));
        }
    }
}

pub const ANY: RangeInclusive<f64> = f64::MIN..=f64::MAX;
pub const POSITIVE: RangeInclusive<f64> = f64::MIN_POSITIVE..=f64::MAX;
pub const NOT_NEGATIVE: RangeInclusive<f64> = 0.0..=f64::MAX;

/// The numbers that the words of a value start with, as in `32x32` or `10cm`, up to a word that has none.
fn numbers(value: &str) -> impl Iterator<Item = f64> {
    const LONGEST: usize = 64;
    let words = value.split([' ', '\t', ',', ';', ':', 'x']).filter(|word| !word.is_empty());
    words.map_while(|word| {
        let mut ends = (1..=word.len().min(LONGEST)).rev();
        let number: f64 = ends.find_map(|end| word.get(..end)?.parse().ok())?;
        (number as f32).is_finite().then_some(number)
    })
}
