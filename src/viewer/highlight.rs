//! Syntax highlighting for the editor.

use egui::text::{LayoutJob, TextFormat};
use egui::{Color32, FontId};

use super::theme;
use crate::syntax::{Key, blank_comments};

const COMMENT: Color32 = Color32::from_rgb(0x84, 0x88, 0x7c);
const KEYWORD: Color32 = Color32::from_rgb(0x2b, 0x5f, 0xa8);
const NUMBER: Color32 = Color32::from_rgb(0xa8, 0x55, 0x10);
const ARROW: Color32 = Color32::from_rgb(0xb0, 0x2d, 0x6c);
const BRACKET: Color32 = Color32::from_rgb(0x72, 0x45, 0xb0);

const KEYWORDS: [&str; 9] = [
    "param",
    "preset",
    "function",
    "curve",
    "measure",
    "#define",
    "#include",
    "#ignore",
    "#consider",
];
const ARROWS: [&str; 7] = [":=", "==>>", "==>", "::>", "-->", "->", "→"];

/// Returns the colour of each byte of the text.
fn colors(text: &str) -> Vec<Color32> {
    let code = blank_comments(text, &mut Default::default());
    let mut colors = Vec::with_capacity(text.len());
    for line in code.split_inclusive('\n') {
        let key = line
            .split_once(':')
            .map(|(name, _)| name)
            .filter(|name| Key::named(name.trim()).is_some());
        let keyword = line.split_whitespace().next().filter(|word| KEYWORDS.contains(word));
        let head = key
            .map(str::len)
            .or(keyword.map(|word| line.len() - line.trim_start().len() + word.len()))
            .unwrap_or(0);
        colors.extend(std::iter::repeat_n(KEYWORD, head));
        let mut rest = &line[head..];
        let mut depth = 0u32;
        while let Some(first) = rest.chars().next() {
            let run = |is_in: fn(char) -> bool| rest.find(|c| !is_in(c)).unwrap_or(rest.len());
            let (length, color) =
                match (ARROWS.iter().find(|&arrow| rest.starts_with(arrow)), first) {
                    (Some(arrow), _) => (arrow.len(), ARROW),
                    (_, '0'..='9') => (run(|c| c.is_ascii_digit() || c == '.'), NUMBER),
                    (_, '[' | ']' | '{' | '}') => (1, BRACKET),
                    (_, '+' | '-' | '&' | '^' | '/' | '\\' | '|' | '$' | '!' | ';' | '~' | '@')
                        if depth == 0 =>
                    {
                        (1, theme::ACCENT)
                    }
                    _ => (run(char::is_alphanumeric).max(first.len_utf8()), theme::INK),
                };
            depth = (depth + u32::from(first == '(')).saturating_sub((first == ')').into());
            colors.extend(std::iter::repeat_n(color, length));
            rest = &rest[length..];
        }
    }
    // The bytes that were blanked are comments.
    for ((written, kept), color) in text.bytes().zip(code.bytes()).zip(&mut colors) {
        if written != kept {
            *color = COMMENT;
        }
    }
    colors
}

pub fn job(text: &str, font: &FontId) -> LayoutJob {
    let mut job = LayoutJob::default();
    let mut start = 0;
    for run in colors(text).chunk_by(|a, b| a == b) {
        job.append(&text[start..start + run.len()], 0.0, TextFormat::simple(font.clone(), run[0]));
        start += run.len();
    }
    if text.is_empty() {
        job.append("", 0.0, TextFormat::simple(font.clone(), theme::INK));
    }
    job
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_token_has_its_colour_and_no_text_is_lost() {
        let text = "δ: 25 # é\nparam r1 = 2\nA(x) → [+F(x-1)] /* never closed";
        let at = |token: &str| colors(text)[text.find(token).unwrap()];
        assert_eq!(
            ["δ", "25", "é", "param", "1 =", "→", "[", "+", "-", "never"].map(at),
            [
                KEYWORD,
                NUMBER,
                COMMENT,
                KEYWORD,
                theme::INK,
                ARROW,
                BRACKET,
                theme::ACCENT,
                theme::INK,
                COMMENT
            ]
        );
        let defined = colors("curve c = (0, 1)\nmeasure n := 1");
        assert_eq!([0, 17, 27].map(|at| defined[at]), [KEYWORD, KEYWORD, ARROW]);
        assert_eq!(job(text, &FontId::default()).text, text);
    }
}
