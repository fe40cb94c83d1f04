//! The text of a scene, and places in it.

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }
}

/// Decoded text, in which every line ends with `\n`, and the name that messages call it by.
#[derive(Debug, Default)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// Included files, which are appended to the text: the offset and the name of each.
    pub others: Vec<(usize, String)>,
}

impl Source {
    /// Returns the starting offset and the name of the file that holds a byte.
    pub fn file_at(&self, offset: usize) -> (usize, &str) {
        let included = self.others.iter().rfind(|&&(start, _)| start <= offset);
        included.map_or((0, &self.name), |(start, name)| (*start, name))
    }

    /// The line and the column of a byte in its file, both counted from 1.
    pub fn locate(&self, offset: usize) -> (usize, usize) {
        let before = &self.text[self.file_at(offset).0..offset];
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}
