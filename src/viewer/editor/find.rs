//! Finds text in the editor.

use std::ops::Range;

use egui::{Key, Ui};

use crate::viewer::theme;

#[derive(Default)]
pub struct Find {
    pub is_open: bool,
    takes_focus: bool,
    query: String,
    /// The characters of each match.
    pub matches: Vec<Range<usize>>,
    /// The index of the current match.
    current: usize,
}

/// What the find bar asks of the text in this frame.
#[derive(PartialEq)]
pub enum Found {
    /// Scroll to the current match.
    Moved,
    /// Select the current match, and take the keyboard.
    Closed,
}

/// Returns the character ranges of the matches, whatever their letter case. No two overlap.
fn matches(text: &str, query: &str) -> Vec<Range<usize>> {
    // One character for each, so that indices agree with the text's.
    let fold = |text: &str| -> String {
        text.chars().map(|c| c.to_lowercase().next().unwrap_or(c)).collect()
    };
    let text = fold(text);
    let query = fold(query);
    let length = query.chars().count();
    let mut bytes = 0;
    let mut characters = 0;
    let found = text.match_indices(&query).filter(|_| length > 0).map(|(at, _)| {
        characters += text[std::mem::replace(&mut bytes, at)..at].chars().count();
        characters..characters + length
    });
    found.collect()
}

impl Find {
    pub fn open(&mut self) {
        self.is_open = true;
        self.takes_focus = true;
    }

    pub fn current(&self) -> Option<&Range<usize>> {
        self.matches.get(self.current)
    }

    pub fn show(&mut self, ui: &mut Ui, text: &str) -> Option<Found> {
        let field = egui::TextEdit::singleline(&mut self.query).hint_text("Find").return_key(None);
        let mut field = field.desired_width((ui.available_width() - 250.0).max(60.0)).show(ui);
        let is_new = std::mem::take(&mut self.takes_focus);
        if is_new {
            theme::focus_and_select(ui, &mut field);
        }
        let is_typing = field.response.has_focus() || field.response.lost_focus();
        let (enters, escapes, shift) = ui.input(|input| {
            let is_pressed = |key| is_typing && input.key_pressed(key);
            (is_pressed(Key::Enter), is_pressed(Key::Escape), input.modifiers.shift)
        });
        self.matches = matches(text, &self.query);
        let count = self.matches.len();
        let back = ui.button("Previous").clicked() || (enters && shift);
        let on = ui.button("Next").clicked() || (enters && !shift);
        let from = if field.response.changed() { 0 } else { self.current };
        self.current = (from + count + usize::from(on)).saturating_sub(back.into()) % count.max(1);
        self.is_open = !ui.button("Done").clicked() && !escapes;
        match count {
            0 if self.query.is_empty() => {}
            0 => _ = ui.colored_label(theme::WARNING, "None"),
            _ => _ = ui.weak(format!("{} of {count}", self.current + 1)),
        }
        if !self.is_open {
            return Some(Found::Closed);
        }
        (is_new || back || on || field.response.changed()).then_some(Found::Moved)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn matches_are_counted_in_characters_and_ignore_case() {
        assert_eq!(super::matches("δ: İx Δ aaa", "Δ"), [0..1, 6..7]);
        assert_eq!(super::matches("δ: aaaa a", "AA"), [3..5, 5..7]);
        assert!(super::matches("abc", "").is_empty());
    }
}
