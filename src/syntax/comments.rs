//! Removes comments. `#` and `/` are also turtle symbols, so what starts a comment depends on where
//! they stand.

use super::cursor::{Cursor, is_space};
use super::diagnostic::{Diagnostic, Diagnostics, nearest};
use super::formalism::Formalism;
use super::source::Span;

/// The words that make a line starting with `#` a directive rather than a comment.
const DIRECTIVES: [&str; 4] = ["define", "ignore", "consider", "include"];

/// Returns `text` with spaces in place of its comments, so that byte offsets are unchanged.
pub fn blank_comments(text: &str, diagnostics: &mut Diagnostics) -> String {
    let mut code = String::with_capacity(text.len());
    // In a membrane system, `/*2` is two copies of the object `/`.
    let has_counts = Formalism::announced(text) == Formalism::Membranes;
    let is_count = |inside: &str| has_counts && inside.starts_with(|c: char| c.is_ascii_digit());
    let mut line_is_blank = true;
    let mut after_space = true;
    while let Some(c) = text[code.len()..].chars().next() {
        let rest = &text[code.len()..];
        let block_comment = rest.strip_prefix("/*").filter(|inside| !is_count(inside));
        let length = if let Some(inside) = block_comment {
            inside.find("*/").map(|end| end + 4).unwrap_or_else(|| {
                let span = Span::new(code.len(), code.len() + 2);
                let error = Diagnostic::error(span, "this comment never ends");
                diagnostics.push(error.hint("close it with `*/`"));
                rest.len()
            })
        } else if starts_line_comment(rest, line_is_blank, after_space) {
            if line_is_blank {
                check_spelling(rest, code.len(), diagnostics);
            }
            rest.find('\n').unwrap_or(rest.len())
        } else {
            let mut after = Cursor::new(rest);
            let length = after.label().map_or(c.len_utf8(), |_| after.span().start());
            code.push_str(&rest[..length]);
            after_space = is_space(c);
            line_is_blank = c == '\n' || (line_is_blank && after_space);
            continue;
        };
        let comment = &rest[..length];
        code.extend(comment.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        line_is_blank |= comment.contains('\n');
        after_space = true;
    }
    code
}

fn starts_line_comment(rest: &str, line_is_blank: bool, after_space: bool) -> bool {
    let Some(after) = rest.strip_prefix('#') else {
        return line_is_blank && rest.starts_with("//");
    };
    if !line_is_blank {
        return after_space && after.chars().next().is_none_or(is_space);
    }
    let word = &after[..after.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(after.len())];
    !after.starts_with('(') && !DIRECTIVES.iter().any(|name| name.eq_ignore_ascii_case(word))
}

/// Warns of a misspelt directive such as `#ingore: +`, which starts at the byte `at`.
fn check_spelling(comment: &str, at: usize, diagnostics: &mut Diagnostics) {
    let rest = comment[1..].trim_start_matches(|c: char| c.is_ascii_alphabetic());
    let word = &comment[1..comment.len() - rest.len()];
    if let Some(meant) = rest.starts_with(':').then(|| nearest(word, DIRECTIVES)).flatten() {
        let span = Span::new(at, at + 1 + word.len());
        let warning = Diagnostic::warning(span, "this line is read as a comment");
        diagnostics.push(warning.hint(format!("did you mean `#{meant}`?")));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turtle_symbols_are_not_comments() {
        for (text, kept) in [
            ("#note\n  // note\nF", "F"),
            ("F # note é\nG", "FG"),
            ("F/* a\nb */G", "FG"),
            ("# see /* this\nF", "F"),
            ("@L(\"a # b /* c\") # d", "@L(\"a#b/*c\")"),
            ("#(2)F #F// F#", "#(2)F#F//F#"),
            ("#define a 1\n#defined by me", "#definea1"),
        ] {
            let code = blank_comments(text, &mut Diagnostics::default());
            assert_eq!(code.len(), text.len());
            assert_eq!(code.split_whitespace().collect::<String>(), kept);
        }
    }
}
