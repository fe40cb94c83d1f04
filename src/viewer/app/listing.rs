//! The start of a tree's word or configuration as text, and the branch that belongs to each module.

use std::io::{self, Write};
use std::ops::Range;

use glam::Vec3;

use crate::Plant;
use crate::job::Job;
use crate::kinds::Interpret;
use crate::word::{CLOSE, OPEN};

/// The most modules that are listed, and the most bytes of a configuration or a graph.
const MOST_MODULES: usize = 3000;
const MOST_BYTES: usize = 12_000;

/// A larger branch is marked by an even sample of this many stems.
const MOST_MARKED: usize = 20_000;

/// A module of the text, or in a configuration a membrane's opening or end.
#[derive(Debug)]
pub struct Token {
    /// Its bytes in the text.
    pub range: Range<usize>,
    /// The index of its module or membrane.
    pub part: usize,
    /// 1 if it opens a branch, -1 if it closes one, and otherwise 0.
    nesting: i32,
}

#[derive(Debug, Default)]
pub struct Listing {
    pub text: String,
    pub tokens: Vec<Token>,
    /// Whether there is more than the text shows.
    pub is_cut: bool,
}

/// Takes the first [`MOST_BYTES`] that are written, and then fails.
struct Prefix(Vec<u8>);

impl Write for Prefix {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(&bytes[..bytes.len().min(MOST_BYTES - self.0.len())])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Listing {
    /// A graph is listed as the word that its nodes spell for the turtle, and then in full.
    pub fn of(plant: &Plant, tree: usize) -> Option<Self> {
        let state = &plant.trees.get(tree)?.state;
        let mut listing = Self::default();
        let mut printed = Prefix(Vec::new());
        if state.as_word().is_none() && state.as_shared().is_none() {
            listing.is_cut = state.write(&mut printed).is_err();
        }
        let printed = String::from_utf8_lossy(&printed.0);
        if state.as_membranes().is_some() {
            listing.add_membranes(&printed);
        } else {
            listing.add_modules(&plant.word(tree).ok()?);
            listing.text +=
                &if printed.is_empty() { String::new() } else { format!("\n\n{printed}") };
        }
        Some(listing)
    }

    fn push(&mut self, text: &str, part: usize) {
        let nesting = i32::from(text.starts_with('[')) - i32::from(text.starts_with(']'));
        self.tokens.push(Token {
            range: self.text.len()..self.text.len() + text.len(),
            part,
            nesting,
        });
        self.text += text;
    }

    fn add_modules(&mut self, word: &crate::Word) {
        let modules = || word.modules().take(MOST_MODULES);
        let is_long =
            |name: &str| name.starts_with(char::is_alphabetic) && name.chars().count() > 1;
        let needs_spaces = modules().any(|module| is_long(module.name()));
        for (index, module) in modules().enumerate() {
            if needs_spaces && index > 0 {
                self.text.push(' ');
            }
            let brief = |value: &f64| crate::viewer::theme::brief(*value);
            let list = module.parameters().iter().map(brief).collect::<Vec<_>>().join(",");
            let name = module.name();
            self.push(
                &if list.is_empty() { name.to_owned() } else { format!("{name}({list})") },
                index,
            );
        }
        self.is_cut |= word.len() > MOST_MODULES;
    }

    /// Membranes are printed depth first, so the nth `[` opens the nth membrane.
    fn add_membranes(&mut self, printed: &str) {
        let starts: Vec<usize> = printed.match_indices(['[', ']']).map(|(at, _)| at).collect();
        let mut opened = 0;
        for (&start, &end) in starts.iter().zip(starts.iter().skip(1).chain([&printed.len()])) {
            self.push(&printed[start..end], opened);
            opened += usize::from(printed[start..].starts_with('['));
        }
    }

    /// Returns the tokens of the branch that the token at this byte stands for. For a bracket that is
    /// the whole branch, and for any other module the rest of its branch.
    pub fn branch_at(&self, byte: usize) -> Option<Range<usize>> {
        let mut first = self.tokens.iter().position(|token| token.range.contains(&byte))?;
        let mut depth = self.tokens[first].nesting;
        while depth < 0 {
            first = first.checked_sub(1)?;
            depth += self.tokens[first].nesting;
        }
        let nestings = self.tokens[first..].iter().map(|token| token.nesting);
        Some(first..first + branch_length(nestings, self.opens_branch(first)))
    }

    pub fn opens_branch(&self, token: usize) -> bool {
        self.tokens[token].nesting > 0
    }
}

/// Counts the modules up to and including the end of the bracket that the first opens if `is_bracket`,
/// or else up to the end of the enclosing branch.
fn branch_length(nestings: impl Iterator<Item = i32>, is_bracket: bool) -> usize {
    let mut depth = 0;
    let mut length = 0;
    for nesting in nestings {
        depth += nesting;
        length += usize::from(depth >= 0);
        if depth < 0 || (depth == 0 && is_bracket) {
            break;
        }
    }
    length
}

/// Returns the axis of each stem of the branch that starts at a part, relative to its tree's root.
pub fn branch_lines(
    plant: &Plant,
    tree: usize,
    part: usize,
    is_bracket: bool,
    job: Job,
) -> Option<Vec<[Vec3; 2]>> {
    let state = &plant.trees[tree].state;
    let request =
        Interpret { traced: crate::limits::TRACED, ..Interpret::plain(plant.step(), job) };
    let drawn = state.interpret(request).ok()?;
    let first = match state.as_graph() {
        Some(_) => part,
        None => drawn.owners()?.position(|owner| owner as usize >= part)?,
    };
    let symbols = drawn.word.symbols().get(first..)?;
    let nestings =
        symbols.iter().map(|&symbol| i32::from(symbol == OPEN) - i32::from(symbol == CLOSE));
    let modules = first..first + branch_length(nestings, is_bracket);

    let geometry = drawn.geometry(&[], job).ok()?;
    let shapes = drawn.shapes().filter(|(module, _)| modules.contains(module));
    let capsules = shapes.map(|(_, shape)| geometry.capsule(shape));
    let mut stems = drawn.turtle.smooth_stems(&drawn.word, &modules);
    stems.extend(capsules.map(|stem| [stem.start(), stem.end()].map(Vec3::from)));
    Some(stems.iter().step_by(stems.len().div_ceil(MOST_MARKED).max(1)).copied().collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Options, Scene};

    fn plant(text: &str) -> Plant {
        Scene::parse("a", text).unwrap().grow(&Options::default()).unwrap()
    }

    /// Clicks the first `needle`, and returns the marked text and the lengths of the marked stems.
    fn click(plant: &Plant, needle: &str) -> (String, Vec<f32>) {
        let listing = Listing::of(plant, 0).unwrap();
        let branch = listing.branch_at(listing.text.find(needle).unwrap()).unwrap();
        let first = &listing.tokens[branch.start];
        let text = &listing.text[first.range.start..listing.tokens[branch.end - 1].range.end];
        let is_bracket = listing.opens_branch(branch.start);
        let lines = branch_lines(plant, 0, first.part, is_bracket, Job::for_test()).unwrap();
        (
            text.trim().to_owned(),
            lines.iter().map(|[start, end]| start.distance(*end).round()).collect(),
        )
    }

    #[test]
    fn the_algae_are_listed_though_they_draw_nothing() {
        let listing = Listing::of(&plant("steps: 4\naxiom: A\nA -> AB\nB -> A"), 0).unwrap();
        assert_eq!((listing.text.as_str(), listing.is_cut), ("ABAABABA", false));
        assert!(Listing::of(&plant("steps: 25\naxiom: A\nA -> AB\nB -> A"), 0).unwrap().is_cut);
    }

    #[test]
    fn a_click_marks_a_branch_in_every_kind_of_scene() {
        let word = plant("axiom: F(1)[+F(2)A F(3)]F(4)\ninterpretation:\nA -> [F(9)]");
        assert_eq!(click(&word, "]"), ("[+F(2)AF(3)]".to_owned(), vec![2.0, 9.0, 3.0]));
        assert_eq!(click(&word, "A"), ("AF(3)".to_owned(), vec![9.0, 3.0]));
        assert_eq!(click(&word, "4"), ("F(4)".to_owned(), vec![4.0]));

        let smooth = plant("stems: smooth\naxiom: F(1)[+F(2)F(3)]F(4)");
        assert_eq!(click(&smooth, "]"), ("[+F(2)F(3)]".to_owned(), vec![2.0, 3.0]));

        let membranes = plant("system: membranes\nobjects: F\naxiom: [F [F*2 [F*3]] [F*4]]");
        assert_eq!(click(&membranes, "2"), ("[F*2 [F*3]]".to_owned(), vec![2.0, 3.0]));
        assert_eq!(click(&membranes, "4"), ("[F*4]".to_owned(), vec![4.0]));

        let graph = plant("system: graph\naxiom: F(1) [F(2) F(3)] F(4)");
        assert_eq!(click(&graph, "2"), ("F(2)F(3)".to_owned(), vec![2.0, 3.0]));
    }
}
