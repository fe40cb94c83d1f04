//! Reads tokens from a slice of the source, keeping track of its offset. Typographic characters
//! such as `−` and `×` are read as their ASCII equivalents.

use super::diagnostic::{Diagnostic, Parsed};
use super::source::Span;

/// The unread part of a statement. It is `Copy`, so a parser looks ahead with a copy.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }

    /// A cursor over a copy of the part of the source that starts at the byte `offset`.
    pub fn starting_at(offset: usize, text: &'a str) -> Self {
        Self { text, offset }
    }

    /// The text as it was typed.
    pub fn as_str(self) -> &'a str {
        self.text
    }

    pub fn span(self) -> Span {
        Span::new(self.offset, self.offset + self.text.len())
    }

    /// The empty span at the cursor.
    pub fn here(self) -> Span {
        Span::new(self.offset, self.offset)
    }

    /// Returns the text that has been read since this cursor was equal to `start`.
    pub fn since(self, start: Self) -> Self {
        start.split_at(self.offset - start.offset).0
    }

    /// The part of this text at `span`.
    pub fn at(self, span: Span) -> Self {
        let text = &self.text[span.start() - self.offset..span.end() - self.offset];
        Self { text, offset: span.start() }
    }

    pub fn split_at(self, byte: usize) -> (Self, Self) {
        let (before, after) = self.text.split_at(byte);
        (Self { text: before, ..self }, Self { text: after, offset: self.offset + byte })
    }

    pub fn trim(mut self) -> Self {
        self.skip_space();
        Self { text: self.text.trim_end_matches(is_space), ..self }
    }

    /// Trims white space, and also any of `ends` from the end.
    pub fn trim_end_of(self, ends: &[char]) -> Self {
        Self { text: self.text.trim_end_matches(|c| is_space(c) || ends.contains(&c)), ..self }
            .trim()
    }

    pub fn is_blank(self) -> bool {
        self.text.chars().all(is_space)
    }

    /// Returns the next character, even if it is white space.
    pub fn peek_adjacent(self) -> Option<char> {
        self.text.chars().next().map(plain)
    }

    /// Skips white space, and returns the next character.
    pub fn peek(&mut self) -> Option<char> {
        self.skip_space();
        self.peek_adjacent()
    }

    pub fn bump(&mut self) -> Option<char> {
        let c = self.text.chars().next()?;
        *self = self.split_at(c.len_utf8()).1;
        Some(plain(c))
    }

    pub fn skip_space(&mut self) {
        self.take_while(is_space);
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> Self {
        let (taken, rest) =
            self.split_at(self.text.find(|c| !wanted(plain(c))).unwrap_or(self.text.len()));
        *self = rest;
        taken
    }

    /// Reads `token` if it comes next, after any white space.
    pub fn eat(&mut self, token: &str) -> bool {
        self.skip_space();
        self.eat_adjacent(token)
    }

    /// Whether `token` comes next, after any white space.
    pub fn is_at(mut self, token: &str) -> bool {
        self.eat(token)
    }

    pub fn eat_adjacent(&mut self, token: &str) -> bool {
        let mut ahead = *self;
        let found = token.chars().all(|c| ahead.bump() == Some(c));
        if found {
            *self = ahead;
        }
        found
    }

    /// Reads `word`, in any case, if the next name is that word.
    pub fn eat_word(&mut self, word: &str) -> bool {
        let mut ahead = *self;
        let found = ahead.name().is_some_and(|(name, _)| name.eq_ignore_ascii_case(word));
        if found {
            *self = ahead;
        }
        found
    }

    /// Reads `token`, or reports that it is missing.
    pub fn expect(&mut self, token: &str, hint: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`")).hint(hint)) }
    }

    /// Reports an error if any text remains.
    pub fn expect_end(self, hint: &str) -> Parsed<()> {
        let rest = self.trim();
        if rest.is_blank() {
            return Ok(());
        }
        let hint = if rest.text.starts_with("//") || rest.text.starts_with('#') {
            "a comment after other text starts with `#`, with a space on both sides"
        } else {
            hint
        };
        Err(rest.error(format!("unexpected `{}`", rest.excerpt())).hint(hint))
    }

    /// Returns an error that points at this text.
    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.span(), message)
    }

    /// Returns the error that `what` was expected at the next character.
    pub fn expected(mut self, what: &str) -> Diagnostic {
        if self.is_blank() {
            return Diagnostic::error(self.here(), format!("expected {what} here"));
        }
        self.skip_space();
        let start = self;
        self.bump();
        let found = self.since(start);
        found.error(format!("expected {what}, found `{}`", found.text))
    }

    /// The start of the text, short enough for a message.
    pub fn excerpt(self) -> String {
        const LENGTH: usize = 32;
        let line = self.text.lines().next().unwrap_or_default();
        let start: String = line.chars().take(LENGTH).collect();
        if start.len() < self.text.len() { start + "…" } else { start }
    }

    /// Reads a name. Subscripts read as plain characters, so `r₁` is `r1`.
    pub fn name(&mut self) -> Option<(String, Span)> {
        self.raw_name().map(|text| (text.plain_name(), text.span()))
    }

    /// Reads a name, and returns it as it was typed.
    pub fn raw_name(&mut self) -> Option<Self> {
        self.peek().filter(|&c| c.is_alphabetic() || c == '_')?;
        let in_name =
            |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_' || is_subscript(c);
        Some(self.take_while(in_name))
    }

    /// Reads a name, or reports that `what` is missing.
    pub fn expect_name(&mut self, what: &str, hint: &str) -> Parsed<(String, Span)> {
        self.name().ok_or_else(|| self.expected(what).hint(hint))
    }

    /// Returns the text with subscripts and variant letters made plain.
    pub fn plain_name(self) -> String {
        self.text.chars().map(|c| plain_name_char(plain(c))).collect()
    }

    /// Reads a number without a sign. The dots of a range are not a decimal point.
    pub fn number(&mut self) -> Option<f64> {
        self.skip_space();
        let mut ahead = *self;
        let digits = |cursor: &mut Self| !cursor.take_while(|c| c.is_ascii_digit()).text.is_empty();
        let whole = digits(&mut ahead);
        let fraction =
            !ahead.text.starts_with("..") && ahead.eat_adjacent(".") && digits(&mut ahead);
        if !whole && !fraction {
            return None;
        }
        let mut exponent = ahead;
        if exponent.eat_adjacent("e") || exponent.eat_adjacent("E") {
            let _ = exponent.eat_adjacent("-") || exponent.eat_adjacent("+");
            if digits(&mut exponent) {
                ahead = exponent;
            }
        }
        let number: String = ahead.since(*self).text.chars().map(plain).collect();
        *self = ahead;
        number.parse().ok()
    }

    /// Reads text in double quotes, as C writes it on one line, and returns what is inside them.
    pub fn string(&mut self) -> Option<&'a str> {
        self.skip_space();
        let inside = self.text.strip_prefix('"')?;
        let mut is_escaped = false;
        let ends_string = |c: char| {
            let was_escaped = is_escaped;
            is_escaped = !was_escaped && c == '\\';
            !was_escaped && (c == '"' || c == '\n')
        };
        let length = inside.find(ends_string).filter(|&at| inside[at..].starts_with('"'))?;
        *self = self.split_at(length + 2).1;
        Some(&inside[..length])
    }

    /// Reads the start of a label, `@L("text"`, and returns the text.
    pub fn label(&mut self) -> Option<&'a str> {
        let mut ahead = *self;
        let inside = (ahead.eat_adjacent("@L") && ahead.eat("(")).then(|| ahead.string())??;
        *self = ahead;
        Some(inside)
    }

    /// Returns the characters with their byte offsets, but for the text of labels, which is not code.
    pub fn code(self) -> impl Iterator<Item = (usize, char)> + 'a {
        let mut quoted = 0..0;
        self.text.char_indices().filter(move |&(at, c)| {
            if c == '@' && !quoted.contains(&at) {
                let mut rest = self.split_at(at).1;
                let length = rest.label().map_or(0, str::len);
                let end = rest.offset - self.offset;
                quoted = end.saturating_sub(length + 1)..end.saturating_sub(1);
            }
            !quoted.contains(&at)
        })
    }

    /// Returns the byte offsets at which the [`code`](Self::code) has `token`.
    pub fn find_all(self, token: &str) -> impl Iterator<Item = usize> {
        let code = self.text.contains(token).then(|| self.code()).into_iter().flatten();
        code.map(|(at, _)| at).filter(move |&at| self.text[at..].starts_with(token))
    }

    /// Whether the [`code`](Self::code) has `token`.
    pub fn contains(self, token: &str) -> bool {
        self.find_all(token).next().is_some()
    }

    /// Returns the length of the group in parentheses that the text starts with, if it is closed.
    pub fn group_length(self) -> Option<usize> {
        let mut depth = 0;
        let end = self.code().find(|&(_, c)| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            depth == 0
        });
        end.map(|(at, _)| at + 1)
    }

    /// Returns the characters outside all parentheses, with their byte offsets.
    pub fn top_level(self) -> impl Iterator<Item = (usize, char)> + 'a {
        let mut depth = 0usize;
        self.code().filter_map(move |(at, c)| {
            match c {
                '(' => depth += 1,
                ')' => depth = depth.saturating_sub(1),
                _ if depth == 0 => return Some((at, plain(c))),
                _ => {}
            }
            None
        })
    }

    /// Splits the text at the first `separator` outside parentheses.
    pub fn split_once(self, separator: char) -> Option<(Self, Self)> {
        let (at, _) = self.top_level().find(|&(_, c)| c == separator)?;
        let (before, mut after) = self.split_at(at);
        after.bump();
        Some((before.trim(), after.trim()))
    }

    /// Like [`Self::split_once`], but with no separator the first part is the whole text.
    pub fn split_optional(self, separator: char) -> (Self, Option<Self>) {
        self.split_once(separator).map_or((self, None), |(before, after)| (before, Some(after)))
    }

    /// Splits the text at every `separator` outside parentheses.
    pub fn split(self, separator: char) -> impl Iterator<Item = Self> + 'a {
        let mut rest = Some(self);
        std::iter::from_fn(move || {
            let piece;
            (piece, rest) = rest?.split_optional(separator);
            Some(piece.trim())
        })
    }
}

/// White space, including the invisible kinds that pasted text carries.
pub fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// Returns the plain equivalent of a typographic character.
fn plain(c: char) -> char {
    match c {
        '−' | '–' | '‐' | '‑' | '‒' | '－' => '-',
        '∧' | 'ˆ' => '^',
        '∗' | '×' | '·' | '⋅' => '*',
        '÷' | '∕' => '/',
        '’' | '‘' | '′' => '\'',
        '∣' => '|',
        '∼' => '~',
        '＋' => '+',
        '：' => ':',
        'º' | '˚' | '◦' | '∘' => '°',
        '⟶' | '⇒' | '⟹' | '➔' | '➝' | '↦' => '→',
        _ => c,
    }
}

const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉ₐₑₒₓₕₖₗₘₙₚₛₜᵢᵣᵤᵥⱼ";
const SUBSCRIPTS_PLAIN: &str = "0123456789aeoxhklmnpstiruvj";

pub fn is_subscript(c: char) -> bool {
    !c.is_ascii() && SUBSCRIPTS.contains(c)
}

/// Returns the canonical form of a character in a name: `1` for `₁`, `φ` for `ϕ`.
pub fn plain_name_char(c: char) -> char {
    match c {
        _ if c.is_ascii() => c,
        'ϕ' => 'φ',
        'ϑ' => 'θ',
        'ϵ' => 'ε',
        'µ' => 'μ',
        _ => {
            let mut pairs = SUBSCRIPTS.chars().zip(SUBSCRIPTS_PLAIN.chars());
            pairs.find(|&(subscript, _)| subscript == c).map_or(c, |(_, plain)| plain)
        }
    }
}
