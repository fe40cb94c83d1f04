//! The files of one scene, each read once. The texts follow one another in a single source, so that a
//! span says which file it is in.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::preprocess::{blank_comments, included_names};
use crate::limits;
use crate::syntax::{self, Diagnostic, Parsed, Source, Span};

#[derive(Clone, Debug)]
struct Text {
    path: PathBuf,
    range: Range<usize>,
    /// The texts that its `#include`s name, or why they cannot be read. Nothing until they are sought.
    includes: Option<HashMap<String, Parsed<usize>>>,
}

#[derive(Clone, Debug)]
pub struct Shelf {
    texts: Vec<Text>,
    whole: String,
    /// The same with the comments of cpfg's files blanked.
    code: String,
    /// Every file that was asked for, whether or not it was there.
    pub paths: Vec<PathBuf>,
    /// Of the files that shapes were read from.
    hasher: DefaultHasher,
}

impl Shelf {
    /// Starts with the scene's own text.
    pub fn new(path: &Path, text: &str) -> Self {
        let own = Text { path: path.to_owned(), range: 0..text.len(), includes: None };
        Self {
            texts: vec![own],
            whole: text.to_owned(),
            code: String::new(),
            paths: Vec::new(),
            hasher: DefaultHasher::new(),
        }
    }

    pub fn path(&self, text: usize) -> &Path {
        &self.texts[text].path
    }

    /// A file that a text names.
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
        // To open a pipe or a device could wait for ever.
        if !path.metadata().map_err(|why| error(&why))?.is_file() {
            return Err(error(&"it is not a plain file"));
        }
        let mut bytes = Vec::new();
        let file = std::fs::File::open(path).map_err(|why| error(&why))?;
        file.take(limits::FILE_BYTES as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(|why| error(&why))?;
        Ok(bytes)
    }

    /// Reads a file of numbers with `parse`, whose error says what is wrong with it. Errors point at `span`.
    pub fn data<T>(
        &mut self,
        path: &Path,
        span: Span,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Parsed<T> {
        let name = path.display().to_string();
        let text = self
            .bytes(path)
            .and_then(|bytes| syntax::decode(&name, &bytes))
            .map_err(|error| Diagnostic { span: Some(span), ..error })?;
        text.hash(&mut self.hasher);
        parse(&text).map_err(|why| {
            Diagnostic::error(span, format!("cannot read {name}: {why}"))
                .hint("save it again from its editor, or mend it by hand")
        })
    }

    /// Reads a text, unless it is here already, and returns its number.
    pub fn add(&mut self, path: &Path) -> Parsed<usize> {
        let real = path.canonicalize().ok();
        if let Some(known) = self
            .texts
            .iter()
            .position(|text| real.is_some() && text.path.canonicalize().ok() == real)
        {
            return Ok(known);
        }
        let text = syntax::decode(&path.display().to_string(), &self.bytes(path)?)?;
        if self.whole.len() + text.len() > 2 * limits::FILE_BYTES {
            return Err(Diagnostic::error(None, "the model's files are too large together")
                .hint("let rules grow the word from a short axiom"));
        }
        self.whole.push('\n');
        self.texts.push(Text {
            path: path.to_owned(),
            range: self.whole.len()..self.whole.len() + text.len(),
            includes: None,
        });
        self.whole += &text;
        Ok(self.texts.len() - 1)
    }

    /// Reads whatever a text includes, and so on, even where a condition leaves it out for now.
    pub fn add_includes(&mut self, first: usize) {
        let mut pending = vec![first];
        while let Some(text) = pending.pop() {
            if self.texts[text].includes.is_some() {
                continue;
            }
            for later in &self.texts {
                if later.range.start >= self.code.len() {
                    self.code
                        .extend(std::iter::repeat_n('\n', later.range.start - self.code.len()));
                    self.code += &blank_comments(&self.whole[later.range.clone()]);
                }
            }
            let names: Vec<String> = included_names(self.code(text).1).map(str::to_owned).collect();
            let mut includes = HashMap::new();
            for name in names {
                includes.entry(name).or_insert_with_key(|name| self.add(&self.beside(text, name)));
            }
            pending.extend(includes.values().flatten());
            self.texts[text].includes = Some(includes);
        }
    }

    pub fn included(&self, text: usize, name: &str) -> Option<Parsed<usize>> {
        self.texts[text].includes.as_ref()?.get(name).cloned()
    }

    /// Where a text starts, and its code. Its includes have been added.
    pub fn code(&self, text: usize) -> (usize, &str) {
        let range = self.texts[text].range.clone();
        (range.start, &self.code[range])
    }

    pub fn code_at(&self, span: Span) -> &str {
        self.code.get(span.start()..span.end()).unwrap_or_default()
    }

    /// Adds something that decides what grows.
    pub fn note(&mut self, what: impl Hash) {
        what.hash(&mut self.hasher);
    }

    pub fn fingerprint(&self) -> u64 {
        self.hasher.finish()
    }

    pub fn source(&self, name: &str) -> Source {
        let others =
            self.texts[1..].iter().map(|text| (text.range.start, text.path.display().to_string()));
        Source { name: name.to_owned(), text: self.whole.clone(), others: others.collect() }
    }
}
