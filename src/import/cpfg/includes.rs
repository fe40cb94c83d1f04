//! A file and everything that it includes, read once and kept for the preprocessor.

use std::collections::HashMap;

use crate::files::Sources;
use crate::syntax::{Cursor, Parsed, Span};

pub struct File {
    /// Where it starts in the scene's joined text.
    pub start: usize,
    /// Its text, with the comments blanked.
    pub code: String,
    /// For the name in each `#include`, the number of that text, or why it cannot be read.
    pub included: HashMap<String, Parsed<usize>>,
}

pub struct Includes {
    /// The number of the text that includes the others.
    pub root: usize,
    pub files: HashMap<usize, File>,
}

impl Includes {
    /// Reads whatever a text includes, and so on. Even files that an `#if` leaves out are read, since
    /// a slider may bring them in.
    pub fn read(sources: &mut Sources, root: usize) -> Self {
        let mut files = HashMap::new();
        let mut pending = vec![root];
        while let Some(text) = pending.pop() {
            if files.contains_key(&text) {
                continue;
            }
            let (start, written) = sources.text(text);
            let code = blank_comments(written);
            let mut included = HashMap::new();
            for (_, rest) in
                code.lines().filter_map(directive).filter(|&(name, _)| name == "include")
            {
                let name = included_name(rest);
                let read = || sources.add(&sources.beside(text, name));
                included.entry(name.to_owned()).or_insert_with(read);
            }
            pending.extend(included.values().flatten());
            files.insert(text, File { start, code, included });
        }
        Self { root, files }
    }

    /// The code at a span of the scene's joined text.
    pub fn code_at(&self, span: Span) -> &str {
        let found = self.files.values().find_map(|File { start, code, .. }| {
            code.get(span.start().checked_sub(*start)?..span.end() - start)
        });
        found.unwrap_or_default()
    }
}

/// A copy with spaces for comments, and for each backslash and line end that join two lines.
fn blank_comments(text: &str) -> String {
    let (mut code, mut is_directive, mut is_line_start) =
        (String::with_capacity(text.len()), false, true);
    while let Some(c) = text[code.len()..].chars().next() {
        let rest = &text[code.len()..];
        is_directive = (is_directive && c != '\n') || (is_line_start && c == '#');
        is_line_start = c == '\n' || (is_line_start && c.is_whitespace());
        // Some models end the lines of a long `#define` with two backslashes.
        let joint = rest.strip_prefix('\\').map(|after| match is_directive {
            true => after.strip_prefix('\\').unwrap_or(after).trim_start_matches([' ', '\t']),
            false => after,
        });
        if let Some(after) = joint.and_then(|after| after.strip_prefix('\n')) {
            code.extend(std::iter::repeat_n(' ', rest.len() - after.len()));
        } else if let Some(length) = comment_length(rest) {
            code.extend(rest[..length].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        } else if let Some(inside) = (c == '"').then(|| Cursor::new(rest).string()).flatten() {
            code += &rest[..inside.len() + 2];
        } else {
            code.push(c);
        }
    }
    code
}

fn comment_length(text: &str) -> Option<usize> {
    match text.strip_prefix("/*") {
        Some(inside) => Some(inside.find("*/").map_or(text.len(), |end| end + 4)),
        None => text.starts_with("//").then(|| text.find('\n').unwrap_or(text.len())),
    }
}

/// The name of a line's directive, and what follows it. `#(2) -> F` is a rule.
pub fn directive(line: &str) -> Option<(&str, &str)> {
    const KNOWN: [&str; 12] = [
        "define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif", "error",
        "pragma", "line",
    ];
    let rest = line.trim_start().strip_prefix('#')?.trim_start();
    let (name, rest) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len()));
    KNOWN.contains(&name).then_some((name, rest.trim()))
}

pub fn included_name(rest: &str) -> &str {
    rest.trim_matches(['"', '<', '>'])
}
