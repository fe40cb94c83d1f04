//! Prints words in scene notation, so that a printed word can be pasted back as an axiom.

use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;

use super::alphabet::{Alphabet, Letter};
use super::columns::Word;
use super::offset::Offset;
use crate::syntax::{module_opening, module_text};

impl Word {
    /// Writes the word on one line, without a line end.
    pub fn write(&self, alphabet: &Alphabet, out: &mut dyn Write) -> io::Result<()> {
        // If any name has several characters, `A B` must not run together into `AB`.
        let is_long = |name: &str| name.chars().count() > 1 && !name.starts_with(['@', '?']);
        let spaced = alphabet.letters().iter().any(|letter| is_long(&letter.name));
        for wave in self.chunks().chunks(4 * rayon::current_num_threads()) {
            let texts: Vec<Vec<u8>> =
                wave.par_iter().map(|chunk| self.print(chunk.clone(), alphabet, spaced)).collect();
            texts.iter().try_for_each(|text| out.write_all(text))?;
        }
        Ok(())
    }

    /// The text of one module, with its parameters to five significant figures.
    pub fn module_text(&self, module: usize, alphabet: &Alphabet) -> String {
        let start = alphabet.measure(&self.symbols[..module]);
        let end = start + alphabet.measure(&self.symbols[module..=module]);
        let (letter, parameters) = self.modules(start..end, alphabet).next().expect("one module");
        let brief = |&value: &f64| {
            let rounded = format!("{value:.4e}").parse().unwrap_or(value);
            format!("{rounded:?}").trim_end_matches(".0").to_owned()
        };
        module_text(&letter.name, parameters.iter().map(brief))
    }

    /// `spaced` says whether to put a space between names that would run together.
    fn print(&self, chunk: Range<Offset>, alphabet: &Alphabet, spaced: bool) -> Vec<u8> {
        let is_wordlike = |c: char| c.is_alphanumeric() || c == '_';
        let mut text = Vec::new();
        let mut previous =
            chunk.start.module.checked_sub(1).map(|at| alphabet.letter(self.symbols[at]));
        for (letter, parameters) in self.modules(chunk, alphabet) {
            let joins = |before: &Letter| {
                before.name.ends_with(is_wordlike) && letter.name.starts_with(is_wordlike)
            };
            if spaced && previous.is_some_and(joins) {
                text.push(b' ');
            }
            if alphabet.is_single {
                write_module(&mut text, &letter.name, parameters.iter().map(|&value| value as f32))
            } else {
                write_module(&mut text, &letter.name, parameters.iter().copied())
            }
            previous = Some(letter);
        }
        text
    }
}

/// Appends a module with its exact parameters.
pub fn write_module<T>(text: &mut Vec<u8>, name: &str, parameters: impl ExactSizeIterator<Item = T>)
where
    T: Copy + Into<f64> + std::fmt::Display + std::fmt::LowerExp,
{
    if parameters.len() == 0 {
        return text.extend_from_slice(name.as_bytes());
    }
    let (name, opening) = module_opening(name);
    text.extend_from_slice(name.as_bytes());
    for (index, value) in parameters.enumerate() {
        text.push(if index == 0 { opening as u8 } else { b',' });
        write_number(text, value);
    }
    text.push(b')');
}

/// Appends the shortest text that reads back as exactly `value`.
pub fn write_number<T>(text: &mut Vec<u8>, value: T)
where
    T: Copy + Into<f64> + std::fmt::Display + std::fmt::LowerExp,
{
    let written = match value.into().abs() {
        0.0 => write!(text, "0"),
        1e-5..1e16 => write!(text, "{value}"),
        _ => write!(text, "{value:e}"),
    };
    written.expect("a vector takes any amount of text");
}
