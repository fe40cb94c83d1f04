//! The files of one scene. Their texts are joined into one, so that a span also says which file it is in.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::Files;
use crate::limits;
use crate::syntax::{self, Diagnostic, Parsed, Source, Span};

/// A file whose text is part of the joined text.
struct Text {
    path: PathBuf,
    range: Range<usize>,
}

/// Reads a scene's files through [`Files`], and remembers what was read. Texts are numbered from 0,
/// which is the scene's own.
pub struct Sources<'a> {
    pub files: &'a dyn Files,
    texts: Vec<Text>,
    joined: String,
    /// Every file that was asked for, whether or not it was there. The viewer watches these.
    pub paths: Vec<PathBuf>,
    hasher: DefaultHasher,
}

impl<'a> Sources<'a> {
    pub fn new(files: &'a dyn Files, path: &Path, text: &str) -> Self {
        Self {
            files,
            texts: vec![Text { path: path.to_owned(), range: 0..text.len() }],
            joined: text.to_owned(),
            paths: Vec::new(),
            hasher: DefaultHasher::new(),
        }
    }

    pub fn path(&self, text: usize) -> &Path {
        &self.texts[text].path
    }

    /// Returns where a text starts in the joined text, and the text itself.
    pub fn text(&self, text: usize) -> (usize, &str) {
        let range = self.texts[text].range.clone();
        (range.start, &self.joined[range])
    }

    /// Returns the path of a file that a text names, which is relative to that text's folder.
    pub fn beside(&self, text: usize, name: &str) -> PathBuf {
        self.path(text).with_file_name("").join(name)
    }

    pub fn bytes(&mut self, path: &Path) -> Parsed<Vec<u8>> {
        let error = |why: &dyn std::fmt::Display| {
            Diagnostic::error(None, format!("cannot read {}: {why}", path.display()))
                .hint("put the file there, or mend its name")
        };
        if self.paths.len() == limits::FILES {
            return Err(error(&format_args!("a scene has at most {} files", limits::FILES)));
        }
        self.paths.push(path.to_owned());
        self.files.read(path).map_err(|why| error(&why))
    }

    /// Reads a data file with `parse`, whose error says what is wrong with it. Errors point at `span`,
    /// where the file is named.
    pub fn data<T>(
        &mut self,
        path: &Path,
        span: Span,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Parsed<T> {
        let name = path.display().to_string();
        let text = self.bytes(path).and_then(|bytes| syntax::decode(&name, &bytes));
        let text = text.map_err(|error| Diagnostic { span: Some(span), ..error })?;
        self.add_to_fingerprint(&text);
        parse(&text).map_err(|why| {
            Diagnostic::error(span, format!("cannot read {name}: {why}"))
                .hint("save it again from its editor, or mend it by hand")
        })
    }

    /// Adds a file to the joined text, unless it is there already, and returns its number.
    pub fn add(&mut self, path: &Path) -> Parsed<usize> {
        let real = self.files.canonicalize(path);
        let is_same = |text: &Text| self.files.canonicalize(&text.path) == real;
        if let Some(known) = self.texts.iter().position(is_same) {
            return Ok(known);
        }
        let text = syntax::decode(&path.display().to_string(), &self.bytes(path)?)?;
        if self.joined.len() + text.len() > 2 * limits::FILE_BYTES {
            return Err(Diagnostic::error(None, "the model's files are too large together")
                .hint("let rules grow the word from a short axiom"));
        }
        self.joined.push('\n');
        let range = self.joined.len()..self.joined.len() + text.len();
        self.texts.push(Text { path: path.to_owned(), range });
        self.joined += &text;
        Ok(self.texts.len() - 1)
    }

    /// Records something that decides what grows, so that the viewer regrows the plant when it changes.
    pub fn add_to_fingerprint(&mut self, value: impl Hash) {
        value.hash(&mut self.hasher);
    }

    pub fn fingerprint(&self) -> u64 {
        self.hasher.finish()
    }

    /// Returns the joined text, for diagnostics to quote.
    pub fn source(&self) -> Source {
        let name = |text: &Text| text.path.display().to_string();
        Source {
            name: name(&self.texts[0]),
            text: self.joined.clone(),
            others: self.texts[1..].iter().map(|text| (text.range.start, name(text))).collect(),
        }
    }
}
